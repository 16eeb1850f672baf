"""One layer of a design: its channels, its figures and what they are made of."""

import re
from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from ildsl.model.evaluation import Evaluation, LayerFigures
from ildsl.model.expression import logic_text
from ildsl.model.safety import Safety
from ildsl.output.common import numbers
from ildsl.output.common.dependence import sharing_text
from ildsl.output.common.materials import shares
from ildsl.output.common.wording import (
    NO_SOLVER,
    SUBSYSTEM_NAMES,
    against_text,
    option_text,
    pfd_limits,
    pfh_limits,
    required_text,
    sil_name,
    sil_text,
    solver_text,
    trips_text,
)
from ildsl.output.terminal.layout import GAP, Bar, grid, heading, text
from ildsl.spec.hardware import ProofTested
from ildsl.spec.plant import ROLES, Spec
from ildsl.spec.units import format_time


def layer_view(layer: LayerFigures, found: Evaluation) -> Iterator[RenderableType]:
    title, spec = heading(f"Layer {layer.name}"), found.design.spec
    if not layer.design.is_installed:
        yield title.append(": left out", "not bold default")
        return
    yield title
    if description := layer.design.layer.description:
        yield grid("l", [[text(description, "dim")]])
    yield from (_channels(layer, spec), GAP, _facts(layer, spec), GAP, _subsystems(layer.safety))
    if any(
        each.option and (len(each.option.parts) > 1 or each.option.test_duration) for each in layer.channels
    ):
        yield from (GAP, _parts(layer))


def _channels(layer: LayerFigures, spec: Spec) -> RenderableType:
    columns = 5 if any(each.cost for each in layer.channels) else 4
    rows = []
    for each in (each for role in ROLES for each in layer.of_role(role)):
        channel, option = each.channel, each.option
        hardware = text(str(option.leg) if option else "")
        if option and option.shared.links:
            hardware.append("\nshared ", "dim").append(text(str(option.shared)))
        build = Text(re.sub(", (?=partial|staggered|bypassed|trips)", ",\n", option_text(option)))
        if sharing := sharing_text(channel, layer.name, spec):
            build.append("\n").append(text(sharing, "cyan"))
        names = text(channel.role, "dim"), text(channel.tag, "bold"), hardware
        rows.append((*names, build, numbers.money(each.cost) if option else "")[:columns])
    return grid("llllr"[:columns], rows, ("", "tag", "hardware", "design", spec.currency or "")[:columns])


def _facts(layer: LayerFigures, spec: Spec) -> RenderableType:
    design, safety, years = layer.design, layer.safety, layer.years_between_trips
    facts: dict[str, RenderableType] = {}
    if spec.causes:
        facts["against"] = against_text(design.layer)
    if layer.demand_rate is not None:
        facts["demands"] = numbers.frequency(layer.demand_rate, 1)
    if design.installed("measure"):
        facts["alarm"] = logic_text(design, "measure")
    price = design.logic_solver and design.logic_solver.purchase_cost
    solver = solver_text(design) + (f", {numbers.money(price, spec.currency)}" if price else "")
    facts["logic solver"] = text(solver, "dim" if solver == NO_SOLVER else "")
    if design.installed("trip"):
        facts["shutdown"] = logic_text(design, "trip")
    limits = pfd_limits(design.layer, spec.plant)
    pfds = safety.pfd_avg, safety.pfd_from_means, safety.pfd_over_time
    pfd, from_means, over_time = (numbers.pfd(each, *limits) for each in pfds)
    facts["PFDavg"] = Text.assemble(
        (pfd, "bold"), (f" (from means {from_means}, over time {over_time})", "dim")
    )
    reductions = layer.required_risk_reduction, *(1 / each for each in limits)
    facts["risk reduction"] = numbers.risk_reduction(safety.risk_reduction, *reductions)
    if spec.plant.max_accident_frequency is not None:
        facts["  required"] = required_text(layer)
    if design.layer.is_judged_by_pfh:
        facts["PFH"] = text(
            numbers.pfh(safety.pfh, *pfh_limits(design.layer, spec.plant))
            + ", in high demand" * (design.layer.mode == "high_demand"),
            "bold",
        )
    facts["integrity"] = text(sil_text(safety), "bold")
    facts["spurious trips"] = "every " * (years is not None and design.has_safe_rates) + trips_text(layer)
    if work := _fixed_work(layer, spec.plant.life):
        facts["rests on"] = Text("\n").join(map(text, work))
    return grid("ll", ((text(name, "dim"), fact) for name, fact in facts.items()))


def _fixed_work(layer: LayerFigures, life: float) -> list[str]:
    """Overhauls, and tests on a part's own interval, which the table of channels does not show."""
    lines = []
    for each in layer.design.components:
        if isinstance(each, ProofTested) and each.inspect_every:
            lines.append(f"a proof test of {each.name} every {format_time(each.inspect_every)}")
        if isinstance(each, ProofTested) and each.overhaul_every < life:
            unpriced = ", not charged" * (each.overhaul_cost is None)
            lines.append(f"an overhaul of {each.name} every {format_time(each.overhaul_every)}{unpriced}")
    return list(dict.fromkeys(lines))


def _parts(layer: LayerFigures) -> RenderableType:
    rows: list[tuple[RenderableType, ...]] = []
    for each in (each for role in ROLES for each in layer.of_role(role) if each.option):
        names = text(each.channel.tag, "bold"), numbers.pfd(each.fail_dangerous)
        for index, (name, share) in enumerate(shares(each)):
            rows.append((*(("", "") if index else names), name, numbers.percent(share), Bar(share, 16)))
    return grid("lrlrl", rows, ("channel", "PFD", "part", "share", ""))


def _subsystems(safety: Safety) -> RenderableType:
    rows = (
        (
            SUBSYSTEM_NAMES[part.name],
            numbers.pfd(part.pfd_avg),
            numbers.percent(part.share),
            numbers.MISSING if part.fault_tolerance is None else str(part.fault_tolerance),
            sil_name(part.max_sil),
        )
        for part in safety.subsystems
    )
    return grid("lrrrr", rows, ("subsystem", "PFDavg", "share", "fault tolerance", "allows"))
