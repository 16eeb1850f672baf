"""Ways to build one side of a layer, each as a point: its two failure probabilities and its cost."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ildsl.model.arrays import Bools, Floats, Ints
from ildsl.model.batch import SideRows
from ildsl.search.pareto import front, staircase

# Whether the total rises or falls with the chance of a spurious signal, and with that of a missed demand.
Signs = tuple[int, int]
RISING: Signs = (1, 1)
QUADRANTS: tuple[Signs, ...] = (RISING, (-1, 1), (1, -1), (-1, -1))


@dataclass(frozen=True)
class Columns:
    """Arrays with a row for each of some things."""

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def __getitem__(self, rows: Ints | Bools | slice) -> Self:
        return type(self)(*(getattr(self, column.name)[rows] for column in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(
            *(np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(cls))
        )


@dataclass(frozen=True)
class Outline(Columns):
    """Points that stand for a set of builds in any bound that is linear, or concave, in the probabilities.

    Whatever the prices, each build has a point that does no worse, costs no more, and whose two `least`
    figures, by which requirements are judged, are no higher than the build's own.
    """

    spurious: Floats
    missed: Floats
    cost: Floats
    least_spurious: Floats
    least_missed: Floats

    def thinned(self) -> "Outline":
        """For rising prices and no requirements: the Pareto front, once the figures are rounded down by 1 %."""
        spurious, missed = (
            np.exp(np.floor(100 * np.log(each + 1e-200)) / 100) for each in (self.spurious, self.missed)
        )
        return Outline(spurious, missed, self.cost, spurious, missed)[front(spurious, missed, self.cost)]

    def fewer(self, most: int) -> "Outline":
        """A rougher outline of about `most` points."""
        if len(self) <= most:
            return self
        columns = -np.array([self.spurious, self.missed, self.cost, self.least_spurious, self.least_missed])
        traits = np.log(1e-30 - columns[:3]) * np.array([[2], [1], [8]])
        return Outline(*-merged(columns, traits, most)).with_corners(self.spurious.max(), self.missed.max())

    def corner(self, signs: Signs, most_spurious: float, most_missed: float) -> "Outline":
        """The points pushed to their highest in each figure that the prices reward."""
        floors = [self.least_spurious, self.least_missed]
        rows = staircase(self.cost, floors[signs.index(1)] if 1 in signs else self.cost)
        least = [
            each[rows] if sign > 0 else each.min(initial=1) for each, sign in zip(floors, signs, strict=True)
        ]
        figures = (
            np.where(signs[0] > 0, least[0], most_spurious),
            np.where(signs[1] > 0, least[1], most_missed),
        )
        return Outline(*np.broadcast_arrays(*figures, self.cost[rows], *least))

    def with_corners(self, most_spurious: float, most_missed: float) -> "Outline":
        """Extends an outline that holds for rising prices to all prices."""
        return Outline.joined(
            [self, *(self.corner(signs, most_spurious, most_missed) for signs in QUADRANTS[1:])]
        )


@dataclass(frozen=True)
class Builds(Outline):
    """`table` is packed into bytes. A row that is not `real` only bounds logics too many to list."""

    picks: Ints
    logic: Ints
    table: NDArray[np.uint8]
    real: Bools

    @classmethod
    def none(cls, channels: int) -> "Builds":
        figures, numbers = np.zeros(0), np.zeros((0, channels), dtype=np.int64)
        table = np.packbits(np.zeros((0, 1 << channels), dtype=bool), axis=1)
        return cls(figures, figures, figures, figures, figures, numbers, numbers[:, 0], table, figures > 0)

    def rows(self, chosen: Ints) -> SideRows:
        """-1 stands for a layer that is left out."""
        picks = np.zeros((len(chosen), self.picks.shape[1]), dtype=np.int64)
        rows = SideRows(
            picks, np.zeros_like(chosen), np.zeros((len(chosen), 1 << picks.shape[1]), dtype=bool)
        )
        there, builds = chosen >= 0, self[chosen[chosen >= 0]]
        rows.picks[there], rows.logic[there] = builds.picks, builds.logic
        rows.table[there] = np.unpackbits(builds.table, axis=1, count=rows.table.shape[1])
        return rows

    def outline(self) -> Outline:
        points = Outline(self.spurious, self.missed, self.cost, self.least_spurious, self.least_missed)
        if len(points) <= 300:
            return points
        best = points[undominated(self.spurious, self.missed, self.cost, self.real)]
        if not self.real.all():
            floors = (
                np.full(len(best), self.least_spurious.min()),
                np.full(len(best), self.least_missed.min()),
            )
            best = Outline(best.spurious, best.missed, best.cost, *floors)
        return best.with_corners(self.spurious.max(), self.missed.max())


def undominated(x: Floats, y: Floats, z: Floats, real: Bools) -> Ints:
    """The Pareto front, where a row that is only a bound may not displace a real one."""
    kept = front(x, y, z)
    if real.all():
        return kept
    rows = np.flatnonzero(real)
    return np.union1d(kept, rows[front(x[rows], y[rows], z[rows])])


def merged(columns: Floats, traits: Floats, most: int) -> Floats:
    """The highest of each column within each cell of the finest grid on `traits` that has `most` in use."""
    width = 0.004
    while True:
        cells = np.floor((traits - traits.min(axis=1, keepdims=True)) / width).astype(np.int64)
        # Two cells that share a key merge, which loosens a bound but keeps it true.
        groups, member = np.unique(4099 ** np.arange(len(cells)) @ cells, return_inverse=True)
        if len(groups) <= most:
            break
        width *= max((len(groups) / most) ** 0.5, 1.3)
    highest = np.full((len(columns), len(groups)), -np.inf)
    for column, values in zip(highest, columns, strict=True):
        np.maximum.at(column, member, values)
    return highest
