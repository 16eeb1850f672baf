r"""Each snapshot holds files, a command, and all that the command says about them.

A snapshot is named for its diagnostic code, with a suffix after a dot if the code has several. In a file,
`\xNN` is that byte. To write the output anew, set UPDATE_SNAPSHOTS=1 and read the diff.
"""

import os
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from ildsl.cli import main
from ildsl.diagnostics import Code

SNAPSHOTS = sorted(Path(__file__).with_name("snapshots").glob("*.txt"))


@pytest.mark.parametrize("path", SNAPSHOTS, ids=lambda path: path.stem)
def test_snapshot(path, tmp_path, monkeypatch):
    files, command, expected = re.split(r"^=== \$ ilk (.*)\n", path.read_text(encoding="utf-8"), flags=re.M)
    parts = re.split(r"^=== (.*)\n", files, flags=re.M)[1:]
    for name, text in zip(parts[::2], parts[1::2], strict=True):
        data = re.sub(rb"\\x(..)", lambda match: bytes([int(match[1], 16)]), text.encode())
        (tmp_path / name).write_bytes(data)
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)
    said = f"{result.stderr}exit code {result.exit_code}\n"
    if os.environ.get("UPDATE_SNAPSHOTS"):
        path.write_text(f"{files}=== $ ilk {command}\n{said}", encoding="utf-8")
    else:
        assert said == expected
    assert f"[{path.name.split('.')[0]}]" in said


def test_every_code_has_a_snapshot():
    assert {path.name.split(".")[0] for path in SNAPSHOTS} == {code.value for code in Code}
