"""Branches on one channel at a time, many nodes at once, and drops those that foresight rules out."""

from collections.abc import Iterator, Sequence

import numpy as np

from ildsl.model.arrays import Bools, Floats, Ints
from ildsl.model.batch import Side
from ildsl.search.exact.foresight import Foresight, Rays
from ildsl.search.exact.meter import Meter
from ildsl.search.exact.points import Outline
from ildsl.search.exact.prices import Prices

_NODES_AT_ONCE = 512
_MOST_RAYS = 12


class _Bound:
    """Risk is looked up along a few rays of prices, and each row of prices is a mix of two of them."""

    def __init__(self, sieves: Sequence[Prices], meter: Meter) -> None:
        self._sieves, self._meter = sieves, meter
        prices = sieves[-1]
        both = (prices.on_spurious != 0) & (prices.on_missed != 0)
        ratios = np.unique(np.abs(prices.on_spurious[both] / prices.on_missed[both]).clip(1e-30, 1e30))
        if len(ratios):
            span = np.log(ratios[-1] / ratios[0])
            count = 1 if span < 1e-10 else min(2 + int(span / 0.7), _MOST_RAYS)
            ratios = np.geomspace(ratios[0] * (1 - 1e-12), ratios[-1], count)
        rays = Rays(ratios)
        mixes = [self._mix(rays, each) for each in sieves]
        # The two axes give the least spurious and the least missed figure, which requirements limit.
        used = np.asarray(np.vstack(mixes).any(axis=0))
        used[0] |= np.isfinite(prices.most_missed).any()
        used[-1] |= np.isfinite(prices.most_spurious).any()
        self._axes = used[-1], used[0]
        self._mixes = [mix[:, used] for mix in mixes]
        self.rays = np.column_stack([rays.spurious, rays.missed])[used]

    @staticmethod
    def _mix(rays: Rays, prices: Prices) -> Floats:
        on_spurious = np.abs(prices.on_spurious)
        ray, lower, upper = rays.split(on_spurious, np.abs(prices.on_missed))
        mix = np.zeros((len(prices), len(rays)))
        mix[np.arange(len(prices)), ray] = lower
        mix[np.arange(len(prices)), ray + 1] = np.where(
            upper * rays.spurious[ray + 1] > 1e-9 * on_spurious, upper, 0
        )
        return mix

    def admits(self, risk: Floats, cost: Floats) -> Bools:
        """From risk as [ray, case] to the cases that can win."""
        kept, nothing = np.arange(len(cost)), np.zeros(len(cost))
        least = risk[-1] if self._axes[0] else nothing, risk[0] if self._axes[1] else nothing
        cases = Outline(nothing, nothing, cost, *least)
        for prices, mix in zip(self._sieves, self._mixes, strict=True):
            wins = np.zeros(len(kept), dtype=bool)
            for part in self._meter.parts(len(kept), len(prices), passes=2):
                rows = part if len(kept) == len(cost) else kept[part]
                wins[part] = prices.wins(cases[rows], mix @ risk[:, rows]).any(axis=0)
            kept = kept[wins]
        admitted = np.zeros(len(cost), dtype=bool)
        admitted[kept] = True
        return admitted


def branch(
    side: Side, table: Foresight, options: Sequence[Ints], sieves: Sequence[Prices], meter: Meter
) -> Iterator[Ints]:
    """Whole choices of hardware that can win, as [row, channel]."""
    bound, dearest = _Bound(sieves, meter), sieves[-1].dearest

    def children(picks: Ints, spent: Floats) -> tuple[Ints, Floats]:
        depth = picks.shape[1]
        choices, costs = options[depth], side.tables[depth].figures.cost
        reach = dearest - spent.min() - table.least_cost[depth + 1]
        choices = choices[costs[choices] <= reach * (1 + 1e-12)]
        weights = table.weights(picks, bound.rays)
        rays, count, width = weights.shape
        parents, chosen = [choices[:0]], [choices[:0]]
        for part in meter.parts(len(choices), (rays * count + 4 * width) * len(table.spends), passes=0):
            few = choices[part]
            spends = table.spends[: max(np.searchsorted(table.spends, reach - costs[few[0]], "right"), 1)]
            after = table.after(depth, few, len(spends)).reshape(len(few), width, len(spends))
            risk = (weights[:, None] @ after).reshape(rays, len(few) * count * len(spends))
            meter.spend(risk.size * (4 + width / 16))
            cost = costs[few, None, None] + spent[:, None] + (table.least_cost[depth + 1] + spends)
            option, parent = np.nonzero(bound.admits(risk, cost.ravel()).reshape(cost.shape).any(axis=2))
            parents.append(parent)
            chosen.append(few[option])
        parent, option = np.concatenate(parents), np.concatenate(chosen)
        meter.keep(len(parent) * side.size * side.size)
        return np.column_stack([picks[parent], option]), spent[parent] + costs[option]

    def descend(picks: Ints, spent: Floats) -> Iterator[Ints]:
        if picks.shape[1] == side.size:
            yield picks
            return
        by_cost = np.argsort(spent, kind="stable")
        for start in range(0, len(picks), _NODES_AT_ONCE):
            nodes = by_cost[start : start + _NODES_AT_ONCE]
            yield from descend(*children(picks[nodes], spent[nodes]))

    return descend(np.zeros((1, 0), dtype=np.int64), np.zeros(1))
