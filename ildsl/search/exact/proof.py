"""The exact search: passes that each find the best design under a ceiling, or show that there is none."""

from math import prod

import numpy as np

from ildsl.search.exact.joining import Join
from ildsl.search.exact.layer import ALARM, EASE, SHUTDOWN, LayerSearch, Pairs
from ildsl.search.exact.meter import WORK_LIMIT, Meter, OutOfWorkError
from ildsl.search.exact.relaxation import Multipliers, Relaxation, Surroundings, fit
from ildsl.search.run import Run

# `optimal` means that no design is cheaper by this share. The search itself works ten times finer.
TOLERANCE = 1e-6


def is_proved(run: Run) -> bool:
    """Whether the run's design is optimal or, if it has none, that there is none."""
    goal = run.problem.judge.worst_total if run.total is None else run.total * (1 - TOLERANCE)
    return run.lower_bound is not None and run.lower_bound >= goal


def _goal(run: Run) -> float:
    """The ceiling whose pass ends the search."""
    return run.problem.judge.worst_total if run.total is None else run.total * (1 - TOLERANCE / 10)


def prove(run: Run) -> None:
    """Tries the best total itself as the ceiling. If that takes too long, climbs to it from the bound.

    A pass under a low ceiling is quick, and raises the bound to that ceiling or finds the optimum.
    """
    meter = Meter(run)
    layers = [LayerSearch(layer, run.problem.judge, meter) for layer in run.problem.layers]
    cleared, stride, allowance = 0.0, 1.0, WORK_LIMIT / 16
    while meter.used < meter.limit and stride > 1e-3:
        goal = _goal(run)
        floor = max(cleared, run.lower_bound or 0, goal * 1e-9)
        if floor >= goal or is_proved(run):
            return
        ceiling = goal if stride >= 1 else floor * (goal / floor) ** stride
        started, meter.stop_at = meter.used, min(meter.used + allowance, meter.limit)
        try:
            _raise_bound(run, _Pass(run, layers, ceiling, meter).best(), exactly=run.total is None)
        except OutOfWorkError:
            stride, allowance = stride / 3, allowance * 2
        else:
            cleared, stride = ceiling, stride * (3 if meter.used - started < allowance / 8 else 1.2)


def _raise_bound(run: Run, bound: float, exactly: bool = False) -> None:
    """Rounding in the sums must not lift the bound over the optimum."""
    infeasible = exactly and bound >= run.problem.judge.worst_total
    run.lower_bound = max(run.lower_bound or 0, bound if infeasible else bound * (1 - 1e-9))


class _Pass:
    def __init__(self, run: Run, layers: list[LayerSearch], ceiling: float, meter: Meter) -> None:
        self._run, self._judge, self._meter = run, run.problem.judge, meter
        self._layers, self._ceiling = layers, ceiling
        self._multipliers: Multipliers | None = None

    def best(self) -> float:
        """Offers the run the best design under the ceiling. Returns a lower bound on every total."""
        judge, layers, ceiling = self._judge, self._layers, self._ceiling
        spare = min(ceiling, judge.budget * EASE) - sum(layer.least_cost for layer in layers)
        for layer in layers:
            layer.begin(layer.least_cost + spare)
        sketches = [layer.sketch() for layer in layers]

        # Small sides first: each that is settled sharpens the prices for the next.
        sides = [(index, role) for index in range(len(layers)) for role in (SHUTDOWN, ALARM)]
        sides.sort(key=lambda side: layers[side[0]].searches[side[1]].side.combinations)
        for index, role in sides:
            if not all(map(len, sketches)):
                return ceiling
            bound, surroundings = self._relax(sketches)
            if bound >= ceiling:
                return ceiling
            _raise_bound(self._run, bound)
            self._tighten(sketches)
            layers[index].settle(role, surroundings[index], ceiling)
            sketches[index] = layers[index].sketch()
            self._try_out(index, role)
            ceiling = min(ceiling, _goal(self._run))
        return Join(self._run, layers, ceiling, self._meter).best(surroundings)

    def _try_out(self, index: int, role: int) -> None:
        """Puts each build of a settled side into the best design. A gain lowers the ceiling for the other sides."""
        best, builds = self._run.nearest, self._layers[index].builds[role]
        if best is None or not best[index].installed[0] or not 0 < len(builds) <= self._judge.rows_at_once:
            return
        self._meter.spend(len(builds) * self._judge.work)
        batch = [rows.take(np.zeros(len(builds), dtype=np.int64)) for rows in best]
        side = builds.rows(np.arange(len(builds)))
        batch[index] = (
            batch[index]._replace(alarm=side) if role == ALARM else batch[index]._replace(shutdown=side)
        )
        self._run.offer(batch)

    def _relax(self, sketches: list[Pairs]) -> tuple[float, list[Surroundings]]:
        judge = self._judge
        if len(sketches) == 1:
            alone, (sketch,) = Surroundings.alone(judge), sketches
            return float(alone.bound(sketch.fail_safe, sketch.fail_dangerous, sketch.cost).min()), [alone]
        clouds = [sketch.cloud for sketch in sketches]
        if self._multipliers is None:
            risky = judge.accident_price > 0 or judge.all_down_limit < 1
            start = Multipliers(0.05 * self._ceiling * risky, 1)
            self._multipliers = fit(judge, clouds, start, 2, self._ceiling, self._meter)
        relaxation = Relaxation(judge, clouds, self._multipliers, self._meter)
        return relaxation.bound, [relaxation.around(index) for index in range(len(clouds))]

    def _tighten(self, sketches: list[Pairs]) -> None:
        """A layer gets what the others leave, at their best, of the budget and of the accident frequency."""
        for index, layer in enumerate(self._layers):
            others = sketches[:index] + sketches[index + 1 :]
            left = self._judge.budget * EASE - sum(each.cost.min() for each in others)
            layer.most_cost = min(layer.most_cost, left)
            if (least := prod(float(each.pfd.min()) for each in others)) > 0:
                layer.most_pfd = min(layer.most_pfd, self._judge.all_down_limit * EASE / least)
