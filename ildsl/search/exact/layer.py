"""Pairs the two sides of a layer: into bounds on the layer, into prices for a side, and into whole designs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import inf, isqrt

import numpy as np

from ildsl.compiler.fitness import Judge
from ildsl.compiler.timeline import Timeline
from ildsl.model.arrays import Bools, Floats, Ints, either
from ildsl.model.batch import CompiledLayer, LayerRows
from ildsl.model.loss import layer_failures
from ildsl.search.exact.meter import Meter
from ildsl.search.exact.points import QUADRANTS, RISING, Builds, Columns, Outline, Signs
from ildsl.search.exact.prices import Prices
from ildsl.search.exact.relaxation import Cloud, Surroundings
from ildsl.search.exact.side import SideSearch

ALARM, SHUTDOWN = 0, 1
# Limits are eased by this much wherever a bound applies them, so that rounding never prunes.
EASE = 1 + 1e-10
_MOST_PAIRS = 600_000


@dataclass(frozen=True)
class Pairs(Columns):
    """Designs of a layer, or points that stand for them. `parts` is [row, (alarm, shutdown, solver)].

    `pfd` is a lower bound on `pfd_avg`. The parts of a layer that is left out are -1.
    """

    fail_safe: Floats
    fail_dangerous: Floats
    cost: Floats
    pfd: Floats
    parts: Ints
    real: Bools

    @cached_property
    def cloud(self) -> Cloud:
        return Cloud.of(self.fail_safe, self.fail_dangerous, self.cost)


class LayerSearch:
    """`sides` starts as outlines, and ends as the builds that can win. The limits tighten as they do."""

    def __init__(self, layer: CompiledLayer, judge: Judge, meter: Meter) -> None:
        self.layer, self._judge, self._meter = layer, judge, meter
        target = layer.layer.target_sil
        constrained = (
            min(layer.pfd_limit, layer.fail_safe_limit, judge.all_down_limit) < 1 or layer.pfh_limit < inf
        )
        self.searches = [
            SideSearch(side, constrained, target, meter) for side in (layer.alarm, layer.shutdown)
        ]
        picks = np.array(list(product(*(table.allowed for table in layer.solver.tables))), dtype=np.int64)
        self._solver_rows = rows = layer.solver.rows(picks, np.zeros(len(picks), dtype=np.int64))
        self._solver_fail_safe, self._solver_pfd, self._solver_cost = layer.solver.failures(rows)
        self._solvers = np.flatnonzero(layer.solver.max_sil(rows.picks, rows.table) >= (target or 0))
        self._may_go = layer.layer.is_optional and layer.pfd_limit >= 1 and layer.pfh_limit == inf
        self.installed_cost = sum(search.least_cost for search in self.searches) + float(
            self._solver_cost.min()
        )
        self.least_cost = 0.0 if self._may_go else self.installed_cost
        self._outlines: list[Outline] = []
        self.builds: dict[int, Builds] = {}
        self.most_cost, self.most_pfd = inf, inf

    def begin(self, most_cost: float) -> None:
        self.most_cost, self.most_pfd, self.builds = most_cost, self.layer.pfd_limit * EASE, {}
        spare = most_cost - self.installed_cost
        # A lone layer prices its alarm's two figures in a known ratio, whatever its shutdown side is.
        alone = len(self._judge.layers) == 1
        prices = (self.layer.trip_price, self._judge.accident_price) if alone else None, None
        self._outlines = [
            search.outline((search.least_cost + spare) * EASE, known)
            for search, known in zip(self.searches, prices, strict=True)
        ]

    @property
    def outlines(self) -> list[Outline]:
        """Roughened where need be, so that the pairs stay few."""
        room = _MOST_PAIRS // len(self._solver_cost)
        most = max(isqrt(room), room // max(min(map(len, self._outlines)), 1))
        self._outlines = [each.fewer(most - 200) if len(each) > most else each for each in self._outlines]
        return self._outlines

    def settle(self, role: int, surroundings: Surroundings, ceiling: float) -> None:
        """Replaces a side's outline with that of its builds that can win."""
        prices = self._prices(role, surroundings, ceiling)
        self.builds[role] = self.searches[role].survivors(
            prices, self._possible_signs(role, surroundings, ceiling)
        )
        self._outlines[role] = self.builds[role].outline()

    def _possible_signs(self, role: int, surroundings: Surroundings, ceiling: float) -> list[Signs]:
        """If a winning design's total fell with one of a side's figures, it would still win with that figure at 1."""
        possible, sides = [RISING], list(self.outlines)
        for signs in QUADRANTS[1:]:
            sides[role] = self.outlines[role].corner(signs, 1, 1)
            if any(map(len, self._winning(sides, surroundings, ceiling))):
                possible.append(signs)
        return possible

    @property
    def _most_tripping(self) -> float:
        """FS is at least (1 - b) times the chance that either side acts for no cause, so that has a limit too."""
        solver = self._solver_pfd.max()
        worst = min(float(either(self.outlines[SHUTDOWN].missed.max(initial=0), solver)), self.most_pfd)
        return self.layer.fail_safe_limit * EASE / (1 - worst) if worst < 1 else inf

    def _pairs(self, alarm: Outline, shutdown: Outline) -> Iterator[Pairs]:
        """Every pairing that the limits allow."""
        most_tripping = self._most_tripping
        for solver in self._solvers:
            spurious, missed = self._solver_fail_safe[solver], self._solver_pfd[solver]
            for part in self._meter.parts(len(alarm), 4 * len(shutdown), passes=12):
                first = alarm[part]
                cost = first.cost[:, None] + (shutdown.cost + self._solver_cost[solver])
                pfd = either(first.least_missed[:, None], either(shutdown.least_missed, missed))
                allowed = (cost <= self.most_cost) & (pfd <= self.most_pfd)
                if most_tripping < 1:
                    tripping = either(
                        first.least_spurious[:, None], either(shutdown.least_spurious, spurious)
                    )
                    allowed &= tripping <= most_tripping
                one, other = np.nonzero(allowed)
                sides = (
                    (first.spurious[one], first.missed[one]),
                    (shutdown.spurious[other], shutdown.missed[other]),
                )
                fail_safe, fail_dangerous, _ = layer_failures(sides[0], (spurious, missed), sides[1])
                parts = np.column_stack([one + part.start, other, np.full(len(one), solver)])
                yield Pairs(
                    fail_safe,
                    fail_dangerous,
                    cost[allowed],
                    pfd[allowed],
                    parts,
                    np.ones(len(one), dtype=bool),
                )

    def _left_out(self) -> Pairs:
        nothing, certain = np.zeros(1), np.ones(1)
        return Pairs(nothing, certain, nothing, certain, np.full((1, 3), -1), certain > 0)[
            : int(self._may_go)
        ]

    def _gathered(self, parts: Iterator[Pairs], first: Pairs) -> Pairs:
        found, count = [first], 0
        for pairs in parts:
            found.append(pairs)
            count += len(pairs)
            self._meter.keep(8 * count)
        return Pairs.joined(found)

    def _winning(self, sides: list[Outline], surroundings: Surroundings, ceiling: float) -> Iterator[Pairs]:
        for pairs in self._pairs(*sides):
            yield pairs[surroundings.bound(pairs.fail_safe, pairs.fail_dangerous, pairs.cost) < ceiling]

    def sketch(self) -> Pairs:
        """Points that stand for all the layer's designs."""
        return self._gathered(self._pairs(*self.outlines), self._left_out())

    def designs(self, surroundings: Surroundings, ceiling: float) -> Pairs:
        """The designs that can win, once both sides are settled."""
        alarm, shutdown = self.builds[ALARM], self.builds[SHUTDOWN]

        def checked(pairs: Pairs) -> Pairs:
            pairs.real[:] = alarm.real[pairs.parts[:, ALARM]]
            return pairs[~pairs.real | (pairs.fail_safe <= self.layer.fail_safe_limit * EASE)]

        return self._gathered(
            map(checked, self._winning([alarm, shutdown], surroundings, ceiling)), self._left_out()
        )

    def _prices(self, role: int, surroundings: Surroundings, ceiling: float) -> Prices:
        """The total is linear in one side's two figures once a plane and the other side's point are fixed."""
        money = surroundings.multipliers.money
        alive = self._gathered(
            self._winning(self.outlines, surroundings, ceiling + surroundings.plane_error),
            self._left_out()[:0],
        )
        if not len(alive):
            return Prices(*np.zeros((6, 0)))
        planes = surroundings.planes(alive.fail_safe, alive.fail_dangerous, alive.cost, ceiling, self._meter)
        points, solver = np.divmod(
            np.unique(alive.parts[:, 1 - role] * len(self._solver_cost) + alive.parts[:, 2]),
            len(self._solver_cost),
        )
        own, other = self.outlines[role][np.unique(alive.parts[:, role])], self.outlines[1 - role][points]
        in_series = self._solver_fail_safe[solver], self._solver_pfd[solver]
        spent = other.cost + self._solver_cost[solver]

        def failures(spurious: float, missed: float) -> Floats:
            sides = [(other.spurious, other.missed)] * 2
            sides[role] = np.array(spurious), np.array(missed)
            return np.array(layer_failures(sides[ALARM], in_series, sides[SHUTDOWN])[:2])

        def most(limit: float, rest: Floats) -> Floats:
            return (limit - rest) / (1 - rest) * EASE if limit < 1 else np.full(len(rest), inf)

        base = failures(0, 0)
        slopes = failures(1, 0) - base, failures(0, 1) - base
        limits = (
            self.most_cost - spent,
            most(self._most_tripping, either(other.least_spurious, in_series[0])),
            most(self.most_pfd, either(other.least_missed, in_series[1])),
        )
        found = [Prices(*np.zeros((6, 0)))]
        for part in self._meter.parts(len(planes), 8 * len(other), passes=4):
            constant, on_failures = planes[part, :1], planes[part, 1:] / money
            slack = (ceiling - constant) / money - on_failures @ base - spent
            slack += 2e-9 * np.abs(on_failures) @ base  # Covers rounding where large terms cancel.
            columns = np.broadcast_arrays(slack, on_failures @ slopes[0], on_failures @ slopes[1], *limits)
            found.append(Prices(*(column.ravel() for column in columns)).won_by(own, self._meter))
            self._meter.keep(20 * sum(map(len, found)))
        return Prices.joined(found)

    def rows(self, parts: Ints) -> LayerRows:
        alarm, shutdown = (self.builds[role].rows(parts[:, role]) for role in (ALARM, SHUTDOWN))
        solver = self._solver_rows.take(np.maximum(parts[:, 2], 0))
        return LayerRows(
            alarm, self.layer.solver.rows(solver.picks * (parts[:, 2:] >= 0), solver.logic), shutdown
        )

    @cached_property
    def _timeline(self) -> Timeline:
        return Timeline([self.layer], self._judge.plant)

    def pfd_over_time(self, parts: Ints) -> Floats:
        means = np.zeros(len(parts))
        for part in self._meter.parts(
            len(parts), self._timeline.work // 8 + (1 << self.layer.alarm.size), passes=30
        ):
            means[part] = self._timeline.means([self.rows(parts[part])])[2]
        return means
