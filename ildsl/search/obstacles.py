"""When no design was found: which requirement is in the way, how near one can come, and what would help."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import ceil

from ildsl.compiler.problem import Problem
from ildsl.model.evaluation import Evaluation, LayerFigures, evaluate_design
from ildsl.model.requirements import Requirement, allowance
from ildsl.model.safety import Subsystem
from ildsl.search.result import Obstacle, Result
from ildsl.spec.design import Design
from ildsl.spec.plant import Spec

# Searches a variant of the problem, with a proof or without, and gives the result and the nearest design.
Solver = Callable[[Problem, bool], tuple[Result, Design | None]]
_Key = tuple[str, str | None]
_OF_A_LAYER = ("target_sil", "target_rrf", "max_pfd", "max_pfh", "min_time_between_trips")


def _requirements(spec: Spec) -> list[_Key]:
    keys: list[_Key] = [
        (name, layer.name)
        for layer in spec.layers
        for name in _OF_A_LAYER
        if getattr(layer, name) is not None
    ]
    return keys + [("max_accident_frequency", None)] * (spec.plant.max_accident_frequency is not None)


def cost_only(spec: Spec) -> Spec:
    """The spec whose best design is the cheapest one that meets the requirements."""
    layers = tuple(replace(layer, trip_cost=0.0) for layer in spec.layers)
    return replace(spec, layers=layers, plant=replace(spec.plant, accident_cost=0.0, budget=None))


def _keeping(spec: Spec, key: _Key) -> Spec:
    """The spec with one requirement alone."""
    layers = tuple(
        replace(layer, **{name: None for name in _OF_A_LAYER if (name, layer.name) != key})  # type: ignore[arg-type]
        for layer in spec.layers
    )
    plant = spec.plant if key[1] is None else replace(spec.plant, max_accident_frequency=None)
    return replace(spec, layers=layers, plant=plant)


def explain(problem: Problem, result: Result, solve: Solver) -> Result:
    spec = problem.spec

    def nearest(variant: Spec, thoroughly: bool = False) -> tuple[Result, Evaluation]:
        found, design = solve(Problem(variant, reuse=problem.known), thoroughly)
        assert design
        return found, evaluate_design(replace(design, spec=variant))

    unlimited = cost_only(spec)
    found, cheapest = nearest(unlimited, thoroughly=True)
    budget, needed = spec.plant.budget, cheapest.equipment_cost or 0.0
    if found.evaluation and (budget is None or needed <= budget):
        return result
    if found.evaluation and budget is not None:
        proved = found.status == "optimal"
        amount = f"{ceil(round(needed, 6)):,} {spec.currency or ''}".rstrip()
        what = "design that meets the requirements" if _requirements(spec) else "design"
        message = f"The cheapest {what}{'' if proved else ' found'} costs {amount}, over the budget."
        verdict = Requirement("budget", None, budget, needed, budget / needed, met=False)
        obstacles = [Obstacle(verdict, message, f"Raise the budget to {amount}, or offer cheaper choices.")]
        if _requirements(spec):
            within = nearest(spec.with_budget(budget))[1]
            if (within.equipment_cost or 0) <= budget:
                obstacles += _misses(
                    within, "Within the budget, the nearest design found", "Or ease this requirement."
                )
        status = "infeasible" if (found.lower_bound or 0) > allowance(budget) else result.status
        return replace(
            result, status=status, least_budget=needed if proved else None, obstacles=tuple(obstacles)
        )

    alone = (nearest(_keeping(unlimited, key))[1] for key in _requirements(spec))
    obstacles = [each for best in alone for each in _misses(best, "At any cost, the best design found")]
    if not obstacles:
        advice = (
            "Each requirement can be met alone, but not with the others. Ease one, or offer more choices."
        )
        obstacles = list(_misses(cheapest, "With the other requirements, the nearest design found", advice))
    status = "infeasible" if found.status == "infeasible" else result.status
    return replace(result, status=status, obstacles=tuple(obstacles))


def _misses(nearest: Evaluation, subject: str, advice: str | None = None) -> Iterator[Obstacle]:
    for requirement in nearest.requirements:
        if not requirement.met:
            named = [layer for layer in nearest.layers if requirement.layer in (layer.name, None)]
            layer = max(named, key=lambda each: each.safety.pfd_avg)
            where = f" of {requirement.layer}" if requirement.layer else ""
            message = f"{requirement.name}{where} is not met. {subject} {_shortfall(requirement, layer)}."
            yield Obstacle(requirement, message, advice or _advice(requirement, layer))


def _shortfall(requirement: Requirement, layer: LayerFigures) -> str:
    value, limit = requirement.value or 0, requirement.limit
    digits = next((d for d in range(3, 12) if f"{value:.{d}g}" != f"{limit:.{d}g}"), 12)
    reached, wanted = f"{value:.{digits}g}", f"{limit:.{digits}g}"
    measure, plant = f"PFDavg of {layer.safety.pfd_avg:.3g}", layer.channels[0].plant
    if layer.design.layer.mode == "high_demand":
        measure = f"PFH of {layer.safety.pfh or 0:.3g} /h"
    if plant.safety_factor > 1:
        measure += f" before the safety factor of {plant.safety_factor:g}"
    return {
        "target_sil": f"reaches SIL {reached} of {wanted}, with a {measure}",
        "target_rrf": f"has a risk reduction of {reached}, against the {wanted} asked for",
        "max_pfh": f"has a PFH of {reached} /h, against a limit of {wanted} /h",
        "max_pfd": f"has a PFDavg of {reached}, against a limit of {wanted}",
        "min_time_between_trips": f"trips for no cause every {reached} yr, against the {wanted} yr asked for",
        "max_accident_frequency": f"has {reached} accidents a year, against a limit of {wanted}",
    }[requirement.name]


def _advice(requirement: Requirement, layer: LayerFigures) -> str:
    def tags(part: Subsystem) -> str:
        return ", ".join(each.channel.tag for each in layer.of_role(part.role))

    if requirement.name == "min_time_between_trips":
        worst = max(layer.channels, key=lambda each: each.fail_safe).channel.tag
        return (
            f"Of the channels, {worst} trips most for no cause: offer a voting that needs two units to agree, "
            "or steadier hardware."
        )
    remedies = []
    if requirement.name == "target_sil":
        for part in layer.safety.subsystems:
            if part.max_sil < requirement.limit and part.fault_tolerance is None:
                remedies.append(
                    f"The logic solver is certified to SIL {part.max_sil}: offer one for a higher SIL."
                )
            elif part.max_sil < requirement.limit and part.is_certified:
                remedies.append(
                    f"A part of {tags(part)} is certified to SIL {part.max_sil}: offer one for a higher SIL."
                )
            elif part.max_sil < requirement.limit:
                remedies.append(
                    f"A fault tolerance of {part.fault_tolerance} in {tags(part)} allows SIL {part.max_sil} "
                    "at most: offer more redundant units."
                )
        weak = (
            each for each in layer.design.components if (each.systematic_capability or 4) < requirement.limit
        )
        for each in dict.fromkeys(weak):
            remedies.append(
                f"{each.name} has a systematic capability of {each.systematic_capability}, which no redundancy "
                "raises: offer hardware with a higher one."
            )
    if not remedies or (requirement.margin or 2) <= 1:
        part = max(layer.safety.subsystems, key=lambda each: each.share)
        share = f"{part.share:.0%} of the PFDavg of {layer.name} comes from"
        if part.fault_tolerance is None:
            remedies.append(f"{share} the logic solver: offer one with a lower pfd_avg.")
        else:
            remedies.append(
                f"{share} {tags(part)}: offer more redundancy, more frequent tests or better hardware."
            )
    return " ".join(remedies)
