"""The multiple-choice knapsack over some of the candidates, as a mixed-integer program for HiGHS.

A binary stands for each point, and one for each option of a shared channel. A hazard takes one point. Its points
with some option sum to that option's binary, which bears the channel's cost once.
"""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ildsl.model.arrays import Floats, Ints
from ildsl.search.site.pricing import Candidates, Goal
from ildsl.workers import Poll

# Effort is counted in nodes, so that a result repeats on any machine.
_MOST_NODES = 20_000
# HiGHS's tolerances are absolute, so each row is scaled to have this for its largest number.
_SCALE = 1e5
# Within those tolerances it may still pass the budget. That selection is then ruled out, this many times at most.
_MOST_CUTS = 8


class Answer(NamedTuple):
    """`places` are in the table of candidates. No selection of the given points has a value under `bound`."""

    places: Ints | None
    bound: float


@dataclass(frozen=True)
class Program:
    """The columns are the points at `places`, then the options. Equation i sums to 1 for i < `hazards`, else to 0.

    Every selection has `base` on top of its columns' values, and `room` is what the budget leaves for their costs.
    """

    places: Ints
    hazards: int
    values: Floats
    costs: Floats
    base: float
    room: float
    entries: tuple[Floats, tuple[Ints, Ints]]
    equations: int

    @classmethod
    def of(cls, candidates: Candidates, places: Ints, goal: Goal) -> "Program":
        """`places` rises, and has some of every hazard."""
        sharing, hazard = candidates.sharing, candidates.hazards(places)
        starts = np.searchsorted(hazard, np.arange(len(sharing.scopes) + 1))
        # For each shared channel and each hazard that uses it: the hazard's columns, and the option of each.
        uses: list[list[tuple[Ints, Ints]]] = [[] for _ in sharing.costs]
        for index, scope in enumerate(sharing.scopes):
            own = np.arange(starts[index], starts[index + 1])
            for channel, options in zip(
                scope, sharing.options(index, candidates.case[places[own]]), strict=True
            ):
                uses[channel].append((own, options))

        # Each choice counts from its least, so that the numbers are differences and not totals.
        cost = candidates.cost[places]
        figures = np.array([goal.weight * candidates.loss[places] + cost, cost])
        least = np.minimum.reduceat(figures, starts[:-1], axis=1)
        columns, base = [figures - least[:, hazard]], least.sum(axis=1)
        entries = [(np.ones(len(places)), hazard, np.arange(len(places)))]
        equations, width = len(sharing.scopes), len(places)
        for costs, users in zip(sharing.costs, uses, strict=True):
            offered = np.unique(np.concatenate([options for _, options in users]))
            each = np.arange(len(offered))
            for own, options in users:
                entries.append((np.ones(len(own)), equations + np.searchsorted(offered, options), own))
                entries.append((-np.ones(len(each)), equations + each, width + each))
                equations += len(each)
            columns.append(np.tile(costs[offered] - costs[offered].min(), (2, 1)))
            base, width = base + costs[offered].min(), width + len(each)
        data, row, column = map(np.concatenate, zip(*entries, strict=True))
        values, costs = np.hstack(columns)
        room = goal.budget - float(base[1])
        return cls(
            places, len(sharing.scopes), values, costs, float(base[0]), room, (data, (row, column)), equations
        )

    def solve(self, gap: float, seconds: float, poll: Poll) -> Answer:
        """`gap` is the amount by which the answer may miss the least value."""
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

        sums = (np.arange(self.equations) < self.hazards).astype(float)
        matrix = csr_array(self.entries, shape=(self.equations, len(self.values)))
        to_value, to_cost = (_SCALE / (each.max() or 1) for each in (self.values, self.costs))
        constraints = [
            LinearConstraint(matrix, sums, sums),
            LinearConstraint(self.costs * to_cost, ub=self.room * to_cost),
        ]
        # HiGHS takes the gap as a share of the objective, which is at most this.
        options: Any = {"mip_rel_gap": gap / (self._most_value() or 1), "node_limit": _MOST_NODES}
        options |= {"time_limit": max(seconds, 0.0)} if seconds < inf else {}
        bound = -inf
        for _ in range(_MOST_CUTS):
            with _silence():
                found = milp(
                    self.values * to_value,
                    integrality=np.ones(len(self.values), dtype=int),
                    bounds=Bounds(0, 1),
                    constraints=constraints,
                    options=options,
                )
            if found.status == 2:
                return Answer(None, inf)
            if found.x is None:
                break
            bound, taken = max(bound, self.base + found.mip_dual_bound / to_value), found.x > 0.5
            if self.costs[taken].sum() <= self.room:
                return Answer(self.places[taken[: len(self.places)]], bound)
            constraints.append(LinearConstraint(taken.astype(float), ub=taken.sum() - 1))
            poll()
        return Answer(None, bound)

    def _most_value(self) -> float:
        points = len(self.places)
        most = np.zeros(self.hazards)
        np.maximum.at(most, self.entries[1][0][:points], self.values[:points])
        return float(most.sum() + self.values[points:].sum())


@contextmanager
def _silence() -> Iterator[None]:
    """Some releases of HiGHS print a debugging line whatever they are told, which would spoil `--json`."""
    flush = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush
    flush(None)
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        before = os.dup(1)
        try:
            os.dup2(nowhere.fileno(), 1)
            yield
        finally:
            flush(None)
            os.dup2(before, 1)
            os.close(before)
