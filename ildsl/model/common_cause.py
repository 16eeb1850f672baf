"""Common cause between the channels of one side, for many designs at once.

Each minimal cut set of two or more channels has one, at the geometric mean of their common-cause rates. Of sets
that overlap the largest counts, as they stand for one event. Sets that have no channel in common add up.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ildsl.model.arrays import Bools, Floats, Ints
from ildsl.model.logic import cut_sets, distinct_tables, patterns
from ildsl.model.susceptibility import DETECTED, SAFE, UNDETECTED, Susceptibility

_LOG_OF_ZERO = -1e5


class Stated(NamedTuple):
    """A `common_cause` block, with the pattern of this side's channels that it lists."""

    channels: int
    beta: float
    beta_d: float


@dataclass(frozen=True)
class Causes:
    """The dangerous common causes of a side, as [row, group of overlapping cut sets].

    `channels` is the pattern of the set that counts, or 0. The cause comes at `rate`, and lasts for the hidden time
    of the channel `source`. `detected` is what detected failures add to the chance of being down.
    """

    channels: Ints
    rate: Floats
    source: Ints
    detected: Floats
    down: Floats
    frequency: Floats


@dataclass(frozen=True)
class CommonCauses:
    """`by_default` says that the hardware's own β counts wherever no block states another."""

    stated: Sequence[Stated]
    by_default: bool

    def dangerous(self, tables: Bools, channels: Susceptibility, is_bound: bool = False) -> Causes:
        """`channels` is [row, channel]. With `is_bound` its figures are only lower bounds, and so is the result."""
        return self._largest(_CutSets.of(tables), channels, is_bound)

    def down(self, sets: Sequence[int], channels: Susceptibility) -> Floats:
        """For one design, the chance that a common cause has each of these sets of channels down."""
        apart = _CutSets(
            np.array([*sets, 0])[None, :, None], np.zeros(1, dtype=np.int64), channels.hidden.shape[1]
        )
        return self._largest(apart, channels, False).down[0, :-1]

    def _largest(self, sets: "_CutSets", channels: Susceptibility, is_bound: bool) -> Causes:
        undetected, detected = (self._rate(sets, channels, mode, is_bound) for mode in (UNDETECTED, DETECTED))
        repairs = detected * sets.least(channels.mttr)
        down = undetected * sets.least(channels.hidden) + repairs
        largest = np.take_along_axis(sets.places, sets.by_group(down).argmax(axis=-1)[..., None], axis=-1)[
            ..., 0
        ]
        rows = np.arange(len(down))[:, None]
        return Causes(
            sets.patterns[largest],
            undetected[rows, largest],
            np.where(sets.members[largest], channels.hidden[:, None], np.inf).argmin(axis=-1),
            repairs[rows, largest],
            down[rows, largest],
            sets.by_group(undetected + detected).max(axis=-1),
        )

    def safe(self, tables: Bools, channels: Susceptibility, is_bound: bool = False) -> Floats:
        """The rate of spurious trips, over the smallest sets whose signal trips: the cut sets of the dual logic."""
        sets = _CutSets.of(~tables[:, ::-1])
        return np.asarray(sets.by_group(self._rate(sets, channels, SAFE, is_bound)).max(axis=-1).sum(axis=-1))

    def _rate(self, sets: "_CutSets", channels: Susceptibility, mode: int, is_bound: bool) -> Floats:
        """As [row, set]."""
        own, unrated = channels.common(mode), channels.unrated(mode)
        rate = np.zeros((len(own), len(sets.patterns)))
        if self.by_default and unrated.any():
            # A part with no β takes the largest in the set, so its channel's rate differs from set to set.
            lent = own[:, None] - unrated[:, None] * sets.least(-channels.beta)[..., None]
            rate = _geometric_mean(lent, sets.members)
        elif self.by_default:
            lent, rate = own[:, None], sets.geometric_mean(own)
        if self.by_default and own.shape[1] > 2 and not is_bound:
            rows, distinct = _of_distinct(lent, sets.members, own + unrated)
            rate[rows] = np.maximum(rate[rows], distinct)
        beta = np.full(len(sets.patterns), -1.0)
        for each in self.stated:
            stated = each.beta_d if mode == DETECTED else each.beta
            beta = np.where(sets.patterns & ~each.channels == 0, np.maximum(beta, stated), beta)
        return (
            np.where(beta < 0, rate, beta * sets.geometric_mean(channels.total(mode)))
            if self.stated
            else rate
        )


class _CutSets:
    """The minimal cut sets of two or more channels under any row's logic, each once, after the empty one.

    `places` says which are each row's own, as [row, group, set], padded with the empty one.
    """

    def __init__(self, sets: Ints, rows: Ints, size: int) -> None:
        """`sets` is [logic, group, set], and `rows` says which logic each row has."""
        self.patterns: Ints = np.union1d(sets, [0])
        self.places: Ints = np.searchsorted(self.patterns, sets)[rows]
        self.members: Bools = patterns(size)[self.patterns]

    @classmethod
    def of(cls, tables: Bools) -> "_CutSets":
        size = tables.shape[1].bit_length() - 1
        logics, rows = distinct_tables(tables)
        found = [cut_sets(logic, size) for logic in logics]
        shape = (
            max(map(len, found), default=0),
            max((len(group) for each in found for group in each), default=0),
        )
        sets = np.zeros((len(found), *np.maximum(shape, 1)), dtype=np.int64)
        for index, groups in enumerate(found):
            for place, group in enumerate(groups):
                sets[index, place, : len(group)] = group
        return cls(sets, rows, size)

    def by_group(self, values: Floats) -> Floats:
        """From [row, set] to the shape of `places`."""
        return np.asarray(values[np.arange(len(values))[:, None, None], self.places])

    def least(self, values: Floats) -> Floats:
        """From [row, channel] to [row, set], with 0 for the empty set."""
        least = np.full((len(self.patterns), len(values)), np.inf)
        for column, holds in zip(values.T, self.members.T, strict=True):
            least[holds] = np.minimum(least[holds], column)
        least[0] = 0
        return least.T

    def geometric_mean(self, rates: Floats) -> Floats:
        """Likewise."""
        count = self.members.sum(axis=1)
        return np.asarray(np.exp(_logs(rates) @ (self.members.T / np.maximum(count, 1))) * (count > 0))


def _logs(rates: Floats) -> Floats:
    return np.asarray(np.log(rates, out=np.full(rates.shape, _LOG_OF_ZERO), where=rates > 0))


def _geometric_mean(rates: Floats, weights: Bools | Floats) -> Floats:
    """Over the last axis; 0 for an empty set."""
    count = np.einsum("...i->...", 1.0 * weights)
    return np.asarray(
        np.exp(np.einsum("...i,...i", weights, _logs(rates)) / np.maximum(count, 1)) * (count > 0)
    )


def _of_distinct(rates: Floats, members: Bools, identity: Floats) -> tuple[Ints, Floats]:
    """The rows with like channels, and the mean with those counted once.

    Without it, to split a good channel would dilute a poor one beside it.
    """
    alike = identity[:, :, None] == identity[:, None, :]
    rows = np.flatnonzero(np.count_nonzero(alike, axis=(1, 2)) > identity.shape[1])
    twins = members.astype(float) @ alike[rows]
    return rows, _geometric_mean(rates[rows], members / np.maximum(twins, 1))
