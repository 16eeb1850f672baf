"""A channel's options, numbered and tabulated once, since their figures do not depend on the rest of a design."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ildsl.model.architecture import architecture
from ildsl.model.arrays import Floats, Ints
from ildsl.model.channel import costs, performance
from ildsl.model.policy import Grid
from ildsl.spec.decisions import AXES, Axes, decided, grids
from ildsl.spec.design import Option
from ildsl.spec.plant import Channel, Layer, Plant

LEFT_OUT = 0


class Figures(NamedTuple):
    fail_safe: Floats
    fail_dangerous: Floats
    cost: Floats
    frequency: Floats


class Integrity(NamedTuple):
    """Each option's `model.architecture.Architecture`, and its lowest systematic capability."""

    defeat: Ints
    allows: Ints
    capability: Ints


class OptionTable:
    """Numbers a channel's options. Number 0 leaves the channel out, and is allowed only if it is optional.

    The others follow hardware by hardware, each a grid with the axes of `spec.decisions`.
    """

    def __init__(self, channel: Channel, layer: Layer, plant: Plant) -> None:
        self.channel, self._layer, self.plant = channel, layer, plant
        self._grids = list(grids(channel))
        self.shapes = np.array([[len(axis) for axis in axes] for _, axes in self._grids])
        self._starts = np.concatenate([[1], 1 + np.cumsum(self.shapes.prod(axis=1))])
        self.size = int(self._starts[-1])
        self.known: Figures | None = None

    @property
    def is_optional(self) -> bool:
        """A logic channel is in series, so it goes only with its layer."""
        return self.size == 1 or (self.channel.is_optional and self.channel.role != "logic")

    @property
    def allowed(self) -> Ints:
        return np.arange(0 if self.is_optional else 1, self.size)

    @cached_property
    def inputs(self) -> tuple[object, ...]:
        """All that the figures depend on: tables with equal inputs can share them."""
        return *self._grids, self.plant.life, self.plant.interest, self.plant.conventions

    @property
    def figures(self) -> Figures:
        if self.known is None:
            for _ in self.tabulate():
                pass
        assert self.known
        return self.known

    def tabulate(self) -> Iterator[None]:
        """Fills `known`, pausing between steps so that a caller can show progress or give up."""
        table = np.zeros((len(Figures._fields), self.size))
        table[1, LEFT_OUT] = 1
        for index, (hardware, axes) in enumerate(self._grids):
            grid = table[:, self._starts[index] : self._starts[index + 1]].reshape(
                len(table), *self.shapes[index]
            )
            yield from self._fill(grid, hardware, axes)
        self.known = Figures(*table)

    def _fill(self, grid: Floats, hardware: Option, axes: Axes) -> Iterator[None]:
        """The model takes all votes and intervals at once, and the other decisions one by one."""
        votings, spare_counts, intervals, partials, testings, reactions = axes
        timing = tuple(filter(None, intervals)), tuple(filter(None, partials))
        for online in sorted({voting.online for voting in votings}):
            rows = [row for row, voting in enumerate(votings) if voting.online == online]
            together = Grid(tuple(votings[row].vote for row in rows), *timing)
            for column, testing, reaction in np.ndindex(len(spare_counts), len(testings), len(reactions)):
                rest = spare_counts[column], intervals[0], partials[0], testings[testing], reactions[reaction]
                option = decided(hardware, (votings[rows[0]], *rest))
                figures = performance(option, self.plant, together)
                cost = sum((costs(option, self.plant, figures) or {}).values())
                cells = grid[:, :, column, :, :, testing, reaction]
                cells[0, rows], cells[1, rows] = figures.fail_safe, figures.fail_dangerous
                cells[2, rows], cells[3, rows] = cost, figures.frequency
                yield

    @cached_property
    def integrity(self) -> Integrity:
        """It depends on the hardware and the voting alone."""
        rows, counts = [[0, 4, 4, 4, 4]], [1]
        for (hardware, axes), shape in zip(self._grids, self.shapes, strict=True):
            capability = min(each.systematic_capability or 4 for each in hardware.components)
            for voting in axes[0]:
                defeat, allows = architecture(replace(hardware, voting=voting), self._layer, self.plant)
                rows.append([defeat, *allows, capability])
                counts.append(shape[1:].prod())
        table = np.repeat(rows, counts, axis=0)
        return Integrity(table[:, 0], table[:, 1:4], table[:, 4])

    def number(self, hardware: Ints, places: Ints) -> Ints:
        """The options at `places`, given as [row, axis] and clamped to the grid of each row's hardware."""
        shape = self.shapes[hardware]
        offset = np.zeros(len(hardware), dtype=np.int64)
        for axis in self.open_axes:
            offset = offset * shape[:, axis] + np.clip(places[:, axis], 0, shape[:, axis] - 1)
        return np.asarray(self._starts[hardware] + offset)

    def locate(self, numbers: Ints) -> tuple[Ints, Ints]:
        """The inverse of `number`. Leaving out has the hardware -1."""
        hardware = np.searchsorted(self._starts, numbers, side="right") - 1
        offset = np.where(hardware < 0, 0, numbers - self._starts[hardware])
        places = np.zeros((len(numbers), len(AXES)), dtype=np.int64)
        for axis in reversed(self.open_axes):
            offset, places[:, axis] = np.divmod(offset, np.maximum(self.shapes[hardware, axis], 1))
        return hardware, places

    @cached_property
    def open_axes(self) -> list[int]:
        return [int(axis) for axis in np.flatnonzero(self.shapes.max(axis=0) > 1)]

    @cached_property
    def spare_places(self) -> Ints:
        """From a place among the channel's spare counts to the nearest that can be kept, as [hardware, place]."""
        counts = self.channel.spares.values if self.channel.spares else (0,)
        return np.array(
            [np.abs(np.subtract.outer(counts, axes[1])).argmin(axis=1) for _, axes in self._grids]
        )

    def option(self, number: int) -> Option | None:
        if number == LEFT_OUT:
            return None
        (index,), (places,) = self.locate(np.array([number]))
        hardware, axes = self._grids[index]
        return decided(hardware, tuple(axis[place] for axis, place in zip(axes, places, strict=True)))

    def find(self, option: Option | None) -> int:
        """The inverse of `option`, with hardware matched by name; ValueError outside the choices."""
        if option is None and (self.is_optional or self.channel.role == "logic"):
            return LEFT_OUT
        for index, (hardware, axes) in enumerate(self._grids):
            if option and hardware.hardware == option.hardware:
                values = [axis.of(option) for axis in AXES]
                if all(value in axis for value, axis in zip(values, axes, strict=True)):
                    places = [axis.index(value) for value, axis in zip(values, axes, strict=True)]
                    return int(self.number(np.array([index]), np.array([places]))[0])
        raise ValueError(
            f"the design of {self.channel.tag or 'the logic solver'} is not among the spec's choices"
        )

    def extremes(self) -> Iterator[Option]:
        """Options that between them have every test day and every voting of all hardware."""
        for hardware, (votings, spares, intervals, partials, testings, reactions) in self._grids:
            if "staggered" in testings:
                for voting, interval in product({each.online: each for each in votings}.values(), intervals):
                    yield decided(hardware, (voting, spares[0], interval, None, "staggered", reactions[0]))
            for step in range(max(len(votings), len(intervals), len(partials)) if votings else 0):
                timing = intervals[step % len(intervals)], partials[step % len(partials)]
                yield decided(
                    hardware, (votings[step % len(votings)], spares[0], *timing, testings[0], reactions[0])
                )
