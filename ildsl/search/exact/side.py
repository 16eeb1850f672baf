"""Finds every build of one side that could still be part of a winning design."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from math import prod

import numpy as np

from ildsl.model.arrays import Floats, Ints
from ildsl.model.batch import Side
from ildsl.model.logic import fires
from ildsl.model.options import LEFT_OUT
from ildsl.search.exact.branching import branch
from ildsl.search.exact.foresight import FINE, ROUGH, Foresight
from ildsl.search.exact.logics import Logics
from ildsl.search.exact.meter import Meter
from ildsl.search.exact.points import QUADRANTS, RISING, Builds, Outline, Signs, undominated
from ildsl.search.exact.prices import Prices
from ildsl.search.pareto import front
from ildsl.spec.logic import ANY, is_monotone

# A side with no more builds than this is listed once, and needs no bound.
MOST_LISTED = 120_000
_SPEND_LEVELS = 48


class SideSearch:
    """`constrained` says that requirements may tell apart builds that money would rank, so none dominates."""

    def __init__(self, side: Side, constrained: bool, target_sil: int | None, meter: Meter) -> None:
        self.side, self._constrained, self._target_sil, self._meter = side, constrained, target_sil, meter
        self._efficient: dict[Signs, list[Ints]] = {}
        self._monotone = all(is_monotone(logic.table, side.size) for logic in side.logics)
        self.least_cost = float(sum(table.figures.cost[table.allowed].min() for table in side.tables))

    def efficient(self, signs: Signs) -> list[Ints]:
        """Each channel's options that none beats under prices of these signs, cheapest first."""
        if signs not in self._efficient:
            options = []
            for table in self.side.tables:
                spurious, missed, cost = (column[1:] for column in table.figures[:3])
                # Under `not`, a channel's failures can push either way.
                quadrants = (signs,) if self._monotone else QUADRANTS
                kept = 1 + np.unique(
                    np.concatenate([front(x * spurious, y * missed, cost) for x, y in quadrants])
                )
                options.append(
                    _by_cost(
                        np.append(kept, LEFT_OUT) if table.channel.is_optional else kept, table.figures.cost
                    )
                )
                self._meter.used += 100 * table.size
            self._efficient[signs] = options
        return self._efficient[signs]

    def _options(self, possible: Sequence[Signs]) -> list[Ints]:
        """Each channel's options that the best design may need, cheapest first."""
        tables = self.side.tables
        if self._constrained:
            return [_by_cost(table.allowed, table.figures.cost) for table in tables]
        unions = (
            np.unique(np.concatenate(each)) for each in zip(*map(self.efficient, possible), strict=True)
        )
        return [_by_cost(options, table.figures.cost) for options, table in zip(unions, tables, strict=True)]

    def _logics(self, possible: Sequence[Signs]) -> list[Logics]:
        return [
            Logics(self.side, i, self._constrained, (-1, -1) in possible)
            for i in range(len(self.side.logics))
        ]

    @cached_property
    def listing(self) -> Builds | None:
        """Every build that any prices could favour, if they are few."""
        cases = [QUADRANTS] if self._constrained else [(signs,) for signs in QUADRANTS]
        count = 0
        for possible in cases:
            options = self._options(possible)
            count += prod(map(len, options)) * sum(logics.width(options) for logics in self._logics(possible))
            if count > MOST_LISTED and self.side.size > 1:
                return None
        found = []
        for possible in cases:
            options = self._options(possible)
            picks = np.stack(np.meshgrid(*options, indexing="ij"), axis=-1).reshape(-1, self.side.size)
            parts = (
                self._builds(picks, logics, logics.width(options), ()) for logics in self._logics(possible)
            )
            found.append(self._thinned(list(chain(*parts)), possible))
        return self._distinct(found)

    def outline(self, dearest: float, prices: tuple[float, float] | None) -> Outline:
        """Of the builds that cost `dearest` at most. `prices` is the ratio of the two, where that is known."""
        if self.listing is not None:
            return self.listing[self.listing.cost <= dearest].outline()
        options, grid = self.efficient(RISING), (ROUGH, _SPEND_LEVELS)
        tables = (
            Foresight(self.side, logic, RISING, options, dearest, grid, self._meter)
            for logic in self.side.logics
        )
        points = Outline.joined([table.outline(prices) for table in tables])
        return (points if self._constrained else points.thinned()).with_corners(self._most_spurious, 1)

    @property
    def _most_spurious(self) -> float:
        if not self._monotone:
            return 1
        everything, worst = (
            (1 << self.side.size) - 1,
            [table.figures.fail_safe.max() for table in self.side.tables],
        )
        optional = any(table.channel.is_optional for table in self.side.tables)
        logics = (ANY if optional and logic.kind == "all" else logic for logic in self.side.logics)
        return max(float(fires(logic.resolve(self.side.size, everything), worst)) for logic in logics)

    def survivors(self, prices: Prices, possible: Sequence[Signs]) -> Builds:
        """The builds that can win under some row of the prices, less those that another build stands in for.

        The rows only bound the true prices, whose signs must be among the `possible` ones.
        """
        found, possible = [], QUADRANTS if self._constrained else possible
        for signs in QUADRANTS:
            if not len(quadrant := prices.of_signs(signs)):
                continue
            fine = quadrant.fewer(96)
            sieves = (fine.fewer(4), fine) if len(fine) > 8 else (fine,)
            if self.listing is None:
                found.append(self._search(signs, sieves, possible))
            else:
                found.append(self.listing[_sifted(self.listing, sieves, self._meter)])
        return self._thinned([self._distinct(found)], possible)

    def _search(self, signs: Signs, sieves: Sequence[Prices], possible: Sequence[Signs]) -> Builds:
        found: list[Builds] = []
        kept = fresh = 0
        options = self._options(possible)
        for logics in self._logics(possible):
            logic, grid, width = self.side.logics[logics.index], (FINE, _SPEND_LEVELS), logics.width(options)
            table = Foresight(
                self.side, logic, signs, self.efficient(signs), sieves[-1].dearest, grid, self._meter
            )
            for picks in branch(self.side, table, options, sieves, self._meter):
                for builds in self._builds(picks, logics, width, sieves):
                    found.append(builds)
                    fresh += len(builds)
                    if fresh > max(kept, 20_000):
                        found = [self._thinned(found, possible)]
                        kept, fresh = len(found[0]), 0
                        self._meter.keep(4 * kept * (8 + self.side.size + builds.table.shape[1] / 8))
        return self._thinned(found, possible)

    def _builds(self, picks: Ints, logics: Logics, width: int, sieves: Sequence[Prices]) -> Iterator[Builds]:
        """Completes hardware with logic."""
        picks = picks[picks.any(axis=1)]
        for part in self._meter.parts(len(picks), width, passes=0):
            chosen = picks[part]
            cost, menus = self.side.gather(chosen)[2], logics.menus(chosen)
            for menu in menus:
                self._meter.spend(40 * (menu.spurious.size + (len(chosen) << self.side.size)))
                rows, cells = np.nonzero(np.broadcast_to(menu.valid, menu.spurious.shape))
                figures = np.minimum(menu.spurious[rows, cells], 1), np.minimum(menu.missed[rows, cells], 1)
                least = figures if menu.real else tuple(floor[rows] for floor in menus[0].floors())
                points = Outline(*figures, cost[rows], *least)
                kept = _sifted(points, sieves, self._meter)
                for few in self._meter.parts(len(kept), 1 << self.side.size, passes=5):
                    each = kept[few]
                    hardware, table = chosen[rows[each]], menu.table(rows[each], cells[each])
                    builds = Builds(
                        **vars(points[each]),
                        picks=hardware,
                        logic=np.full(len(each), logics.index),
                        table=np.packbits(table, axis=1),
                        real=np.full(len(each), menu.real),
                    )
                    yield (
                        builds[self.side.max_sil(hardware, table) >= self._target_sil]
                        if self._target_sil
                        else builds
                    )

    def _thinned(self, found: list[Builds], possible: Sequence[Signs]) -> Builds:
        builds = Builds.joined([Builds.none(self.side.size), *found])
        if self._constrained:
            return builds
        self._meter.spend(150 * len(builds) * len(possible))
        fronts = [
            undominated(x * builds.spurious, y * builds.missed, builds.cost, builds.real) for x, y in possible
        ]
        return builds[np.unique(np.concatenate(fronts))]

    def _distinct(self, found: list[Builds]) -> Builds:
        builds = Builds.joined([Builds.none(self.side.size), *found])
        if len(found) < 2 or not len(builds):
            return builds
        figures = np.column_stack([builds.picks, builds.logic, builds.real, builds.spurious, builds.missed])
        keys = np.hstack([figures.view(np.uint8), builds.table])
        return builds[np.sort(np.unique(keys.view(f"V{keys.shape[1]}"), return_index=True)[1])]


def _by_cost(options: Ints, cost: Floats) -> Ints:
    return options[np.argsort(cost[options], kind="stable")]


def _sifted(points: Outline, sieves: Sequence[Prices], meter: Meter) -> Ints:
    """The points that every sieve admits. The coarse one comes first, as it is quick."""
    kept = np.arange(len(points))
    for prices in sieves:
        kept = kept[prices.admit(points[kept], meter)]
    return kept
