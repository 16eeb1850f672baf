"""Every figure of one design. Money is None wherever a cost that it needs is left out of the spec."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import prod
from typing import Any

from ildsl.diagnostics import Diagnostic
from ildsl.model.arrays import Floats
from ildsl.model.cautions import cautions
from ildsl.model.channel import ChannelFigures, channel_figures
from ildsl.model.expression import logic_text
from ildsl.model.logic import fires, misses
from ildsl.model.loss import accident_price, layer_failures, losses, trip_price
from ildsl.model.requirements import Requirement, judge_layer, judge_plant, years_between_trips
from ildsl.model.safety import Safety, means_over_time, safety
from ildsl.spec.design import Design, LayerDesign
from ildsl.spec.plant import ROLES, Plant, Role

NOT_ASSESSED = ("common cause between channels", "dependence between layers")


def _sum(amounts: Iterable[float | None]) -> float | None:
    total = 0.0
    for amount in amounts:
        if amount is None:
            return None
        total += amount
    return total


@dataclass(frozen=True)
class LayerFigures:
    design: LayerDesign
    channels: tuple[ChannelFigures, ...]
    fail_safe: float
    fail_dangerous: float
    safety: Safety

    @property
    def name(self) -> str:
        return self.design.layer.name

    @property
    def cost(self) -> float | None:
        solver = self.design.logic_solver
        return _sum([*(channel.cost for channel in self.channels), solver.purchase_cost if solver else 0])

    @property
    def years_between_trips(self) -> float | None:
        return years_between_trips(self.fail_safe)

    def of_role(self, role: Role) -> tuple[ChannelFigures, ...]:
        return tuple(figures for figures in self.channels if figures.channel.role == role)

    def to_dict(self) -> dict[str, Any]:
        solver = self.design.logic_solver
        return {
            "name": self.name,
            "installed": self.design.is_installed,
            "alarm": logic_text(self.design, "measure"),
            "shutdown": logic_text(self.design, "trip"),
            "logic_solver": solver.name if solver else None,
            "fail_safe": self.fail_safe,
            "fail_dangerous": self.fail_dangerous,
            "pfd_avg": self.safety.pfd_avg,
            "pfd_from_means": self.safety.pfd_from_means,
            "pfd_over_time": self.safety.pfd_over_time,
            "pfh": self.safety.pfh,
            "mode": self.design.layer.mode,
            "risk_reduction_factor": self.safety.risk_reduction,
            "sil": self.safety.sil,
            "sil_limited_by": list(self.safety.sil_limited_by),
            "subsystems": [part.to_dict() for part in self.safety.subsystems],
            "years_between_trips": self.years_between_trips,
            "cost": self.cost,
            "channels": [channel.to_dict() for channel in self.channels],
        }


@dataclass(frozen=True)
class Evaluation:
    """`requirements` includes the budget. `warnings` are about this design; the spec keeps its own."""

    design: Design
    layers: tuple[LayerFigures, ...]
    trip_loss: float | None
    accident_loss: float | None
    equipment_cost: float | None
    accident_frequency: float | None
    requirements: tuple[Requirement, ...]
    warnings: tuple[Diagnostic, ...]

    @property
    def expected_loss(self) -> float | None:
        """Where a requirement stands in for a price on accidents, only that of trips."""
        spec = self.design.spec
        if spec.plant.accident_cost is None and spec.has_safety_requirement:
            return self.trip_loss
        return _sum([self.trip_loss, self.accident_loss])

    @property
    def total(self) -> float | None:
        return _sum([self.expected_loss, self.equipment_cost])

    @property
    def not_assessed(self) -> list[str]:
        """What the figures leave out."""
        components = (each for layer in self.design.layers for each in layer.components)
        lacks_capability = any(each.systematic_capability is None for each in components)
        return ["systematic capability"] * lacks_capability + list(NOT_ASSESSED)

    @property
    def meets_requirements(self) -> bool:
        return all(requirement.met for requirement in self.requirements)


def _layer_figures(layer: LayerDesign, plant: Plant, over_time: Floats) -> LayerFigures:
    sides = [
        [
            channel_figures(*pair, plant)
            for pair in zip(layer.layer.of_role(role), layer.of_role(role), strict=True)
        ]
        for role in ROLES
    ]
    failures = [
        (
            fires(layer.trip_table(role), [each.fail_safe for each in side]),
            misses(layer.table(role), [each.fail_dangerous for each in side]),
        )
        for role, side in zip(ROLES, sides, strict=True)
    ]
    fail_safe, fail_dangerous, _ = map(float, layer_failures(*failures))
    by_tag = {each.channel.tag: each for side in sides for each in side}
    channels = tuple(by_tag[channel.tag] for channel in layer.layer.channels)
    return LayerFigures(layer, channels, fail_safe, fail_dangerous, safety(layer, plant, sides, over_time))


def evaluate_design(design: Design) -> Evaluation:
    plant = design.spec.plant
    means, all_down = means_over_time(design.layers, plant)
    layers = tuple(_layer_figures(layer, plant, row) for layer, row in zip(design.layers, means, strict=True))
    trips, accident = losses(
        [trip_price(plant, layer.layer) for layer in design.layers],
        accident_price(plant),
        [layer.fail_safe for layer in layers],
        [layer.fail_dangerous for layer in layers],
    )
    priced = all(layer.layer.trip_cost is not None for layer in design.layers if layer.is_installed)
    equipment_cost = _sum(layer.cost for layer in layers)
    demands, frequency = plant.demand_probability, None
    if demands is not None:
        frequency = demands * max(all_down, prod(layer.safety.pfd_avg for layer in layers))
    verdicts = [
        each
        for layer in layers
        for each in judge_layer(layer.design.layer, plant, layer.safety, layer.fail_safe)
    ]
    is_known = plant.accident_cost == 0 or (plant.accident_cost is not None and demands is not None)
    return Evaluation(
        design=design,
        layers=layers,
        trip_loss=float(sum(trips)) if priced else None,
        accident_loss=float(accident) if is_known else None,
        equipment_cost=equipment_cost,
        accident_frequency=frequency,
        requirements=(*verdicts, *judge_plant(plant, frequency, equipment_cost)),
        warnings=tuple(warning for layer in design.layers for warning in cautions(layer)),
    )
