"""Figures that depend on one rate, at thousands of rates, from a few dozen exact calculations."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander

from ildsl.model.arrays import Floats

TOLERANCE = 1e-7
_NODES = chebpts2(33)
_TINY = 1e-300

Figures = Callable[[Floats], Floats]


def interpolated(exact: Callable[[float], Floats], rates: Floats) -> Figures:
    """A function from any of `rates` to figures of 0 or more, as [rate, figure].

    It is made of Chebyshev polynomials in the logarithms of both. A piece is kept only if a polynomial through every
    other node is within the relative `TOLERANCE` at the rest. Else it is halved, until its rates are few enough to be
    calculated one by one.
    """
    ends, pieces = zip(*_pieces(exact, np.unique(rates)), strict=True)

    def figures(asked: Floats) -> Floats:
        places = np.searchsorted(ends, asked)
        found = [pieces[place](asked[places == place]) for place in np.unique(places)]
        return np.asarray(np.concatenate(found)[np.argsort(np.argsort(places, kind="stable"))])

    return figures


def _pieces(exact: Callable[[float], Floats], rates: Floats) -> Iterator[tuple[float, Figures]]:
    """Each with its highest rate. `rates` rise."""

    def one_by_one(asked: Floats) -> Floats:
        return np.array([exact(rate) for rate in asked.tolist()])

    low, high = np.log(rates[[0, -1]])
    middle, half = (high + low) / 2, max((high - low) / 2, 1e-9)
    if len(rates) <= len(_NODES):
        known = one_by_one(rates)
        yield rates[-1], lambda asked: known[np.searchsorted(rates, asked)]
        return
    values = one_by_one(np.exp(middle + half * _NODES))
    logs = np.log(np.maximum(values, _TINY))
    if np.abs(_through(_NODES[::2], logs[::2])(_NODES[1::2]) - logs[1::2]).max() <= TOLERANCE:
        curve, is_constant = _through(_NODES, logs), (values == values[0]).all(axis=0)
        yield (
            rates[-1],
            lambda asked: np.where(is_constant, values[0], np.exp(curve((np.log(asked) - middle) / half))),
        )
        return
    for part in np.split(rates, [np.clip(np.searchsorted(rates, np.exp(middle)), 1, len(rates) - 1)]):
        yield from _pieces(exact, part)


def _through(nodes: Floats, values: Floats) -> Figures:
    degree = len(nodes) - 1
    weights = np.linalg.solve(chebvander(nodes, degree), values)
    return lambda places: chebvander(places, degree) @ weights
