"""How long a reviewer waits for evidence on Example 2, and for the spread of the starter."""

from pathlib import Path
from tempfile import TemporaryDirectory

from ildsl.resources import shipped
from tests.benchmarks.timing import floor, python, table


def measure():
    spec, rows = shipped("specs") / "example2_refrigeration.ilk", []
    with TemporaryDirectory() as folder:
        design = Path(folder, "plant.design.ilk")
        python("-m", "ildsl", "optimize", spec, "-o", design)
        starter = Path(folder, "starter.design.ilk")
        python("-m", "ildsl", "optimize", shipped("specs") / "starter.ilk", "-o", starter)
        commands = {
            "`uncertainty` of the starter, 10,000 draws (target: 5)": ("uncertainty", starter),
            "`simulate`, 100,000 lives": ("simulate", design),
            "`sensitivity`, 116 searches": ("sensitivity", spec),
            "`sensitivity --no-search`": ("sensitivity", spec, "--no-search"),
            "`report` of the spec, with its budget curve": ("report", spec, "-o", Path(folder, "a.html")),
            "`report` of the design": ("report", design, "-o", Path(folder, "b.html")),
        }
        for name, command in commands.items():
            run = python("-m", "ildsl", *command)
            rows.append((name, f"{run.seconds / floor():.0f}", f"{run.megabytes:.0f}"))
    return table(("Command", "Time / floor", "MB"), rows)
