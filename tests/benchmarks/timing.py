"""Times whole processes, as multiples of a floor that is measured beside each."""

import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory, TemporaryFile
from time import perf_counter
from typing import NamedTuple


class Timed(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def python(*arguments, exit_codes=(0,)):
    with TemporaryFile() as output:
        start = perf_counter()
        child = subprocess.Popen(
            [sys.executable, *map(str, arguments)], stdout=output, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = perf_counter() - start, os.waitstatus_to_exitcode(status)
        assert child.returncode in exit_codes, arguments
        output.seek(0)
        return Timed(seconds, usage.ru_maxrss / 1024, output.read().decode())


def floor(repeats=3):
    """The seconds that Python takes to start and import our libraries."""
    return median(
        python("-c", "import numpy, scipy.linalg, lark, rich.console").seconds for _ in range(repeats)
    )


class Optimized(NamedTuple):
    floors: float
    megabytes: float
    result: dict

    @property
    def proof(self):
        return f"gap {100 * self.gap:.2g} %" if self.result["status"] == "feasible" else self.result["status"]

    @property
    def gap(self):
        return 1 - self.result["lower_bound"] / self.result["total"]

    @property
    def cells(self):
        return self.proof, f"{self.floors:.1f}", f"{self.megabytes:.0f}"


def optimized(*arguments, repeats=3):
    """The median of the default command, output and all. A run with `--json` then gives the figures."""
    command = "-m", "ildsl", "optimize", *arguments
    least = floor()
    exact = python(*command, "--json")
    runs = [python(*command) for _ in range(repeats)] if exact.seconds < 10 * least else [exact]
    seconds, megabytes = median(run.seconds for run in runs), max(run.megabytes for run in runs)
    return Optimized(seconds / least, megabytes, json.loads(exact.output))


def optimized_once(text, *flags, least=None):
    """A generated plant, with `--json`. `least` is the floor, if it was measured just now."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "plant.ilk")
        path.write_text(text, encoding="utf-8")
        run = python("-m", "ildsl", "optimize", path, "--json", *flags, exit_codes=(0, 1))
    return Optimized(run.seconds / (least or floor()), run.megabytes, json.loads(run.output))


def table(header, rows):
    """Markdown, with all but the first column to the right."""
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
