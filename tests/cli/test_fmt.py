import pytest
from click.testing import CliRunner

from ildsl.cli import main
from tests.checker.support import spec_text

TIDY = "# Réservoir\n" + spec_text()
UNTIDY = TIDY.replace("  life = 5 yr", "\tlife=5yr")


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "plant.ilk"
    path.write_bytes(UNTIDY.encode())
    return path


def fmt(*arguments):
    return CliRunner().invoke(main, ["fmt", *arguments], catch_exceptions=False)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_encoding_and_line_ends_are_kept(path, encoding, line_end):
    path.write_bytes(UNTIDY.rstrip().replace("\n", line_end).encode(encoding))
    result = fmt("plant.ilk")
    assert (result.exit_code, result.stdout) == (0, "Formatted plant.ilk\n")
    assert path.read_bytes() == TIDY.replace("\n", line_end).encode(encoding)
    again = fmt("--check", ".")
    assert (again.exit_code, again.stdout) == (0, "1 file already formatted.\n")


@pytest.mark.parametrize(
    ("flag", "said"), [("--check", "Would format plant.ilk\n"), ("--diff", "-\tlife=5yr\n+  life = 5 yr\n")]
)
def test_a_dry_run_writes_nothing(path, flag, said):
    result = fmt(flag, "plant.ilk")
    assert (result.exit_code, path.read_bytes()) == (1, UNTIDY.encode())
    assert said in result.stdout


@pytest.mark.parametrize("mistake", ["life=5yr}", "life=5"])
def test_a_file_with_errors_is_never_touched(path, mistake):
    bad, data = path.with_name("bad.ilk"), UNTIDY.replace("life=5yr", mistake).encode()
    bad.write_bytes(data)
    result = fmt(".")
    assert (result.exit_code, bad.read_bytes(), path.read_bytes()) == (2, data, TIDY.encode())
    assert "bad.ilk:" in result.stderr
