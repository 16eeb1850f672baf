"""The total of each design in a batch, and how far it is from meeting the budget and the requirements."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from ildsl.compiler.timeline import Timeline
from ildsl.model.arrays import Floats, Ints
from ildsl.model.batch import Batch, CompiledLayer, LayerRows
from ildsl.model.loss import accident_price, layer_failures, losses
from ildsl.model.requirements import allowance, frequency_limit
from ildsl.spec.plant import Plant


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
    return np.where(value > limit, 1e-9 + np.log(value + 1e-300) - np.log(limit + 1e-300), 0)


def layer_figures(layer: CompiledLayer, rows: LayerRows) -> tuple[Floats, Floats, Floats, Floats]:
    """FS, FD, the PFD from means and the cost of each row."""
    sides = [side.failures(chosen) for side, chosen in zip(layer.sides, rows, strict=True)]
    return *layer_failures(*(each[:2] for each in sides)), np.sum([each[2] for each in sides], axis=0)


def _sil_shortfall(layer: CompiledLayer, rows: LayerRows, target: int) -> Ints:
    allowed = [side.max_sil(each.picks, each.table) for side, each in zip(layer.sides, rows, strict=True)]
    return np.asarray(np.maximum(target - np.array(allowed), 0).sum(axis=0))


class Judge:
    """Scores batches by look-ups and array arithmetic, with the same verdicts as `evaluate_design`."""

    def __init__(self, layers: Sequence[CompiledLayer], plant: Plant) -> None:
        self.layers, self.plant = layers, plant
        self.accident_price = accident_price(plant)
        self.budget = allowance(plant.budget)
        # The limit on the accident frequency, as one on the chance that every layer fails.
        demands = plant.demand_probability
        self.all_down_limit = frequency_limit(plant) / demands if demands else inf
        self.minds_time = self.all_down_limit < 1 or any(e.pfd_limit < 1 or e.pfh_limit < inf for e in layers)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.layers, self.plant)

    @cached_property
    def worst_total(self) -> float:
        """Above the total of any design."""
        tables = (table for layer in self.layers for side in layer.sides for table in side.tables)
        dearest = sum(table.figures.cost.max() for table in tables)
        dearest += sum(layer.trip_price for layer in self.layers)
        return 1 + 1.001 * float(dearest + self.accident_price)

    @cached_property
    def work(self) -> int:
        """Roughly the array cells that scoring one design takes."""
        cells = sum((8 << side.size) + 30 * side.size for layer in self.layers for side in layer.sides)
        return cells + (self.timeline.work if self.minds_time else 0)

    @property
    def rows_at_once(self) -> int:
        return max(3_000_000 // self.work, 1)

    def cost(self, batch: Batch) -> Floats:
        costs = [layer_figures(*pair)[3] for pair in zip(self.layers, batch, strict=True)]
        return np.asarray(np.sum(costs, axis=0))

    def score(self, batch: Batch) -> Scores:
        figures = [layer_figures(layer, rows) for layer, rows in zip(self.layers, batch, strict=True)]
        fail_safe, fail_dangerous, pfd, costs = np.array(figures).transpose(1, 0, 2)
        trips, accident = losses(
            [layer.trip_price for layer in self.layers], self.accident_price, fail_safe, fail_dangerous
        )
        cost = costs.sum(axis=0)
        total = np.sum(trips, axis=0) + accident + cost

        excess = _over(cost, self.budget)
        for layer, rows, spurious in zip(self.layers, batch, fail_safe, strict=True):
            excess += _over(spurious, layer.fail_safe_limit)
            if layer.pfh_limit < inf:
                frequency = np.sum(
                    [side.frequency(e) for side, e in zip(layer.sides, rows, strict=True)], axis=0
                )
                excess += _over(np.minimum(frequency, 1e30), layer.pfh_limit)
            if layer.layer.target_sil:
                excess += _sil_shortfall(layer, rows, layer.layer.target_sil)
        if self.minds_time:
            excess += self._pfd_excess(pfd, pfd.prod(axis=0))
            passing = np.flatnonzero(excess == 0)
            # Curves are slow: a design that already fails is spared them, and ranks behind the others.
            excess[excess > 0] += 1
            over_time, frequencies, all_down = self.timeline.means([rows.take(passing) for rows in batch])
            excess[passing] = self._pfd_excess(np.maximum(pfd[:, passing], over_time), all_down)
            for layer, frequency in zip(self.layers, frequencies, strict=True):
                excess[passing] += _over(frequency, layer.pfh_limit)
        return Scores(total, excess)

    def _pfd_excess(self, pfd: Floats, all_down: Floats) -> Floats:
        excess = _over(np.maximum(all_down, pfd.prod(axis=0)), self.all_down_limit)
        for layer, row in zip(self.layers, pfd, strict=True):
            excess += _over(row, layer.pfd_limit)
        return excess
