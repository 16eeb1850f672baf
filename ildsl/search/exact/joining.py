"""Joins the layers' designs from the last one back, and offers the cheapest whole designs to the run."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from ildsl.model.arrays import Bools, Floats, Ints
from ildsl.search.exact.layer import EASE, LayerSearch, Pairs
from ildsl.search.exact.meter import Meter
from ildsl.search.exact.points import Columns, undominated
from ildsl.search.exact.relaxation import Multipliers, Relaxation, Surroundings, fit
from ildsl.search.run import Run


@dataclass(frozen=True)
class _Tails(Columns):
    """Designs of the layers from some layer on. `chosen` is [row, layer]; the rest are sums and products."""

    trip_loss: Floats
    fail_dangerous: Floats
    cost: Floats
    pfd: Floats
    real: Bools
    chosen: Ints


class Join:
    def __init__(self, run: Run, layers: Sequence[LayerSearch], ceiling: float, meter: Meter) -> None:
        self._run, self._judge, self._meter = run, run.problem.judge, meter
        self._layers, self._ceiling = layers, ceiling
        # The accident frequency depends on when each layer is down, which no summary of a layer tells.
        self._may_dominate = self._judge.all_down_limit >= 1 and all(e.layer.pfh_limit == inf for e in layers)

    def best(self, surroundings: Sequence[Surroundings]) -> float:
        """A lower bound on every total, which is the ceiling if no design is under it."""
        designs = [
            layer.designs(each, self._ceiling) for layer, each in zip(self._layers, surroundings, strict=True)
        ]
        bounds: list[Relaxation] = []
        if len(designs) > 1:
            designs, bounds = self._narrowed(designs, surroundings[0].multipliers)
        if bounds:
            designs = [self._needed(index, each) for index, each in enumerate(designs)]
            designs, bounds = self._narrowed(designs, bounds[0].multipliers)
        if not all(map(len, designs)):
            return self._ceiling
        tails = _Tails(
            np.zeros(1),
            np.ones(1),
            np.zeros(1),
            np.ones(1),
            np.ones(1, dtype=bool),
            np.zeros((1, 0), dtype=np.int64),
        )
        for index in reversed(range(len(designs))):
            tails = self._extended(tails, designs[: index + 1], bounds)
        return min(self._offer(tails[tails.real], designs), self._total(tails[~tails.real]).min(initial=inf))

    def _narrowed(self, designs: list[Pairs], best: Multipliers) -> tuple[list[Pairs], list[Relaxation]]:
        """Drops designs that some multipliers rule out, again and again, as each round tightens the next."""
        while all(map(len, designs)):
            before, clouds = sum(map(len, designs)), [each.cloud for each in designs]
            best = fit(self._judge, clouds, best, 0.5, self._ceiling, self._meter)
            risk, money = best.risk, best.money
            nearby = [Multipliers(risk * factor, money) for factor in (0.5, 2, 0.15, 6) if risk]
            if self._judge.budget < inf:
                nearby += [
                    Multipliers(risk * more / money, more) for more in (money / 2, 2 * money) if more >= 1
                ]
            bounds = [Relaxation(self._judge, clouds, each, self._meter) for each in (best, *nearby)]
            self._meter.spend(60 * before * len(bounds))
            for bound in bounds:
                designs = [
                    each[
                        bound.around(i).bound(each.fail_safe, each.fail_dangerous, each.cost) < self._ceiling
                    ]
                    for i, each in enumerate(designs)
                ]
            if sum(map(len, designs)) > 0.7 * before:
                return designs, bounds
        return designs, []

    def _needed(self, index: int, designs: Pairs) -> Pairs:
        """The designs that meet the layer's limit over time too, less those that such a design dominates."""
        layer = self._layers[index]
        later = max((each.layer.trip_price for each in self._layers[index + 1 :]), default=0)
        # A trip of a cheap layer can forestall a dearer one, and then more of them is better.
        directions = (1,) if layer.layer.trip_price >= later else (1, -1)
        checked = ~designs.real | (layer.most_pfd >= 1)
        while True:
            kept = np.arange(len(designs))
            if self._may_dominate:
                self._meter.spend(150 * len(designs) * len(directions))
                fronts = (
                    undominated(sign * designs.fail_safe, designs.fail_dangerous, designs.cost, designs.real)
                    for sign in directions
                )
                kept = np.unique(np.concatenate(list(fronts)))
            if not len(rows := kept[~checked[kept]]):
                return designs[kept]
            designs.pfd[rows] = np.maximum(designs.pfd[rows], layer.pfd_over_time(designs.parts[rows]))
            checked[rows] = True
            passing = designs.pfd <= layer.most_pfd
            designs, checked = designs[passing], checked[passing]

    def _extended(self, tails: _Tails, designs: Sequence[Pairs], bounds: Sequence[Relaxation]) -> _Tails:
        """Puts each design of the last of these layers before each tail."""
        *earlier, layer = designs
        index, price = len(earlier), self._layers[len(earlier)].layer.trip_price
        most_cost = self._judge.budget * EASE - sum(each.cost.min() for each in earlier)
        least_pfd = np.prod([each.pfd.min() for each in earlier])
        found, count, thinned = [], 0, 0
        for part in self._meter.parts(max(len(tails), 1), 4 * len(layer), passes=10):
            few = tails[part]
            trip_loss = price * layer.fail_safe + (1 - layer.fail_safe) * few.trip_loss[:, None]
            figures = (
                trip_loss,
                few.fail_dangerous[:, None] * layer.fail_dangerous,
                few.cost[:, None] + layer.cost,
            )
            if index:
                winning = bounds[0].with_tail(index, *figures) < self._ceiling
            else:
                winning = figures[0] + self._judge.accident_price * figures[1] + figures[2] < self._ceiling
            tail, design = np.nonzero(winning & (figures[2] <= most_cost))
            new = _Tails(
                trip_loss[tail, design],
                figures[1][tail, design],
                figures[2][tail, design],
                few.pfd[tail] * layer.pfd[design],
                few.real[tail] & layer.real[design],
                np.column_stack([design, few.chosen[tail]]),
            )
            new = new[new.pfd * least_pfd <= self._judge.all_down_limit * EASE]
            for bound in bounds[1:] if index else ():
                self._meter.spend(60 * len(new))
                new = new[bound.with_tail(index, new.trip_loss, new.fail_dangerous, new.cost) < self._ceiling]
            found.append(new)
            count += len(new)
            if count > 200_000 + 2 * thinned:
                found = [self._thinned(found, index)]
                count = thinned = len(found[0])
            self._meter.keep(count * (5 + len(self._layers)))
        return self._thinned(found, index)

    def _thinned(self, found: list[_Tails], index: int) -> _Tails:
        """The total only rises with a tail's trip loss, FD and cost."""
        tails = _Tails.joined(found)
        if not self._may_dominate or len(self._layers) == 1:
            return tails
        self._meter.spend(150 * len(tails))
        if index == 0:
            # A few of the best, in case rounding at the very edge of a limit fails the first.
            order = np.argsort(self._total(tails), kind="stable")
            return tails[np.append(order[tails.real[order]][:1000], order[~tails.real[order]][:1])]
        return tails[undominated(tails.trip_loss, tails.fail_dangerous, tails.cost, tails.real)]

    def _total(self, tails: _Tails) -> Floats:
        return tails.trip_loss + self._judge.accident_price * tails.fail_dangerous + tails.cost

    def _offer(self, tails: _Tails, designs: Sequence[Pairs]) -> float:
        """Tries whole designs from the cheapest up. Returns a bound on all that can pass."""
        totals = self._total(tails)
        order, start, count = np.argsort(totals, kind="stable"), 0, 4
        while start < len(order):
            chosen = tails.chosen[order[start : start + count]]
            self._meter.spend(3 * self._judge.work * len(chosen))
            columns = zip(self._layers, designs, chosen.T, strict=True)
            scores = self._run.offer([layer.rows(each.parts[rows]) for layer, each, rows in columns])
            if (scores.excess == 0).any():
                return float(scores.total[scores.excess == 0].min())
            start, count = start + count, min(4 * count, self._judge.rows_at_once)
        return self._ceiling
