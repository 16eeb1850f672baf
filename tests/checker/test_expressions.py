"""Written logic against the same expression in Python, pattern by pattern."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ildsl.checker.loader import loads
from tests.checker.support import codes, diagnostics, spec_text


def with_alarm(alarm):
    text = spec_text(layer=f"alarm = {alarm}").replace("LT-1", "A")
    return text.replace("measure LT-2: radar", "measure B: radar; measure C: radar")


def table(alarm):
    (logic,) = loads(with_alarm(alarm)).layers[0].alarm
    return logic.resolve(3, 0b111)


def python_table(expression):
    return sum(bool(eval(expression, {"A": y & 1, "B": y >> 1 & 1, "C": y >> 2})) << y for y in range(8))


@pytest.mark.parametrize(
    ("written", "python"),
    [
        ("any", "A or B or C"),
        ("ALL", "A and B and C"),
        ("A or B and C", "A or (B and C)"),
        ("(a OR b) And c", "(A or B) and C"),
        ("not A and B", "(not A) and B"),
        ("2 of (A, B, C)", "A + B + C >= 2"),
        ("3*A + 2*B + C >= 4", "A and (B or C)"),
        ("0.1*A + 0.7*B + 0.2*C >= 0.8", "B and (A or C)"),
        ("A or B + C >= 2", "A or (B and C)"),
        ("not A + B >= 1", "not (A or B)"),
    ],
)
def test_forms_of_logic(written, python):
    assert table(written) == python_table(python)


def _compound(inner):
    """Pairs of an expression in the language and in Python."""

    def joined(operator, parts):
        return tuple(f"({f' {operator} '.join(side)})" for side in zip(*parts, strict=True))

    def vote(parts, needed):
        ours, python = zip(*parts, strict=True)
        needed = min(needed, len(parts))
        return f"{needed} of ({', '.join(ours)})", f"({' + '.join(python)} >= {needed})"

    def weighted(terms, needed):
        return tuple(
            f"({' + '.join(f'{w}*{part[side]}' for w, part in terms)} >= {needed})" for side in (0, 1)
        )

    parts = st.lists(inner, min_size=2, max_size=3, unique=True)
    return st.one_of(
        st.builds(joined, st.sampled_from(["and", "or"]), parts),
        inner.map(lambda pair: tuple(f"(not {each})" for each in pair)),
        st.builds(vote, parts, st.integers(1, 3)),
        st.builds(weighted, st.lists(st.tuples(st.integers(0, 9), inner), min_size=1), st.integers(0, 17)),
    )


@given(st.recursive(st.sampled_from([(tag, tag) for tag in "ABC"]), _compound, max_leaves=8))
def test_any_expression_and_its_kept_spelling(pair):
    (logic,) = loads(with_alarm(pair[0])).layers[0].alarm
    assert logic.table == python_table(pair[1]) == table(logic.text)


def test_a_channel_left_out_never_signals():
    everything, written = loads(with_alarm("all | A and B and C")).layers[0].alarm
    assert everything.resolve(3, 0b101) == python_table("A and C")
    assert written.resolve(3, 0b101) == 0


@pytest.mark.parametrize(
    ("alarm", "expected"),
    [
        ("any | all", []),
        ("A or B or C | 2 of (A, B, C)", []),
        ("not (not A and not B) or C", []),
        ("A | B | C", ["suspicious-value"]),
        ("A and B | C", ["suspicious-value"]),
        ("A or B", ["ignored-channel"]),
        ("A or B and not C", ["non-monotone-logic"]),
        ("A or not A", ["constant-logic"]),
        ("A or XV-1", ["unknown-name"]),
        ("2oo3", ["unknown-name"]),
        ("2 of (A, A, B)", ["repeated-name"]),
        ("0 of (A, B, C)", ["bad-vote"]),
        ("any and A", ["bad-value"]),
        ("2", ["bad-value"]),
        ("(A or B", ["syntax"]),
        ("2 of (A, B, C", ["syntax"]),
        ("2*A + B", ["syntax"]),
        ("A or\nB or\nC", ["syntax"]),
        ("A\nor B\nor C", ["syntax"]),
    ],
)
def test_doubtful_logic(alarm, expected):
    assert codes(with_alarm(alarm)) == expected


def test_shutdown_is_never_auto():
    (found,) = diagnostics(spec_text(layer="shutdown = auto"))
    assert found.message == "`shutdown` cannot be `auto`"
