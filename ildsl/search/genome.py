"""The chromosome as the genetic algorithm handles it: one whole number a channel, and a repaired logic.

A gene here is a channel's option number, so crossing never tears a vote from its online count. The truth
table is not inherited: it is the likelihood-ratio test for the hardware in hand.
"""

from functools import cached_property

import numpy as np

from ildsl.compiler.problem import Problem
from ildsl.model.arrays import Floats, Ints
from ildsl.model.batch import Batch, CompiledLayer, LayerRows, through
from ildsl.model.logic import pattern_chances
from ildsl.model.loss import layer_failures
from ildsl.model.options import OptionTable
from ildsl.search.pareto import front

# Shifts of the test's threshold, in log odds. A requirement can call for a logic that money alone would not.
_LEANS = np.array([0, -1, 1, -2, 2, -3.5, 3.5, -6, 6, -1e9, 1e9])
# How far a step tends to go along each axis of a channel's options.
_STRIDES = (2, 0.8, 1, 0.8, 0.8, 0.8)
_TINY = 1e-100


def evidence(fail_safe: Floats, fail_dangerous: Floats) -> Floats:
    """The log likelihood ratio of a demand, as [row, pattern]. A channel worse than a coin gets no say."""
    signal = np.log((1 - fail_dangerous + _TINY) / (fail_safe + _TINY))
    quiet = np.log((fail_dangerous + _TINY) / (1 - fail_safe + _TINY))
    useful = fail_safe + fail_dangerous < 1
    weights = np.maximum(signal - quiet, 0) * useful
    # Adding channel by channel keeps the ratio monotone to the last bit.
    ratios = np.empty((len(weights), 1 << weights.shape[1]))
    ratios[:, 0] = (quiet * useful).sum(axis=1)
    for index in range(weights.shape[1]):
        ratios[:, 1 << index : 2 << index] = ratios[:, : 1 << index] + weights[:, index, None]
    return ratios


class Genome:
    """The columns are every channel, then three a layer: alarm logic, shutdown logic and lean."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.tables = problem, problem.tables
        counts = []
        for layer in problem.layers:
            leans = layer.alarm.has_free_logic and (problem.judge.minds_time or layer.fail_safe_limit < 1)
            counts += [
                len(layer.alarm.logics),
                len(layer.shutdown.logics),
                len(_LEANS) if leans else 1,
            ]
        self.choices: list[Ints] = [*map(self._promising, self.tables), *map(np.arange, counts)]
        open_channels = [column for column, table in enumerate(self.tables) if len(table.allowed) > 1]
        self.open = open_channels + [len(self.tables) + i for i, count in enumerate(counts) if count > 1]

    def _promising(self, table: OptionTable) -> Ints:
        """The options that none beats on A, B and cost, cheapest first. Steps reach the others."""
        allowed = table.allowed
        return allowed[front(*(column[allowed] for column in table.figures[:3]))]

    @cached_property
    def cheapest(self) -> Ints:
        """The design that costs least, whatever its requirements."""
        genes = np.array([choices[0] for choices in self.choices])
        column = 0
        for layer in self.problem.layers:
            for side in layer.sides:
                picks = genes[column : column + side.size]
                column += side.size
                if side.is_series:
                    continue
                if layer.layer.is_optional:
                    picks[:] = 0
                elif not picks.any():
                    costs = [table.figures.cost[1:].min(initial=np.inf) for table in side.tables]
                    channel = int(np.argmin(costs))
                    picks[channel] = 1 + side.tables[channel].figures.cost[1:].argmin()
        return genes

    def draw(self, column: int, count: int, random: np.random.Generator) -> Ints:
        """Random values for a column. Good designs are mostly cheap ones, so those come up more."""
        choices = self.choices[column]
        skew = 2 if column < len(self.tables) else 1
        return np.asarray(choices[(len(choices) * random.random(count) ** skew).astype(int)])

    def step(self, column: int, values: Ints, random: np.random.Generator) -> Ints:
        """Values near the given ones: a setting or two of the channel moves by a place or a few."""
        if column >= len(self.tables):
            return self.draw(column, len(values), random)
        table = self.tables[column]
        hardware, places = table.locate(values)
        moves = np.rint(random.normal(0, _STRIDES, places.shape)).astype(int)
        swapped = (random.random(len(values)) < 0.2) | (hardware < 0)
        hardware = np.where(swapped, random.integers(len(table.shapes), size=len(values)), hardware)
        return table.number(hardware, places + moves * (random.random(places.shape) < 0.6))

    def express(self, genes: Ints) -> Batch:
        """The designs, with each free logic at its best for the rest of its design."""
        batch, column = [], 0
        extras = genes[:, len(self.tables) :].reshape(len(genes), -1, 3)
        for index, layer in enumerate(self.problem.layers):
            picks = []
            for side in layer.sides:
                picks.append(genes[:, column : column + side.size])
                column += side.size
            batch.append(layer.rows(picks, extras[:, index, 0], extras[:, index, 1]))
        if any(layer.alarm.has_free_logic for layer in self.problem.layers):
            _repair(self.problem, batch, _LEANS[extras[:, :, 2]].T)
        return batch


class _Alarm:
    """One layer's hardware, ready to have thresholds tried on it."""

    def __init__(self, layer: CompiledLayer, rows: LayerRows) -> None:
        self.side, self.rows = layer.alarm, rows.alarm
        self._figures = layer.alarm.gather(rows.alarm.picks)[:2]
        self._evidence = evidence(*self._figures) if layer.alarm.has_free_logic else None
        self._layer, self._whole = layer, rows

    @cached_property
    def _fixed(self) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats], tuple[Floats, Floats]]:
        layer, rows = self._layer, self._whole
        solver, shutdown = layer.solver.failures(rows.solver), layer.shutdown.failures(rows.shutdown)
        return pattern_chances(*self._figures), solver[:2], shutdown[:2]

    def set_threshold(self, log_odds: Floats) -> None:
        if self._evidence is not None:
            self.rows = self.side.rows(self.rows.picks, self.rows.logic, self._evidence > log_odds[:, None])

    def failures(self) -> Floats:
        chances, solver, shutdown = self._fixed
        return np.array(layer_failures(through(self.rows.table, *chances), solver, shutdown)[:2])


def _repair(problem: Problem, batch: list[LayerRows], leans: Floats) -> None:
    """Sets each free logic to the test at the prices that the other layers put on its FS and FD."""
    alarms = [_Alarm(layer, rows) for layer, rows in zip(problem.layers, batch, strict=True)]
    several = len(alarms) > 1
    failures = np.zeros((len(alarms), 2, leans.shape[1]))
    for index, alarm in enumerate(alarms if several else []):
        alarm.set_threshold(leans[index])
        failures[index] = alarm.failures()
    for _ in range(1 + several):
        later_trips = np.zeros(leans.shape[1])
        for index in reversed(range(len(alarms))):
            price = problem.layers[index].trip_price
            trip = (1 - failures[:index, 0]).prod(axis=0) * np.maximum(price - later_trips, 0)
            accident = problem.judge.accident_price * np.delete(failures[:, 1], index, axis=0).prod(axis=0)
            alarms[index].set_threshold(np.log((trip + _TINY) / (accident + _TINY)) + leans[index])
            if several:
                failures[index] = alarms[index].failures()
                later_trips += failures[index, 0] * (price - later_trips)
    batch[:] = [rows._replace(alarm=alarm.rows) for rows, alarm in zip(batch, alarms, strict=True)]
