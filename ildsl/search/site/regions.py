"""What is known of a hazard that is too large to enumerate, from searches of one case at a time.

A region holds the designs of one case, in a range of cost, that no search has yet ruled out. Its corners stand in
for them in the priced bound. Costs and totals here include the shared channels, as the hazard's own search does.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from math import inf
from typing import NamedTuple

import numpy as np

from ildsl.model.arrays import Floats


class Cut(NamedTuple):
    """No design has weight * loss + cost under `least`. The weight is above 0."""

    weight: float
    least: float


@dataclass(frozen=True)
class Region:
    """The first cut has the weight 1. `misses` counts the searches that ended without a proof."""

    case: int
    low: float
    high: float
    cuts: tuple[Cut, ...]
    misses: int = 0

    def cut(self, weight: float, least: float) -> "Region":
        if weight == 0:
            return replace(self, low=max(self.low, least))
        return replace(self, cuts=(*self.cuts, Cut(weight, least)))

    @cached_property
    def corners(self) -> tuple[Floats, Floats]:
        """Costs and losses. At any weight up to 1, one of them has a value that no design here is under."""
        crossings = (
            (a.least * b.weight - b.least * a.weight) / (b.weight - a.weight)
            for a, b in combinations(self.cuts, 2)
            if a.weight != b.weight
        )
        cost = np.array(
            [self.low, *(each for each in (*crossings, self.high) if self.low < each <= self.high)]
        )
        cost = cost[cost < inf]
        return cost, np.max([(each.least - cost) / each.weight for each in self.cuts], axis=0)

    def least(self, weight: float) -> float:
        cost, loss = self.corners
        return float((weight * loss + cost).min())

    def dearest_under(self, weight: float, ceiling: float) -> float:
        """No design here that costs more has a value under the ceiling."""
        limits = (
            (ceiling - weight * each.least / each.weight) / (1 - weight / each.weight)
            for each in self.cuts
            if each.weight > weight
        )
        return min([self.high, *limits])
