"""Numbers in flags, and text on a stream that cannot encode it."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from ildsl.cli import main
from tests.cli.support import edit, ilk, records

pytestmark = pytest.mark.usefixtures("vessel")


@pytest.mark.parametrize("budget", ["15.000", "15.000 USD", "15.000EUR"])
def test_a_point_that_may_group_digits_gets_the_warning_of_a_spec(budget):
    if "EUR" in budget:
        edit("vessel.ilk", "USD", "EUR")
    (record,) = records("optimize", "vessel.ilk", "--budget", budget, exit_code=1)
    (warning,) = (each for each in record["warnings"] if each["file"] == "--budget")
    assert (record["budget"], warning["code"]) == (15, "suspicious-value")
    assert "`15_000`" in warning["hint"]


@pytest.mark.parametrize(
    ("arguments", "warnings"),
    [
        ("sweep --budgets 15.000,20.000,900_000", 2),
        ("optimize --time-limit 1.200", 1),
        ("optimize --budget 900000.000 --time-limit 1.2000 --seed 1e3", 0),
        ("optimize --budget 1.500e6", 0),
        ("sensitivity --no-search --factor 1.500", 0),
    ],
)
def test_only_a_doubtful_point_gets_a_warning(arguments, warnings):
    assert ilk(*arguments.split(), "vessel.ilk").stderr.count("read as a decimal mark") == warnings


def test_a_count_is_written_as_in_a_spec():
    assert records("optimize", "vessel.ilk", "--seed", "1_2e2")[0]["seed"] == 1200


@pytest.mark.parametrize(
    ("flag", "value", "cause"),
    [
        ("--seed", "1,000", "ambiguous"),
        ("--seed", "1.5", "not a whole number"),
        ("--time-limit", "0,5", "ambiguous"),
        ("--time-limit", "inf", "not a number"),
        ("--time-limit", "1e999", "too large"),
        ("--budget", "1e-999", "too small"),
    ],
)
def test_a_number_that_a_spec_refuses(flag, value, cause):
    said = ilk("optimize", "vessel.ilk", flag, value, exit_code=2).stderr
    assert flag in said and cause in said


def on_cp1252(*arguments):
    return CliRunner(charset="cp1252").invoke(main, arguments, catch_exceptions=False)


@pytest.mark.parametrize("command", ["evaluate", "optimize", "compile"])
def test_an_escaped_tag_takes_the_room_of_its_escapes(command):
    edit("vessel.ilk", "Vessel", "储罐 " * 12)
    edit("vessel.ilk", "LT-1: radar {", '"ΔP-液位": radar {\nonline = 1' + "..2" * (command != "evaluate"))
    escaped = on_cp1252(command, "vessel.ilk").stdout
    Path("vessel.ilk").write_bytes(Path("vessel.ilk").read_text("utf-8").encode("ascii", "backslashreplace"))
    assert r"\u0394P-\u6db2\u4f4d" in escaped
    assert escaped == on_cp1252(command, "vessel.ilk").stdout


def test_the_carets_stay_under_an_escaped_word():
    edit("vessel.ilk", "LT-2: radar", '"ΔP-液位": 雷达')
    line, carets = on_cp1252("check", "vessel.ilk").stderr.splitlines()[3:5]
    assert line[carets.index("^") : len(carets)] == r"\u96f7\u8fbe"
