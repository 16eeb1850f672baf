"""The optimum by plain enumeration of every design and every monotone logic. It shares nothing with the search."""

from functools import cache
from itertools import product
from math import exp, inf, prod

import numpy as np

from ildsl.model.channel import channel_figures
from ildsl.model.evaluation import evaluate_design
from ildsl.spec.decisions import decided, grids
from ildsl.spec.design import Design, LayerDesign
from ildsl.spec.logic import ANY, AUTO, Logic


class TooManyError(Exception):
    pass


@cache
def monotone(size):
    """Tables as integers, constants included: a pair of smaller ones, the first implying the second."""
    if not size:
        return [0, 1]
    smaller = monotone(size - 1)
    return [low | high << (1 << size - 1) for low in smaller for high in smaller if not low & ~high]


def options_of(channel):
    left_out = [None] * (channel.is_optional and (channel.role != "logic" or not channel.votings))
    return left_out + [
        decided(hardware, values) for hardware, axes in grids(channel) for values in product(*axes)
    ]


@cache
def _logics(alternatives, size, installed):
    logics = [logic for logic in alternatives if logic != AUTO]
    if AUTO in alternatives:
        tables = {Logic("table", table).resolve(size, installed) for table in monotone(size)}
        logics += [Logic("table", table) for table in sorted(tables) if table and not table & 1]
    tables = [logic.resolve(size, installed) for logic in logics]
    return logics, np.array([[table >> pattern & 1 for pattern in range(1 << size)] for table in tables])


def _side(layer, role, plant, most):
    channels, builds, figures = layer.of_role(role), [], []
    menus = [
        [channel_figures(channel, option, plant) for option in options_of(channel)] for channel in channels
    ]
    if prod(map(len, menus)) > 3000:
        raise TooManyError
    for chosen in product(*menus):
        installed = sum(1 << index for index, each in enumerate(chosen) if each.option)
        if not installed:
            continue
        safe, unsafe = np.ones(1), np.ones(1)
        for each in chosen:
            safe = np.outer([1 - each.fail_safe, each.fail_safe], safe).ravel()
            unsafe = np.outer([each.fail_dangerous, 1 - each.fail_dangerous], unsafe).ravel()
        logics, tables = _logics(layer.logics(role), len(channels), installed)
        builds += [(chosen, logic) for logic in logics]
        figures.append(
            [tables @ safe, (1 - tables) @ unsafe, np.full(len(logics), sum(e.cost for e in chosen))]
        )
        if len(builds) > most:
            raise TooManyError
    return builds, np.hstack(figures)


def _solvers(layer, plant):
    """Every build of the logic solver, whose channels are in series, with its A, B and cost."""
    menus = [
        [channel_figures(each, option, plant) for option in options_of(each)]
        for each in layer.of_role("logic")
    ]
    builds = list(product(*menus))
    figures = np.zeros((3, len(builds)))
    for column, build in zip(figures.T, builds, strict=True):
        for each in (each for each in build if each.option):
            column += each.fail_safe * (1 - column[0]), each.fail_dangerous * (1 - column[1]), each.cost
    return builds, figures


def _layer(layer, plant, most):
    """FS, FD, cost and the PFD from means of every design, and a function that builds one."""
    (alarms, sensing), (shutdowns, acting) = (_side(layer, role, plant, most) for role in ("measure", "trip"))
    solvers, solving = _solvers(layer, plant)
    if len(alarms) * len(shutdowns) * len(solvers) > 2 * most:
        raise TooManyError
    u, w, first = sensing[:, :, None, None]
    a, b, second = acting[:, None, :, None]
    a, b, cost = a + (1 - a) * solving[0], b + (1 - b) * solving[1], first + second + solving[2]
    figures = np.array([a * (1 - u) + (1 - b) * u, b * (1 - w) + (1 - a) * w, cost, w + b - w * b]).reshape(
        4, -1
    )

    def design(index):
        if index == cost.size:
            return LayerDesign(layer, (None,) * len(layer.channels), ANY, ANY)
        one, other, third = np.unravel_index(index, cost.shape)
        options = {
            each.channel.tag: each.option for each in alarms[one][0] + shutdowns[other][0] + solvers[third]
        }
        ordered = tuple(options[channel.tag] for channel in layer.channels)
        solver = options[""].component if "" in options else None
        return LayerDesign(layer, ordered, alarms[one][1], shutdowns[other][1], solver)

    return np.hstack([figures, [[0], [1], [0], [1]]]) if layer.is_optional else figures, design


def optimum(spec, most=400_000, most_evaluated=100):
    """The least total that meets everything, or infinity."""
    plant = spec.plant
    layers = [_layer(layer, plant, most) for layer in spec.layers]
    if prod(figures.shape[1] for figures, _ in layers) > most:
        raise TooManyError
    years = sum(
        min(plant.life - year, 1) / (1 + plant.interest) ** year for year in range(int(plant.life) + 1)
    )
    trips, running, unprotected, cost, down, plausible = 0, 1, 1, 0, 1, True
    for axis, (layer, (figures, _)) in enumerate(zip(spec.layers, layers, strict=True)):
        fail_safe, fail_dangerous, spent, pfd = figures.reshape(4, -1, *[1] * (len(layers) - axis - 1))
        trips, running = trips + layer.trip_cost * running * fail_safe, running * (1 - fail_safe)
        unprotected, cost, down = unprotected * fail_dangerous, cost + spent, down * pfd
        band = 0.1 ** (layer.target_sil or 0) if layer.mode == "low_demand" else 1
        plausible = plausible & (pfd <= 1.001 * min(layer.max_pfd or 1, 1 / (layer.target_rrf or 1), band))
        plausible = plausible & (
            fail_safe <= 1.001 - 1.001 * exp(-1 / (layer.min_time_between_trips or 1e-9))
        )
    p = plant.demand_probability
    total = years * ((1 - p) * trips + p * (plant.accident_cost or 0) * unprotected) + cost
    plausible = plausible & (cost <= 1.001 * (plant.budget or inf))
    plausible = plausible & (p * down <= 1.001 * (plant.max_accident_frequency or inf))

    candidates = np.flatnonzero(plausible)
    for tried, index in enumerate(candidates[np.argsort(total.ravel()[candidates])]):
        if tried == most_evaluated:
            raise TooManyError
        places = np.unravel_index(index, total.shape)
        design = Design(spec, tuple(build(place) for (_, build), place in zip(layers, places, strict=True)))
        if evaluate_design(design).meets_requirements:
            return float(total[places])
    return inf
