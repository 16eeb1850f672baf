"""The uncertain numbers of a spec, and the same spec or design with one of them changed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from ildsl.spec.design import Design
from ildsl.spec.hardware import Component, LogicSolver, ProofTested
from ildsl.spec.legs import Leg, Link
from ildsl.spec.plant import Choice, Layer, Plant, Spec
from ildsl.spec.settings import Kind, Setting, settings_of

Owner = Plant | Layer | Component
T = TypeVar("T", bound=Owner)

_UNCERTAIN = (Kind.RATE, Kind.PROBABILITY, Kind.FRACTION, Kind.MONEY)
_REPAIR_TIMES = ("mttr", "mrt")
_REQUIREMENTS = ("budget", "confidence", "max_accident_frequency", "max_pfd", "max_pfh")


def block_of(owner: Owner) -> str:
    """Its key in the table of settings."""
    return {Plant: "plant", Layer: "layer", LogicSolver: "logic_solver"}.get(type(owner), "component")


def hardware_of(*specs: Spec) -> list[Component]:
    """Each kind on offer once, in the order of first use."""
    found: list[Component] = []
    for layer in (layer for spec in specs for layer in spec.layers):
        found += [component for channel in layer.channels for component in channel.components]
        found += layer.logic_solvers
    return list(dict.fromkeys(found))


@dataclass(frozen=True)
class Input:
    owner: Owner
    setting: Setting

    @property
    def subject(self) -> str:
        return "plant" if isinstance(self.owner, Plant) else self.owner.name

    @property
    def name(self) -> str:
        return f"{self.subject} {self.setting.name}"

    @property
    def value(self) -> float:
        return float(getattr(self.owner, self.setting.name))

    @property
    def written(self) -> float:
        """The same, before field experience and the plant's confidence."""
        owner = self.owner
        if isinstance(owner, Component) and owner.estimate and self.setting.name == owner.rate_setting:
            return owner.estimate.written
        return self.value

    def scaled(self, factor: float) -> float:
        """A probability stops at 1, and a partial test finds no more than the proof test."""
        value = self.value * factor
        if isinstance(self.owner, ProofTested) and self.setting.name == "partial_test_coverage":
            return min(value, self.owner.proof_test_coverage)
        return min(value, 1.0) if self.setting.kind is Kind.PROBABILITY else value

    def in_spec(self, spec: Spec, value: float) -> Spec:
        layers = tuple(self._in_layer(layer, value) for layer in spec.layers)
        return replace(spec, plant=self._set(spec.plant, value), layers=layers)

    def in_design(self, design: Design, value: float) -> Design:
        spec, layers = self.in_spec(design.spec, value), []
        for built, layer in zip(design.layers, spec.layers, strict=True):
            options = tuple(
                option
                and replace(
                    option, leg=self._in_leg(option.leg, value), shared=self._in_leg(option.shared, value)
                )
                for option in built.options
            )
            solver = built.logic_solver and self._set(built.logic_solver, value)
            layers.append(replace(built, layer=layer, options=options, logic_solver=solver))
        return Design(spec, tuple(layers))

    def _in_layer(self, layer: Layer, value: float) -> Layer:
        def changed(legs: Choice[Leg]) -> Choice[Leg]:
            return Choice(tuple(self._in_leg(leg, value) for leg in legs.values))

        channels = tuple(
            replace(each, leg=changed(each.leg), shared=changed(each.shared)) for each in layer.channels
        )
        solvers = tuple(self._set(each, value) for each in layer.logic_solvers)
        return replace(self._set(layer, value), channels=channels, logic_solvers=solvers)

    def _in_leg(self, leg: Leg, value: float) -> Leg:
        return Leg(tuple(Link(self._set(component, value), voting) for component, voting in leg.links))

    def _set(self, owner: T, value: float) -> T:
        # A saved design's layer is not equal to its spec's, so owners match by name.
        if type(owner) is not type(self.owner) or Input(owner, self.setting).subject != self.subject:
            return owner
        changes: dict[str, Any] = {self.setting.name: value}
        if isinstance(owner, ProofTested) and self.setting.name == "proof_test_coverage":
            partial = owner.partial_test_coverage
            changes["partial_test_coverage"] = partial and min(partial, value)
        return replace(owner, **changes)


def inputs_of(spec: Spec, *others: Spec) -> Iterator[Input]:
    """Every rate, repair time, probability and cost that is above 0. `others` may bring more hardware."""
    owners: list[Owner] = [spec.plant, *spec.layers, *hardware_of(spec, *others)]
    for owner in owners:
        for name, setting in settings_of(block_of(owner)).items():
            is_uncertain = (setting.kind in _UNCERTAIN or name in _REPAIR_TIMES) and name not in _REQUIREMENTS
            if is_uncertain and getattr(owner, name, None):
                yield Input(owner, setting)
