"""What a design buys and does: its bill of materials, its test schedule and where its money goes."""

from collections.abc import Iterator
from typing import NamedTuple

from ildsl.model.evaluation import Evaluation
from ildsl.model.policy import inspections
from ildsl.spec.design import Option
from ildsl.spec.hardware import Component, LogicSolver, ProofTested

_COSTS = {
    "purchase_cost": "purchase",
    "repair_cost": "repairs",
    "replacement_cost": "replacements",
    "inspection_cost": "inspections",
    "partial_test_cost": "partial tests",
}


class Task(NamedTuple):
    """Work that is done to every online unit, so many `times` over the life."""

    name: str
    every: float
    times: int


class Item(NamedTuple):
    """A channel that is installed, or a layer's logic solver, which has no tag and no option."""

    layer: str
    tag: str
    hardware: Component | LogicSolver
    option: Option | None
    tasks: tuple[Task, ...]

    @property
    def kind(self) -> str:
        return self.hardware.kind if isinstance(self.hardware, Component) else "logic_solver"

    @property
    def online(self) -> int:
        return self.option.voting.online if self.option else 1

    @property
    def spares(self) -> int:
        return self.option.spares if self.option else 0

    @property
    def purchase_cost(self) -> float | None:
        price = self.hardware.purchase_cost
        return None if price is None else price * (self.online + self.spares)


def items(evaluation: Evaluation) -> Iterator[Item]:
    life = evaluation.design.spec.plant.life
    for layer in evaluation.layers:
        for each in layer.channels:
            if option := each.option:
                yield Item(layer.name, each.channel.tag, option.component, option, _tasks(option, life))
        if solver := layer.design.logic_solver:
            yield Item(layer.name, "", solver, None, ())


def _tasks(option: Option, life: float) -> tuple[Task, ...]:
    unit, intervals = option.component, {"inspection": option.inspect_every}
    if isinstance(unit, ProofTested):
        intervals = {
            "partial test": option.partial_test_every,
            "proof test": option.inspect_every,
            "overhaul": unit.overhaul_every if unit.overhaul_every < life else None,
        }
    return tuple(Task(name, every, inspections(life, every)) for name, every in intervals.items() if every)


def spending(evaluation: Evaluation) -> dict[str, float]:
    """The parts of the total by what they pay for, without those that cost nothing."""
    channels = [channel.costs or {} for layer in evaluation.layers for channel in layer.channels]
    amounts = {"spurious trips": evaluation.trip_loss or 0, "accidents": evaluation.accident_loss or 0}
    amounts |= {name: sum(costs.get(setting, 0) for costs in channels) for setting, name in _COSTS.items()}
    solvers = (layer.design.logic_solver for layer in evaluation.layers)
    amounts["purchase"] += sum(solver.purchase_cost or 0 for solver in solvers if solver)
    return {name: amount for name, amount in amounts.items() if amount}
