"""Real commits through pre-commit. The hooks are ours, but run the `ilk` under test and install none."""

import os
import subprocess
import sys
from pathlib import Path
from textwrap import indent

import pytest

from tests.cli.support import VESSEL, edit, ilk
from tests.peers.support import needs

pytestmark = needs("pre-commit")
ROOT = Path(__file__).parents[2]
MANIFEST = ROOT / ".pre-commit-hooks.yaml"
SOLVER = "logic_solver plc { pfd_avg = 1e-4; max_sil = 3; purchase_cost = 900 USD }\n"


def run(command):
    return subprocess.run(command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def commit(change="git add -A", flags=""):
    """The hooks that failed, and all that was said."""
    done = run(f"{change} && git commit {flags} -m Change")
    failed = {line.split(".")[0] for line in done.stdout.splitlines() if line.endswith("..Failed")}
    assert bool(failed) == bool(done.returncode), done.stdout
    return failed, done.stdout


@pytest.fixture(autouse=True)
def repository(tmp_path, monkeypatch):
    """A design whose spec uses plc.txt, and a spec with no design that uses spare.ilk."""
    (tmp_path / "site").mkdir()
    monkeypatch.chdir(tmp_path / "site")
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    hooks = MANIFEST.read_text().replace("language: python", "language: system")
    hooks = hooks.replace("entry: ilk", f"entry: env '{sys.executable}' -m ildsl")
    Path(".pre-commit-config.yaml").write_text("repos:\n- repo: local\n  hooks:\n" + indent(hooks, "  "))
    for spec, library in (("a.ilk", "plc.txt"), ("b.ilk", "spare.ilk")):
        Path(library).write_text(SOLVER)
        Path(spec).write_text(f'use "{library}"\n' + VESSEL.replace("alarm = any", "logic_solver = plc"))
    ilk("fmt", ".")
    ilk("optimize", "a.ilk", "--save")
    done = run(
        "git init && git config user.name test && git config user.email test"
        " && git add -A && git commit -m Start && pre-commit install"
    )
    assert not done.returncode, done.stdout


def test_the_manifest_is_valid():
    assert subprocess.run(["pre-commit", "validate-manifest", MANIFEST]).returncode == 0


@pytest.mark.parametrize("name", ["plc.txt", "a.ilk"])
def test_deleting_what_a_design_needs(name):
    assert commit(f"git rm {name}")[0] == {"ilk check", "ilk verify"}


def test_a_library_that_is_on_disk_but_not_in_the_commit():
    failed, said = commit("git rm --cached spare.ilk")
    assert failed == {"ilk check"}
    assert "this needs spare.ilk, which git does not track" in said


def test_a_library_of_any_name_that_moves_a_figure():
    edit("plc.txt", "1e-4", "0.2")
    failed, said = commit("true", "-a")
    assert failed == {"ilk verify"}
    assert "pfd_avg of high has moved" in said


def test_renaming_hardware_that_a_spec_with_no_design_uses():
    edit("spare.ilk", "plc", "relay")
    failed, said = commit()
    assert failed == {"ilk check"}
    assert "b.ilk" in said


def test_a_name_that_looks_like_flags():
    Path("-old.ilk").write_text(SOLVER)
    failed, said = commit()
    assert failed == {"ilk fmt"}
    assert "Formatted -old.ilk" in said
    assert not commit()[0]


def test_a_hidden_folder_is_checked_but_a_draft_is_not():
    Path(".old").mkdir()
    Path(".old/draft.ilk").write_text("plant {")
    assert not commit("true", "--allow-empty")[0]
    assert "ilk check" in commit()[0]


def test_a_repository_with_no_specs_can_commit():
    assert not commit("git rm *.ilk")[0]
