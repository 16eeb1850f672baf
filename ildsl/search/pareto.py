"""Pareto fronts and convex hulls of points to be minimized. Of equal points, the first is kept."""

from collections.abc import Callable

import numpy as np

from ildsl.model.arrays import Bools, Floats, Ints

_BLOCK = 192
_EARLIER = np.tri(_BLOCK, k=-1, dtype=bool)


def _new_lows(values: Floats) -> Bools:
    return np.concatenate(
        [np.ones(min(len(values), 1), dtype=bool), values[1:] < np.minimum.accumulate(values)[:-1]]
    )


def staircase(x: Floats, y: Floats) -> Ints:
    """The points that no other matches or beats in both, by rising x."""
    order = np.lexsort((y, x))
    return order[_new_lows(y[order])]


def front(x: Floats, y: Floats, z: Floats) -> Ints:
    """The points that no other matches or beats in all three, by rising z."""
    order = np.argsort(z, kind="stable")
    if (np.diff(z[order]) == 0).any():
        order = np.lexsort((y, x, z))
    kept = [order[:0]]
    stair_x, stair_y = np.array([-np.inf]), np.array([np.inf])
    for start in range(0, len(order), 16 * _BLOCK):
        waiting = order[start : start + 16 * _BLOCK]
        while len(
            waiting := waiting[y[waiting] < stair_y[np.searchsorted(stair_x, x[waiting], "right") - 1]]
        ):
            block, waiting = waiting[:_BLOCK], waiting[_BLOCK:]
            xs, ys = x[block], y[block]
            beaten = (xs <= xs[:, None]) & (ys <= ys[:, None]) & _EARLIER[: len(block), : len(block)]
            kept.append(block[~beaten.any(axis=1)])
            stair_x, stair_y = np.append(stair_x, x[kept[-1]]), np.append(stair_y, y[kept[-1]])
            steps = staircase(stair_x, stair_y)
            stair_x, stair_y = stair_x[steps], stair_y[steps]
    return np.concatenate(kept)


def lower_hull(x: Floats, y: Floats) -> Ints:
    """Among them, a point that minimizes slope * x + y for every slope of either sign. `x` must be sorted."""
    points = np.flatnonzero(_new_lows(y) | _new_lows(y[::-1])[::-1])
    points = points[np.lexsort((y[points], x[points]))]
    points = points[np.diff(x[points], prepend=-np.inf) > 0]
    while len(points) > 2:
        run, rise = np.diff(x[points]), np.diff(y[points])
        bulging = rise[:-1] * run[1:] >= rise[1:] * run[:-1]
        if not bulging.any():
            break
        points = np.delete(points, 1 + np.flatnonzero(bulging))
    return points


def front_of_columns(points: Floats, spend: Callable[[float], None] = lambda _: None) -> Ints:
    """The rows that no other matches or beats in every column. It compares each with the front, so keep them few."""
    points = points[:, (points != points[:1]).any(axis=0)]
    if not points.shape[1]:
        return np.arange(min(len(points), 1))
    waiting, kept = np.lexsort(points.T[::-1]), []

    def no_worse(rows: Ints, than: Ints) -> Bools:
        found = np.ones((len(than), len(rows)), dtype=bool)
        for column in points.T[1:]:
            found &= column[rows] <= column[than, None]
        return found

    while len(waiting):
        block, waiting = waiting[:_BLOCK], waiting[_BLOCK:]
        kept.append(block[~(no_worse(block, block) & _EARLIER[: len(block), : len(block)]).any(axis=1)])
        spend(len(waiting) * len(kept[-1]) * points.shape[1])
        waiting = waiting[~no_worse(kept[-1], waiting).any(axis=1)]
    return np.concatenate(kept)
