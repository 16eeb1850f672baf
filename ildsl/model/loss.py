"""From the subsystems of a layer to its failures, and from the layers to the plant's expected loss."""

from collections.abc import Sequence
from math import floor

import numpy as np

from ildsl.model.arrays import Chance, Floats, either
from ildsl.spec.plant import Layer, Plant


def annuity(plant: Plant) -> float:
    """Today's value of 1 a year over the life, paid at the start of each year; a part-year in proportion."""
    years, discount = floor(plant.life), 1 / (1 + plant.interest)
    return sum(discount**year for year in range(years)) + (plant.life - years) * discount**years


def trip_price(plant: Plant, layer: Layer) -> float:
    """The loss over the life per unit of the layer's fail-safe probability, if no earlier layer trips."""
    return annuity(plant) * (1 - (plant.demand_probability or 0)) * (layer.trip_cost or 0)


def accident_price(plant: Plant) -> float:
    """The loss over the life if every layer were sure to fail."""
    return annuity(plant) * (plant.demand_probability or 0) * (plant.accident_cost or 0)


def layer_failures(
    alarm: tuple[Chance, Chance], solver: tuple[Chance, Chance], shutdown: tuple[Chance, Chance]
) -> tuple[Floats, Floats, Floats]:
    """FS, FD and the PFD from means. Each argument is a pair: spurious, and failing on demand."""
    u, w = alarm
    a, b = either(shutdown[0], solver[0]), either(shutdown[1], solver[1])
    return a * (1 - u) + (1 - b) * u, b * (1 - w) + (1 - a) * w, either(w, b)


def losses(
    trip_prices: Sequence[float],
    accident: float,
    fail_safe: Sequence[Chance],
    fail_dangerous: Sequence[Chance],
) -> tuple[list[Floats], Floats]:
    """Each layer's trip loss, which an earlier layer's trip forestalls, and the accident loss."""
    trips, running, unprotected = [], np.array(1.0), np.array(1.0)
    for price, safe, dangerous in zip(trip_prices, fail_safe, fail_dangerous, strict=True):
        trips.append(price * running * safe)
        running, unprotected = running * (1 - safe), unprotected * dangerous
    return trips, accident * unprotected
