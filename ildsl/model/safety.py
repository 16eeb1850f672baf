"""The figures of a safety claim, which credit no lucky trip and never just multiply averages."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from ildsl.model.architecture import allowed_sil, architecture, fault_tolerance
from ildsl.model.arrays import Floats, either
from ildsl.model.calendar import Calendar
from ildsl.model.channel import ChannelFigures, curve, frequency
from ildsl.model.logic import failure_frequency, misses, unpack
from ildsl.model.sil import HOURS, pfd_band, pfh_band
from ildsl.spec.design import LayerDesign
from ildsl.spec.hardware import ProofTested
from ildsl.spec.plant import ROLES, Plant, Role

SUBSYSTEMS: dict[Role, str] = {"measure": "sensors", "logic": "logic_solver", "trip": "final_elements"}


@dataclass(frozen=True)
class Subsystem:
    """`is_certified` says that a certificate sets `max_sil`, and not the fault tolerance.

    A `logic_solver` block has only its certificate.
    """

    role: Role
    pfd_avg: float
    share: float
    fault_tolerance: int | None
    max_sil: int
    is_certified: bool

    @property
    def name(self) -> str:
        return SUBSYSTEMS[self.role]

    def to_dict(self) -> dict[str, Any]:
        return {
            name: getattr(self, name) for name in ("name", "pfd_avg", "share", "fault_tolerance", "max_sil")
        }


@dataclass(frozen=True)
class Safety:
    """`pfh` is per hour. It is None if some hardware has no dangerous rate, or if the layer never acts."""

    design: LayerDesign
    pfd_from_means: float
    pfd_over_time: float
    pfh: float | None
    subsystems: tuple[Subsystem, ...]

    @property
    def pfd_avg(self) -> float:
        return max(self.pfd_from_means, self.pfd_over_time)

    @property
    def risk_reduction(self) -> float | None:
        return 1 / self.pfd_avg if self.pfd_avg > 1e-300 else None

    @property
    def systematic_capability(self) -> int | None:
        """The lowest that is stated."""
        return min(
            filter(None, (each.systematic_capability for each in self.design.components)), default=None
        )

    @property
    def hardware_limits(self) -> dict[str, int]:
        """The highest SIL that each subsystem, and the systematic capability, allows."""
        capability = {"systematic_capability": limit} if (limit := self.systematic_capability) else {}
        return {part.name: part.max_sil for part in self.subsystems} | capability

    @property
    def sil_limits(self) -> dict[str, int]:
        if self.design.layer.mode == "high_demand":
            return {"pfh": pfh_band(inf if self.pfh is None else self.pfh)} | self.hardware_limits
        return {"pfd_avg": pfd_band(self.pfd_avg)} | self.hardware_limits

    @property
    def sil(self) -> int | None:
        """Only a whole function has one."""
        return None if self.design.layer.missing_roles else min(self.sil_limits.values())

    @property
    def sil_limited_by(self) -> tuple[str, ...]:
        return tuple(name for name, sil in self.sil_limits.items() if sil == self.sil and sil < 4)


def _curves(layer: LayerDesign, plant: Plant, times: Floats) -> Floats:
    """The PFD of each subsystem and of the whole layer, and how often a year the layer goes down."""
    curves = np.zeros((len(ROLES) + 2, len(times)))
    for index, role in enumerate(ROLES):
        options, table = layer.of_role(role), layer.table(role)
        down = [curve(option, plant, times) for option in options]
        curves[index] = misses(table, down)
        curves[-2] = either(curves[-2], curves[index])
        curves[-1] += failure_frequency(table, down, [frequency(option, plant, times) for option in options])
    return curves


def pfd_curve(layer: LayerDesign, plant: Plant, times: Floats) -> Floats:
    """The layer's probability of failing on a demand at each of `times`."""
    return np.asarray(_curves(layer, plant, times)[-2])


def calendar_of(layers: Sequence[LayerDesign], plant: Plant) -> Calendar:
    return Calendar.of(plant.life, ([option] for layer in layers for option in layer.options if option))


def means_over_time(layers: Sequence[LayerDesign], plant: Plant) -> tuple[Floats, float]:
    """Life means of each layer's curves, as [layer, curve], and of the product of the layers' PFDs."""
    means, all_down = np.zeros((len(layers), len(ROLES) + 2)), 0.0
    for times, weights in calendar_of(layers, plant).pieces():
        curves = np.array([_curves(layer, plant, times) for layer in layers])
        means += curves @ weights
        all_down += float(curves[:, -2].prod(axis=0) @ weights)
    means[:, :-1] = np.minimum(means[:, :-1], 1)
    return means, min(all_down, 1)


def safety(
    layer: LayerDesign, plant: Plant, sides: Sequence[Sequence[ChannelFigures]], over_time: Floats
) -> Safety:
    """`sides` has the channels of each role, and `over_time` the layer's row of `means_over_time`."""
    pfds, from_means, failing = {}, 0.0, 0.0
    for role, channels, mean in zip(ROLES, sides, over_time, strict=False):
        down = [each.fail_dangerous for each in channels]
        missed = float(misses(layer.table(role), down))
        from_means = float(either(from_means, missed))
        failing += float(failure_frequency(layer.table(role), down, [each.frequency for each in channels]))
        if layer.installed(role) or not layer.layer.is_series(role):
            pfds[role] = max(missed, float(mean))
    subsystems = (
        _subsystem(layer, role, plant, pfd, pfd / (sum(pfds.values()) or 1)) for role, pfd in pfds.items()
    )
    has_rates = all(each.has_dangerous_rate for each in layer.components if isinstance(each, ProofTested))
    pfh = max(failing, float(over_time[-1])) / HOURS if has_rates and failing < inf else None
    return Safety(layer, from_means, float(over_time[-2]), pfh, tuple(subsystems))


def _subsystem(layer: LayerDesign, role: Role, plant: Plant, pfd: float, share: float) -> Subsystem:
    options = layer.of_role(role)
    table = unpack(layer.table(role), len(options))[None]
    channels = [architecture(option, layer.layer, plant) for option in options]
    defeat, allows = (
        np.array([[each.defeat for each in channels]]),
        np.array([[each.allows for each in channels]]),
    )
    sil = int(allowed_sil(table, defeat, allows)[0])
    tolerance = int(fault_tolerance(table, defeat)[0]) if table[0, -1] else 0
    parts = (
        each for option in options if option for each in option.components if isinstance(each, ProofTested)
    )
    is_solver = role == "logic" and layer.logic_solver is not None
    return Subsystem(
        role, pfd, share, None if is_solver else tolerance, sil, any(e.max_sil == sil for e in parts)
    )
