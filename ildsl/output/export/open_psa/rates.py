"""Uncertain rates in a fault tree: one parameter for each kind of hardware, so that all its units share a draw.

What depends on a rate is written at the rate used, times a ratio. That is None where nothing is uncertain.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from math import log
from xml.etree.ElementTree import Element

import numpy as np

from ildsl.model.sil import HOURS
from ildsl.output.export.open_psa.elements import Tree, joined, node, number
from ildsl.spec.estimates import RATE_BOUNDS, Estimate
from ildsl.spec.hardware import Component

_STEPS = 24  # on each side of the rate used
_TAIL = 1e-5


def ratio(tree: Tree, kind: Component) -> Element | None:
    """The drawn rate over the rate used."""
    if not kind.estimate or kind.estimate.is_certain:
        return None
    if kind.name not in tree.rates:
        tree.rates[kind.name] = _rate(tree, kind, kind.estimate)
    # SCRAM refuses a rate whose range reaches 0.
    return node(
        "div", node("max", tree.rates[kind.name], number(RATE_BOUNDS[0] / HOURS)), number(kind.rate / HOURS)
    )


def _rate(tree: Tree, kind: Component, estimate: Estimate) -> Element:
    mean = estimate.mean / HOURS
    if estimate.time:
        deviate = node("gamma-deviate", number(estimate.shape), number(mean / estimate.shape))
    else:
        deviate = node("lognormal-deviate", number(mean), number(estimate.error_factor or 1), number(0.95))
    name = f"{kind.name} {kind.rate_setting}"
    label = f"The {kind.rate_setting} of every {kind.name}, per hour"
    drawn = tree.parameter(name, label, deviate)
    if estimate.confidence is None:
        return drawn
    # A tool that draws nothing gives a deviate its mean, where our figures have the quantile.
    is_mean = node("lt", node("abs", node("sub", drawn, number(mean))), number(1e-12 * mean))
    label = f"The same when it is drawn, and else its {100 * estimate.confidence:g} % point"
    return tree.parameter(f"{name} used", label, node("ite", is_mean, number(kind.rate / HOURS), drawn))


def times(*factors: Element | None) -> Element | None:
    known = [each for each in factors if each is not None]
    return joined("mul", known) if known else None


def scaled(value: float, factor: Element | None) -> Element:
    return number(value) if factor is None else node("mul", number(value), factor)


def sum_ratio(tree: Tree, terms: Mapping[Component, float], power: float) -> Element | None:
    """Of a power of a sum, each of whose terms goes with the rate of one kind."""
    ratios = [(term, ratio(tree, kind)) for kind, term in terms.items() if term]
    if all(each is None for _, each in ratios):
        return None
    whole = sum(terms.values())
    return node("pow", joined("add", [scaled(term / whole, each) for term, each in ratios]), number(power))


def mean_ratio(tree: Tree, sums: Sequence[Mapping[Component, float]]) -> Element | None:
    """Of the geometric mean of such sums."""
    return times(*(sum_ratio(tree, each, 1 / len(sums)) for each in sums))


def tabulated(tree: Tree, kind: Component, chance: Callable[[float], float]) -> Element:
    """A chance that has no formula in the rate, as straight lines in the logarithms of both; exact at the rate used."""
    if kind.estimate is None or (factor := ratio(tree, kind)) is None:
        return number(chance(kind.rate))
    ends = np.log(
        np.clip([kind.estimate.quantile(each) for each in (_TAIL, 1 - _TAIL)], *RATE_BOUNDS) / kind.rate
    )
    knots = np.unique([np.linspace(0, end, _STEPS + 1) for end in ends]).tolist()
    logs = [log(max(chance(kind.rate * np.exp(each)), 1e-300)) for each in knots]
    place = node("log", factor)
    pieces = [
        scaled(
            (high - low) / (end - start),
            node("sub", node("min", node("max", place, number(start)), number(end)), number(start)),
        )
        for (start, end), (low, high) in zip(pairwise(knots), pairwise(logs), strict=True)
    ]
    return node("min", number(1), node("exp", node("add", number(logs[0]), *pieces)))
