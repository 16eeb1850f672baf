"""How checking time grows up to the language's limits, and how soon input past each limit is refused."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, process_time

from ildsl.checker.loader import check_text
from ildsl.syntax import limits
from tests.benchmarks.generator import plant
from tests.checker.support import spec_text

_FULL = limits.FILE_BYTES - 20_000
_TARGET_SECONDS = 2
_SENSOR = (
    "sensor kind_{:06} {{\n  failure_rate = 0.2 /yr\n  repair_rate = 0.9 /yr\n"
    "  spurious_probability = 0.1\n  purchase_cost = 200 USD\n}}\n"
)


def _filled(piece, size):
    return "".join(map(piece.format, range(size // len(piece.format(0)))))


def _growing():
    """Valid files of each shape. A share of 1 is at the limit."""
    return {
        "Components, to 2 MB": lambda share: _filled(_SENSOR, int(share * _FULL)) + spec_text(),
        "Comments, to 2 MB": lambda share: _filled("# note {:06}\n", int(share * _FULL)) + spec_text(),
        "One line of logic, to 2 MB": lambda share: spec_text(
            layer="alarm = LT-1" + _filled(" or LT-1 and LT-2", int(share * _FULL))
        ),
        "Alternatives, to 100,000": lambda share: spec_text(
            trip="inspect_every = "
            + " | ".join(str(24 + n) for n in range(int(share * limits.OPTIONS)))
            + " h"
        ),
        "Layers of 20 channels, to 8": lambda share: plant(int(share * limits.LAYERS), 12, 8, largest=True),
    }


def _past_limits():
    """Each fault, and the text of its file."""
    return {
        "Nesting": spec_text(layer="alarm = " + "(" * 65 + "LT-1" + ")" * 65),
        "Layers": plant(9, 1, 1),
        "Channels": plant(1, 13, 1),
        "Online units": spec_text(measure="online = 1..16"),
        "Spares": spec_text(measure="spares = 0..1_000_000_000"),
        "Options": spec_text(trip="online = 1..15; inspect_every = 1..36500 d"),
        "Life": spec_text(plant="life = 101 yr"),
        "Interval": spec_text(trip="inspect_every = 1 h"),
        "Files through `use`": 'use "0.ilk"\n' + spec_text(),
        "File size": "#" * limits.FILE_BYTES + spec_text(),
    }


def _checking_seconds(text):
    start = process_time()
    check_text(text, "plant.ilk")
    return process_time() - start


def _command_seconds(path, text, expected):
    path.write_text(text, encoding="utf-8")
    start = perf_counter()
    run = subprocess.run([sys.executable, "-m", "ildsl", "check", path], capture_output=True, text=True)
    seconds = perf_counter() - start
    assert expected in run.stdout + run.stderr, run.stderr
    return seconds


def measure() -> str:
    """Two Markdown tables: the growth of checking time, and the time that `ilk check` takes to refuse."""
    check_text(spec_text(), "plant.ilk")  # The grammar loads once.
    rows = ["| Input | Time at the limit / time at a quarter of it (4 is linear) |", "|---|---:|"]
    for name, make in _growing().items():
        quarter, whole = (min(_checking_seconds(make(share)) for _ in range(2)) for share in (0.25, 1))
        rows.append(f"| {name} | {whole / quarter:.1f} |")
    rows += [
        "",
        f"| Past the limit of | Time to refuse / {_TARGET_SECONDS} s | The same, after 2 MB of components |",
    ]
    rows.append("|---|---:|---:|")
    with TemporaryDirectory() as folder:
        for index in range(limits.USED_FILES + 1):
            Path(folder, f"{index}.ilk").write_text(f'use "{index + 1}.ilk"\n', encoding="utf-8")
        for name, text in _past_limits().items():
            times = (
                _command_seconds(Path(folder, "plant.ilk"), padding + text, "error[limit]")
                for padding in ("", _filled(_SENSOR, _FULL))
            )
            rows.append(f"| {name} | {' | '.join(f'{each / _TARGET_SECONDS:.2f}' for each in times)} |")
    return "\n".join(rows) + "\n"
