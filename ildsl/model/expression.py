"""Writes a truth table as a short expression that parses back to the same table."""

from functools import lru_cache

import numpy as np

from ildsl.model.arrays import Bools, Floats, Ints
from ildsl.model.logic import halves, pack, patterns, unpack
from ildsl.spec.design import LayerDesign
from ildsl.spec.logic import AUTO, always, given, is_monotone
from ildsl.spec.plant import Role
from ildsl.syntax.names import spell

# A product of channels, each with whether it must signal or be quiet.
Term = frozenset[tuple[int, bool]]


def logic_text(layer: LayerDesign, role: Role) -> str:
    """The layer's alarm or shutdown logic: as the user wrote it, or else as briefly as we can."""
    logic = layer.logic(role)
    lone_alarm = AUTO in layer.layer.logics(role) and layer.installed(role).bit_count() == 1
    if not layer.is_installed or not layer.layer.of_role(role):
        return "any"
    if logic.text and logic.kind == "table":
        return logic.text
    if logic.kind != "table" and not lone_alarm:
        return logic.kind
    return expression(layer.table(role), tuple(channel.tag for channel in layer.layer.of_role(role)))


@lru_cache(maxsize=64)
def expression(table: int, tags: tuple[str, ...]) -> str:
    size = len(tags)
    used = [i for i in range(size) if given(table, i, size, True) != given(table, i, size, False)]
    if not used:
        return f"{spell(tags[0])} {'or' if table else 'and'} not {spell(tags[0])}"
    names = [spell(tags[index]) for index in used]
    rows = unpack(table, size)[patterns(len(used)) @ (1 << np.array(used))]
    table, size = pack(rows), len(used)

    text, mentions = _factored(_cover(table, table, size)[0], names)
    weights = _weights(rows, size) if mentions > size and is_monotone(table, size) else None
    if weights is None:
        return text
    needed = (patterns(size) @ weights)[rows].min()
    if (weights == 1).all():
        return f"{needed} of ({', '.join(names)})"
    terms = (name if weight == 1 else f"{weight}*{name}" for weight, name in zip(weights, names, strict=True))
    return f"{' + '.join(terms)} >= {needed}"


def _cover(must: int, may: int, size: int) -> tuple[list[Term], int]:
    """An irredundant sum of products between two tables, and its table (Minato and Morreale)."""
    if not must:
        return [], 0
    if may == always(size):
        return [frozenset()], may
    (must_quiet, must_signal), (may_quiet, may_signal) = halves(must, size), halves(may, size)
    size -= 1
    quiet, quiet_table = _cover(must_quiet & ~may_signal, may_quiet, size)
    signal, signal_table = _cover(must_signal & ~may_quiet, may_signal, size)
    left = must_quiet & ~quiet_table | must_signal & ~signal_table
    rest, rest_table = _cover(left, may_quiet & may_signal, size)
    terms = [term | {(size, False)} for term in quiet] + [term | {(size, True)} for term in signal] + rest
    return terms, quiet_table | rest_table | (signal_table | rest_table) << (1 << size)


def _factored(terms: list[Term], names: list[str], within_and: bool = False) -> tuple[str, int]:
    """Pulls out the commonest channel first. Returns the text, and how many times it names a channel."""
    parts, mentions = [], 0
    while terms:
        literals = sorted({literal for term in terms for literal in term})
        index, signals = common = max(literals, key=lambda literal: sum(literal in term for term in terms))
        text = names[index] if signals else f"not {names[index]}"
        inner = [term - {common} for term in terms if common in term]
        if all(inner):
            rest, count = _factored(inner, names, within_and=True)
            text, mentions = f"{text} and {rest}", mentions + count
        parts.append((index, text))
        terms, mentions = [term for term in terms if common not in term], mentions + 1
    text = " or ".join(text for _, text in sorted(parts))
    return f"({text})" if within_and and len(parts) > 1 else text, mentions


def _weights(rows: Bools, size: int) -> Ints | None:
    """Small whole weights under which the monotone table is a vote, if it is one."""
    signals = patterns(size)
    neighbours = rows[np.arange(1 << size)[:, None] ^ (1 << np.arange(size))]
    barely_true = signals[rows & ~(neighbours & signals).any(axis=1)].astype(float)
    barely_false = signals[~rows & (neighbours | signals).all(axis=1)].astype(float)

    def rounded(guess: Floats, scales: Floats) -> Ints | None:
        trials = np.maximum(np.rint(np.outer(guess / guess.max(), scales)), 1)
        fits = (barely_true @ trials).min(axis=0) > (barely_false @ trials).max(axis=0)
        return trials[:, fits.argmax()].astype(np.int64) if fits.any() else None

    # How often a channel has the deciding voice is nearly in proportion to its weight. Nudging that guess
    # usually ends in a fit, and spares the import of a linear-programming solver.
    guess = (neighbours != rows[:, None]).sum(axis=0).astype(float)
    guess /= guess.max()
    for attempt in range(400):
        weakest = barely_true[(barely_true @ guess).argmin()]
        strongest = barely_false[(barely_false @ guess).argmax()]
        if (weakest - strongest) @ guess > 0 and (found := rounded(guess, np.arange(1, 60, 0.5))) is not None:
            return found
        guess = np.maximum(guess + (weakest - strongest) / (20 + attempt), 0.01)

    from scipy.optimize import linprog

    sides = np.block(
        [[-barely_true, np.ones((len(barely_true), 1))], [barely_false, -np.ones((len(barely_false), 1))]]
    )
    slack = np.concatenate([np.zeros(len(barely_true)), -np.ones(len(barely_false))])
    solution = linprog(np.ones(size + 1), sides, slack, bounds=(1, None)).x
    if solution is None:
        return None
    # Scaled by size + 1, the weights keep their order however they are rounded.
    largest = solution[:-1].max()
    return rounded(solution[:-1], np.append(np.arange(1, 2 * largest, 0.5), largest * (size + 1)))
