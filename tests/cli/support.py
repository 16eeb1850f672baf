"""Runs `ilk` as a user would, in the folder that the `plant` fixture makes."""

import json
import os
import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner

from ildsl.cli import main
from tests.checker.support import spec_text

COMMAND = [sys.executable, "-m", "ildsl"]
VESSEL = spec_text(
    plant="accident_cost = 100_000 USD",
    sensor="purchase_cost = 200 USD; repair_cost = 30 USD; replacement_cost = 5 USD",
    actuator="purchase_cost = 400 USD; repair_cost = 50 USD; inspection_cost = 20 USD",
    layer="trip_cost = 1_000 USD",
)


def ilk(*arguments, exit_code=0):
    result = CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)
    assert result.exit_code == exit_code, result.output
    return result


def records(*arguments, exit_code=0):
    return [json.loads(line) for line in ilk(*arguments, "--json", exit_code=exit_code).stdout.splitlines()]


def words(text):
    """Without the wrapping and alignment."""
    return " ".join(text.split())


def process(*arguments, **environment):
    return subprocess.run([*COMMAND, *arguments], capture_output=True, env=os.environ | environment)


def edit(name, old, new):
    text = Path(name).read_text(encoding="utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new), encoding="utf-8")
