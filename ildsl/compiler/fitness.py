"""The total of each design in a batch, and how far it is from meeting the budget and the requirements."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from ildsl.model.arrays import Floats, Ints
from ildsl.model.batch import Batch
from ildsl.model.plant import PlantFigures, PlantModel
from ildsl.model.requirements import Limits, allowance, frequency_limit
from ildsl.model.timeline import Timeline, chance_of_all_down, over_time


@dataclass(frozen=True)
class Scores:
    """`excess` is 0 for a design that meets everything, and grows with the factors by which it misses."""

    total: Floats
    excess: Floats

    def ranking(self) -> Ints:
        """Best first; the earlier row wins a tie."""
        return np.lexsort((self.total, self.excess))


def _over(value: Floats, limit: float) -> Floats:
    if limit == inf:
        return np.zeros(value.shape)
    return np.where(value > limit, 1e-9 + np.log(value.clip(1e-300, 1e30)) - np.log(limit + 1e-300), 0)


class Judge:
    """Scores batches with the figures and the verdicts of `evaluate_design`."""

    def __init__(self, model: PlantModel) -> None:
        self.model, plant = model, model.plant
        self.limits = [Limits.of(layer.layer, plant) for layer in model.layers]
        self.budget, self.frequency_limit = allowance(plant.budget), frequency_limit(plant)
        self.minds_time = self.frequency_limit < inf or any(each.minds_time for each in self.limits)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.model.tables, self.model.plant.life)

    @cached_property
    def worst_total(self) -> float:
        """Above the total of any design."""
        model = self.model
        dearest = sum(table.figures.cost.max() for table in model.tables) + model.scenarios.costs.sum()
        accidents = 2 * model.accident_price * sum(cause.frequency for cause in model.scenarios.causes)
        return 1 + 1.001 * float(dearest + accidents + sum(layer.trip_price for layer in model.layers))

    @cached_property
    def work(self) -> int:
        """Roughly the array cells that scoring one design takes."""
        cells = sum((8 << side.size) + 30 * side.size for layer in self.model.layers for side in layer.sides)
        states = 1 << min(len(self.model.events) + len(self.model.shared), 4)
        return 30 + states * (cells + (self.timeline.work if self.minds_time else 0))

    @property
    def rows_at_once(self) -> int:
        return max(3_000_000 // self.work, 1)

    def score(self, batch: Batch, to_beat: float = inf) -> Scores:
        """A design whose total is not under `to_beat` may be spared the curves, and get an excess for that alone."""
        figures, groups = PlantFigures(self.model, batch), self.model.scenarios.groups
        total, excess = figures.total, _over(figures.cost, self.budget)
        for limits, sides, fail_safe, pfd in zip(
            self.limits, figures.sides, figures.fail_safe, figures.pfd, strict=True
        ):
            excess += _over(fail_safe, limits.fail_safe) + _over(pfd, limits.pfd)
            if limits.pfh < inf:
                excess += _over(np.sum([side.frequency for side in sides], axis=0), limits.pfh)
            if limits.sil:
                excess += sum(np.maximum(limits.sil - side.max_sil, 0) for side in sides)
        if self.frequency_limit < inf:
            down = [figures.pfd[list(group)].prod(axis=0) + figures.added(group) for group in groups]
            excess += _over((figures.demands * np.minimum(down, 1)).sum(axis=0), self.frequency_limit)
        if self.minds_time:
            # Curves are slow: a design that already fails is spared them, and ranks behind the others.
            passing = np.flatnonzero((excess == 0) & (total < to_beat))
            excess += 1
            if len(passing):
                excess[passing] = self._excess_over_time(PlantFigures(self.model, batch.take(passing)))
        return Scores(total, excess)

    def _excess_over_time(self, figures: PlantFigures) -> Floats:
        groups = self.model.scenarios.groups if self.frequency_limit < inf else []
        means = over_time(figures, self.timeline, groups, [each.pfh < inf for each in self.limits])
        excess = np.zeros(figures.batch.size)
        for limits, pfd, frequency in zip(self.limits, means.pfd, means.frequency, strict=True):
            excess += _over(pfd, limits.pfd) + _over(frequency, limits.pfh)
        if groups:
            down = [chance_of_all_down(figures, means, group) for group in groups]
            excess += _over((figures.demands * down).sum(axis=0), self.frequency_limit)
        return excess
