"""PFD and PFH over time for many designs at once."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import inf

import numpy as np

from ildsl.model.arrays import Floats, Ints, either
from ildsl.model.batch import Batch, CompiledLayer, LayerRows, Side
from ildsl.model.calendar import Calendar
from ildsl.model.channel import curve, frequency
from ildsl.model.logic import failure_frequency, misses
from ildsl.model.options import OptionTable
from ildsl.model.safety import means_over_time
from ildsl.spec.plant import Plant

# Past this many times on a calendar with every interval on offer, each design is better off with its own.
_MOST_TIMES = 20_000
_CELLS = 250_000


class Timeline:
    """The curves of some layers on one calendar that suits all their options."""

    def __init__(self, layers: Sequence[CompiledLayer], plant: Plant) -> None:
        self._layers, self._plant = layers, plant
        tables = [table for layer in layers for side in layer.sides for table in side.tables]
        calendar = Calendar.of(plant.life, (table.extremes() for table in tables))
        self._shared = sum(plant.life / each for each in calendar.intervals) < 50 * _MOST_TIMES and (
            calendar.size <= _MOST_TIMES
        )
        self._times, self._weights = next(calendar.pieces(_MOST_TIMES)) if self._shared else np.zeros((2, 0))
        self._curve = lru_cache(maxsize=5_000_000 // max(len(self._times), 1000))(self._compute)
        self.work = len(tables) * (len(self._times) if self._shared else 10 * _MOST_TIMES)

    def _compute(self, of: Callable[..., Floats], table: OptionTable, number: int) -> Floats:
        return of(table.option(number), self._plant, self._times)

    def means(self, batch: Batch) -> tuple[Floats, Floats, Floats]:
        """Life means, as [layer, row], of the PFD and, where it has a limit, of the PFH; and of the PFDs' product."""
        count, pairs = len(batch[0].alarm.picks), list(zip(self._layers, batch, strict=True))
        means, all_down = np.zeros((2, len(batch), count)), np.zeros(count)
        step = max(_CELLS // len(self._times), 1) if self._shared else 1
        for start in range(0, count, step):
            rows = np.arange(start, min(start + step, count))
            if self._shared:
                curves = np.array([self._layer(layer, part.take(rows)) for layer, part in pairs])
                means[:, :, rows] = (curves @ self._weights).swapaxes(0, 1)
                all_down[rows] = curves[:, 0].prod(axis=0) @ self._weights
            else:
                designs = [layer.design(part, start) for layer, part in pairs]
                each, all_down[start] = means_over_time(designs, self._plant)
                means[:, :, start] = each[:, -2:].T
        return means[0], means[1], all_down

    def _layer(self, layer: CompiledLayer, rows: LayerRows) -> Floats:
        down, failing = curves = np.zeros((2, len(rows.alarm.picks), len(self._times)))
        for side, chosen in zip(layer.sides, rows, strict=True):
            for logic, members in chosen.by_logic().items() if side.size else ():
                channels = self._curves(curve, side, chosen.picks[members])
                down[members] = either(down[members], misses(logic, channels))
                if layer.pfh_limit < inf:
                    rates = self._curves(frequency, side, chosen.picks[members])
                    failing[members] += failure_frequency(logic, channels, rates)
        return curves

    def _curves(self, of: Callable[..., Floats], side: Side, picks: Ints) -> list[Floats]:
        columns = zip(side.tables, picks.T.tolist(), strict=True)
        return [
            np.array([self._curve(of, table, number) for number in numbers]) for table, numbers in columns
        ]
