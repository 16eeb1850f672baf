"""Names and layouts that must parse, and recovery from those that do not."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ildsl.checker.loader import loads
from ildsl.syntax.names import key, spell
from tests.checker.support import codes, diagnostics, spec, spec_text
from tests.syntax.strategies import characters

TEXT = spec_text(layer="alarm = LT-1 or LT-2")


def renamed(declared, used=None):
    layer = loads(TEXT.replace("LT-2:", f"{declared}:").replace("LT-2", used or declared)).layers[0]
    assert layer.alarm[0].table == 0b1110
    return layer.channels[1].tag


@pytest.mark.parametrize(
    "tag",
    [
        *("LT-101", "10-PT-1234A", "PT4712.02", "TSH_5", "10PT1234", "1oo2", "10-20-30"),
        *("order", "notable", "layer_1", "trip_valve", "and-1", "or.2", "anyone", "offset", "permit", "trip"),
        *("Füllstand", "Уровень", "液位-1", "स्तर"),
    ],
)
def test_a_tag_as_plants_write_it(tag):
    assert renamed(tag) == tag


@pytest.mark.parametrize(
    ("declared", "used", "shown"),
    [
        ('"LT 2/A"', '"lt 2/a"', "LT 2/A"),
        ('"or"', '"or"', "or"),
        ("101", '"101"', "101"),
        ("\u201cLT 2\u201d", '"LT\xa02"', "LT 2"),
        ("\u201eLT 2\u201c", '"LT 2"', "LT 2"),
        ('"the \u201cnew\u201d one"', None, "the \u201cnew\u201d one"),
        (r'"2\" #{;}"', None, '2" #{;}'),
        ("LT\u20112", "LT\u22122", "LT-2"),
        ("LT\u20132", "LT-2", "LT-2"),
        ("Straße", "STRASSE", "Straße"),
        ("Débit", "de\u0301bit", "Débit"),
    ],
)
def test_two_spellings_of_a_name(declared, used, shown):
    assert renamed(declared, used) == shown


@given(st.text(characters, min_size=1) | st.text('1eE-._ "\\\u201c\u201d\u2013\xa0ornt', min_size=1))
def test_a_printed_name_reads_back(name):
    if name.strip() and key(name) not in ("lt-1", "xv-1"):
        assert renamed(spell(name)) == name


def test_any_letter_case():
    shouted = loads(TEXT.upper().replace("RADAR {\n  F", "radar {\n  F").replace("HIGH", "high"))
    assert shouted.layers[0].channels[:2] == loads(TEXT).layers[0].channels[:2]


@pytest.mark.parametrize(
    "text",
    [
        spec_text().replace("\n", ";"),
        spec_text().replace(" {", "\n{"),
        spec_text().replace(" {", " # a comment\n\n{"),
        spec_text().replace(" = ", "=").replace(": ", ":"),
        spec_text().replace("  ", "\t").rstrip(),
        spec_text().replace(" ", "\xa0") + "# the end",
        "\n".join(reversed(spec_text().split("\n\n", 3))),
    ],
)
def test_layout_means_nothing(text):
    assert loads(text) == spec()


def test_several_mistakes_give_one_error_each():
    text = (
        TEXT.replace("life", "lief")
        .replace("0.9 /yr", "0,9 /yr")
        .replace("actuator", "actuater")
        .replace("0.35 /yr", "0.35")
        .replace("LT-1: radar", "LT-1 radar")
        .replace("6 mo", "6 mo |")
    )
    assert [(each.span.line, each.code) for each in diagnostics(text)] == [
        (2, "unknown-setting"),
        (8, "ambiguous-number"),
        (13, "unknown-block"),
        (14, "missing-unit"),
        (21, "syntax"),
        (28, "syntax"),
    ]


@pytest.mark.parametrize("index", [index for index, each in enumerate(TEXT) if each in "{}"])
def test_a_lost_brace_is_one_error(index):
    assert codes(TEXT[:index] + TEXT[index + 1 :]) == ["unbalanced-braces"]


@pytest.mark.parametrize("index", [index for index, each in enumerate(TEXT) if each == "="])
def test_a_lost_equals_sign_is_one_error(index):
    assert codes(TEXT[:index] + TEXT[index + 1 :]) == ["syntax"]


def test_a_block_in_the_wrong_place_is_not_called_unclosed():
    assert codes(spec_text(layer="logic_solver plc")) == ["misplaced-block"]
    assert codes(TEXT.replace("measure LT-1", "sensor LT-1")) == ["misplaced-block"]
