"""Probabilities and frequencies through a logic. `spec.logic` defines patterns and tables."""

from collections.abc import Sequence
from functools import cache, lru_cache
from math import inf

import numpy as np

from ildsl.model.arrays import Bools, Chance, Floats, Ints
from ildsl.spec.logic import always, given, signal


@cache
def patterns(size: int) -> Bools:
    """Whether each channel signals, as [pattern, channel]."""
    return np.asarray(np.arange(1 << size)[:, None] >> np.arange(size) & 1 == 1)


def unpack(table: int, size: int) -> Bools:
    octets = np.frombuffer(table.to_bytes((1 << size) // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(octets, count=1 << size, bitorder="little").astype(bool)


def pack(rows: Bools) -> int:
    return int.from_bytes(np.packbits(rows, bitorder="little").tobytes(), "little")


def halves(table: int, size: int) -> tuple[int, int]:
    """The tables over the first `size` - 1 channels when the last is quiet, and when it signals."""
    return table & always(size - 1), table >> (1 << size - 1)


def _chance(table: int, quiet: Sequence[Chance], signals: Sequence[Chance]) -> Floats:
    known: dict[tuple[int, int], Chance] = {}

    def true(table: int, size: int) -> Chance:
        if table in (0, always(size)):
            return float(table > 0)
        if (table, size) not in known:
            low, high = halves(table, size)
            result = true(low, size - 1)
            if low != high:
                result = quiet[size - 1] * result + signals[size - 1] * true(high, size - 1)
            known[table, size] = result
        return known[table, size]

    result = true(table, len(quiet))
    known.clear()  # The recursive closure is a cycle, which would keep these arrays until a collection.
    return np.asarray(np.minimum(result, 1) + np.zeros(np.shape(quiet[0]) if quiet else ()))


def misses(table: int, fail_dangerous: Sequence[Chance]) -> Floats:
    """P(the logic is false on a demand), summed over the false patterns rather than taken from 1."""
    false = always(len(fail_dangerous)) ^ table
    return _chance(false, fail_dangerous, [1 - chance for chance in fail_dangerous])


def pattern_chances(quiet: Floats, signals: Floats) -> Floats:
    """From each channel's two chances, as [row, channel], to that of each pattern, as [row, pattern]."""
    rows, size = quiet.shape
    chances = np.empty((1 << size, rows))
    chances[0] = 1
    for index in range(size):
        known = chances[: 1 << index]
        np.multiply(known, signals[:, index], out=chances[1 << index : 2 << index])
        known *= quiet[:, index]
    return chances.T


def distinct_tables(tables: Bools) -> tuple[list[int], Ints]:
    """Each table among the rows once, and which of them each row has."""
    octets = np.packbits(tables, axis=1, bitorder="little")
    if (octets == octets[:1]).all():
        return [pack(each) for each in tables[:1]], np.zeros(len(tables), dtype=np.int64)
    kind = f"<u{octets.shape[1]}" if octets.shape[1] <= 8 else f"V{octets.shape[1]}"
    keys, which = np.unique(np.ascontiguousarray(octets).view(kind).ravel(), return_inverse=True)
    return [int.from_bytes(each.tobytes(), "little") for each in keys], which


@lru_cache(maxsize=20_000)
def cut_sets(table: int, size: int) -> tuple[tuple[int, ...], ...]:
    """The minimal sets of two or more channels whose loss makes the logic false, grouped where they overlap."""
    minimal = always(size) ^ table
    for index in range(size):
        minimal &= signal(index, size) | given(table, index, size, True)
    lost = (np.flatnonzero(unpack(minimal, size)) ^ (1 << size) - 1).tolist()
    groups: dict[int, list[int]] = {}
    for channels in (each for each in lost if each.bit_count() > 1):
        span, sets = channels, [channels]
        for other in [each for each in groups if each & channels]:
            span, sets = span | other, groups.pop(other) + sets
        groups[span] = sets
    return tuple(tuple(sorted(sets)) for _, sets in sorted(groups.items()))


@lru_cache(maxsize=256)
def _unbacked(table: int, size: int, channel: int) -> int:
    """The table that is false where the other channels of some minimal cut set with this one are down."""
    decides = given(table, channel, size, True) & ~given(table, channel, size, False)
    for index in range(size):
        decides |= given(decides, index, size, True)
    return always(size) ^ decides


def failure_frequency(table: int, fail_dangerous: Sequence[Chance], frequencies: Sequence[Chance]) -> Chance:
    """How often the logic turns false: each channel's frequency times the chance that the others cannot make up.

    Nothing is taken off for times when it is false already. One that is false with all working gives infinity.
    """
    size = len(frequencies)
    if not table >> (1 << size) - 1:
        return inf
    return sum(
        each * misses(_unbacked(table, size, index), fail_dangerous) for index, each in enumerate(frequencies)
    )
