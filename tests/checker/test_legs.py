"""Legs and certificates as they are written."""

import pytest

from ildsl.checker.loader import loads
from ildsl.diagnostics import Source
from ildsl.syntax.formatter import formatted
from tests.checker.support import codes

RATES = "lambda_du = 9 FIT; mttr = 8 h; proof_test_coverage = 1"
PAPER = "sensor old { failure_rate = 0.2 /yr; repair_rate = 9 /yr; spurious_probability = 0.1 }\n"


def text(channel="measure S: a", layer="", more="", **parts):
    parts = dict.fromkeys("abc", "pfd_avg = 1e-4; beta = 5 %") | parts
    hardware = "".join(f"part {name} {{ {settings} }}\n" for name, settings in parts.items())
    return f'plant "P" {{ life = 5 yr }}\n{hardware}{more}\nlayer L {{\n{channel}\ntrip V: a + b + c\n{layer}\n}}'


@pytest.mark.parametrize(
    ("written", "legs"),
    [
        ("a + b | c", ["a + b", "c"]),
        ("(a | b) + c", ["a + c", "b + c"]),
        ("(a | 2oo2 a) + (b | c + c)", ["a + b", "a + c + c", "2oo2 a + b", "2oo2 a + c + c"]),
        ("2OO3 (a | b) | 1oo1 c | c", ["2oo3 a", "2oo3 b", "c"]),
    ],
)
def test_alternatives(written, legs):
    channel = loads(text(f"measure S: {written} {{ shared = {written} }}")).layers[0].channels[0]
    assert list(map(str, channel.leg.values)) == list(map(str, channel.shared.values)) == legs


def test_the_layout_of_a_leg():
    written = "trip V:(a|2oo2  a)+b{shared=1oo2(a|b)+c}"
    expected = "trip V: (a | 2oo2 a) + b {\n  shared = 1oo2 (a | b) + c\n}\n"
    assert formatted(Source("plant.ilk", written)) == expected


@pytest.mark.parametrize("name", ["part", "none", "logic", "shared", "2oo3", "together", "and", "5"])
def test_every_name_stays_legal(name):
    spec = loads(
        text(f"measure {name}: {name} | 2oo3 {name} {{ shared = {name} }}", "logic_solver = none")
        + f"\nsensor {name} {{ pfd_avg = 1e-3; beta = 5 % }}"
    )
    assert spec.layers[0].channels[0].components[0].name == name
    assert (spec.layers[0].is_wired_direct, spec.warnings) == (True, ())


def test_a_logic_solver_may_be_called_none():
    (layer,) = loads(
        text(layer="logic_solver = none", more="logic_solver none { pfd_avg = 1e-3; max_sil = 2 }")
    ).layers
    assert (layer.is_wired_direct, layer.logic_solvers[0].pfd_avg) == (False, 1e-3)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"a": "mttr = 8 h"}, "missing-setting"),
        ({"a": "lambda_du = 9 FIT"}, "missing-setting"),
        ({"a": "pfd_avg = 1e-4; lambda_dd = 9 FIT"}, "missing-setting"),
        ({"a": "pfd_avg = 1e-4; proof_test_coverage = 90 %"}, "ignored-setting"),
        ({"a": f"{RATES}; diagnostic_coverage = 90 %"}, "ignored-setting"),
        ({"a": f"{RATES}; pfd_avg = 1e-4"}, "conflicting-settings"),
        ({"a": "failure_rate = 0.1 /yr"}, "bad-value"),
        ({"a": "pfd_avg = 1e-4", "channel": "measure S: 1oo2 a"}, "missing-setting"),
        ({"channel": "measure S: old | a { shared = b }", "more": PAPER}, "ignored-setting"),
        ({"channel": "measure S: old { testing = staggered }", "more": PAPER}, "ignored-setting"),
        ({"channel": "measure S: a { test_duration = 4 h }"}, "ignored-setting"),
        (
            {"channel": "measure S: d { inspect_every = 1 d; test_duration = 2 d }", "d": RATES},
            "conflicting-settings",
        ),
        ({"channel": "measure S: a + "}, "syntax"),
        ({"channel": "measure S: (a | b + c"}, "syntax"),
        ({"channel": "measure S: a { shared = a, b }"}, "syntax"),
        ({"channel": f"measure S: {'a + ' * 32}a"}, "limit"),
        ({"layer": "logic G: a\nlogic_solver = none"}, "conflicting-settings"),
        ({"layer": "logic G: a { online = 0 }"}, "missing-channel"),
        ({"layer": "target_rrf = 0.01"}, "out-of-range"),
    ],
)
def test_one_mistake_is_one_error(changes, code):
    assert codes(text(**changes)) == [code]


def test_a_flat_figure_cannot_be_judged_by_pfh_without_a_rate():
    assert codes(text(layer="mode = high_demand")) == ["missing-setting"] * 3


@pytest.mark.parametrize(
    ("rate", "found"), [("7.6e-5 /yr", []), ("0.13 FIT", []), ("2e-6 /yr", ["suspicious-value"])]
)
def test_the_rate_of_a_relay_is_no_slip(rate, found):
    assert (
        codes(text(a=f"lambda_du = {rate}; mttr = 8 h; proof_test_coverage = 1; inspect_every = 1 yr"))
        == found
    )
