"""Common cause between the channels of one side, for many designs at once.

Each minimal cut set of two or more channels has one, at the geometric mean of their common-cause rates. Of sets
that overlap the largest counts, as they stand for one event. Sets that have no channel in common add up.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ildsl.model.arrays import Bools, Floats, Ints
from ildsl.model.logic import cut_sets, distinct_tables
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
        return self._largest(_sets(tables), channels, is_bound)

    def down(self, sets: Sequence[int], channels: Susceptibility) -> Floats:
        """For one design, the chance that a common cause has each of these sets of channels down."""
        return self._largest(np.array([*sets, 0])[None, :, None], channels, False).down[0, :-1]

    def _largest(self, sets: Ints, channels: Susceptibility, is_bound: bool) -> Causes:
        members = _members(sets, channels)
        undetected, detected = (
            self._rate(sets, members, channels, mode, is_bound) for mode in (UNDETECTED, DETECTED)
        )
        hidden = np.where(members, channels.hidden[:, None, None], 1e100)
        repair = np.where(members, channels.mttr[:, None, None], 1e100).min(axis=-1)
        down = undetected * hidden.min(axis=-1) + detected * repair
        largest = down.argmax(axis=-1)[..., None]

        def of_largest(values: Floats) -> Floats:
            return np.take_along_axis(values, largest, axis=-1)[..., 0]

        return Causes(
            np.take_along_axis(sets, largest, axis=-1)[..., 0],
            of_largest(undetected),
            np.take_along_axis(hidden, largest[..., None], axis=2)[:, :, 0].argmin(axis=-1),
            of_largest(detected * repair),
            of_largest(down),
            (undetected + detected).max(axis=-1),
        )

    def safe(self, tables: Bools, channels: Susceptibility, is_bound: bool = False) -> Floats:
        """The rate of spurious trips, over the smallest sets whose signal trips: the cut sets of the dual logic."""
        sets = _sets(~tables[:, ::-1])
        return np.asarray(
            self._rate(sets, _members(sets, channels), channels, SAFE, is_bound).max(axis=-1).sum(axis=-1)
        )

    def _rate(
        self, sets: Ints, members: Bools, channels: Susceptibility, mode: int, is_bound: bool
    ) -> Floats:
        rate = np.zeros(sets.shape)
        if self.by_default:
            own = channels.common(mode)[:, None, None]
            if channels.unrated(mode).any():
                largest = (members * channels.beta[:, None, None]).max(axis=-1, keepdims=True)
                own = own + channels.unrated(mode)[:, None, None] * largest
            rate = _geometric_mean(own, members)
            if members.shape[-1] > 2 and not is_bound:
                rate = np.maximum(
                    rate, _of_distinct(own, members, channels.common(mode) + channels.unrated(mode))
                )
        beta = np.full(sets.shape, -1.0)
        for each in self.stated:
            stated = each.beta_d if mode == DETECTED else each.beta
            beta = np.where(sets & ~each.channels == 0, np.maximum(beta, stated), beta)
        if self.stated:
            rate = np.where(
                beta < 0, rate, beta * _geometric_mean(channels.total(mode)[:, None, None], members)
            )
        return rate


def _sets(tables: Bools) -> Ints:
    """Each row's minimal cut sets of two or more channels, as [row, group, set], padded with 0."""
    logics, rows = distinct_tables(tables)
    found = [cut_sets(logic, tables.shape[1].bit_length() - 1) for logic in logics]
    shape = max(map(len, found), default=0), max((len(group) for each in found for group in each), default=0)
    sets = np.zeros((len(found), *np.maximum(shape, 1)), dtype=np.int64)
    for index, groups in enumerate(found):
        for place, group in enumerate(groups):
            sets[index, place, : len(group)] = group
    return np.asarray(sets[rows])


def _members(sets: Ints, channels: Susceptibility) -> Bools:
    return np.asarray(sets[..., None] & 1 << np.arange(channels.hidden.shape[1]) > 0)


def _geometric_mean(rates: Floats, weights: Bools | Floats) -> Floats:
    """Over the last axis; 0 for an empty set."""
    logs = np.log(rates, out=np.full(rates.shape, _LOG_OF_ZERO), where=rates > 0)
    count = weights.sum(axis=-1)
    return np.asarray(np.exp((weights * logs).sum(axis=-1) / np.maximum(count, 1)) * (count > 0))


def _of_distinct(rates: Floats, members: Bools, identity: Floats) -> Floats | float:
    """The mean with like channels counted once, or to split a good channel would dilute a poor one beside it."""
    alike = identity[:, :, None] == identity[:, None, :]
    if alike.sum() == identity.size:
        return 0.0
    twins = members.astype(float) @ alike[:, None]
    return _geometric_mean(rates, members / np.maximum(twins, 1))
