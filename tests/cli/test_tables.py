"""A device table is an input like a library: guarded, tracked, and read from the revision that names it."""

import subprocess
from pathlib import Path

import pytest

from tests.cli.support import edit, ilk, records, words

SPEC = """\
use "devices.csv"
plant "Tank" { life = 10 yr; demand_rate = 0.1 /yr; accident_cost = 1_000_000 USD }
layer high {
  trip_cost = 1_000 USD
  logic_solver = none
  measure LT-1: radar { inspect_every = 1 | 2 yr }
  trip XV-1: valve { inspect_every = 1 yr }
}
"""
TABLE = """\
Name,Lambda DU [FIT],MTTR [h],Purchase cost [USD],Repair cost [USD],Inspection cost [USD]
radar,150,8,2000,100,50
valve,900,8,5000,100,50
"""


def git(*arguments):
    subprocess.run(["git", "-c", "user.name=a", "-c", "user.email=a@example.com", *arguments], check=True)


@pytest.fixture(autouse=True)
def design(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plant.ilk").write_text(SPEC)
    Path("devices.csv").write_text(TABLE)
    ilk("optimize", "plant.ilk", "--save")


def test_a_table_is_never_overwritten():
    result = ilk("export", "plant.design.ilk", "--format", "csv", "-o", "devices.csv", exit_code=2)
    assert "an input of this command" in result.stderr
    ilk("fmt", "devices.csv", exit_code=2)
    assert Path("devices.csv").read_text() == TABLE


def test_a_changed_rate_shows_in_the_hooks_and_between_revisions():
    git("init", "-q")
    git("add", "plant.ilk", "plant.design.ilk")
    assert "needs devices.csv, which git does not track" in ilk("check", "--tracked", ".", exit_code=2).stderr
    git("add", "devices.csv")
    git("commit", "-qm", "Start")
    ilk("verify", "--tracked", ".")
    edit("devices.csv", "valve,900", "valve,1800")
    (verdict,) = records("verify", "--tracked", ".", exit_code=1)
    assert any("pfd_avg of high has moved" in each["message"] for each in verdict["findings"])
    git("worktree", "add", "-q", "--detach", ".old", "HEAD")
    said = words(ilk("diff", ".old/plant.design.ilk", "plant.design.ilk").stdout)
    assert "900 FIT" in said
    assert "1800 FIT" in said
