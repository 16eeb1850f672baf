"""A result: the answer first, then each layer, the requirements and where the money goes."""

from collections.abc import Iterator
from itertools import groupby

from rich.console import RenderableType
from rich.text import Text

from ildsl.analysis.choices import at_edge
from ildsl.model.evaluation import Evaluation, LayerFigures
from ildsl.model.expression import logic_text
from ildsl.model.safety import NOT_ASSESSED, Safety
from ildsl.output.common import numbers
from ildsl.output.common.materials import spending
from ildsl.output.common.wording import (
    NO_SOLVER,
    SUBSYSTEM_NAMES,
    joined,
    option_text,
    requirement_text,
    sil_name,
    sil_text,
    status_text,
)
from ildsl.output.terminal.layout import BAD, DOUBT, GAP, GOOD, Bar, grid, heading, text
from ildsl.search.result import Result
from ildsl.spec.plant import ROLES
from ildsl.spec.units import format_time


def status_style(result: Result) -> str:
    return BAD if not result.acceptable else DOUBT if result.status == "feasible" else GOOD


def result_view(result: Result) -> Iterator[RenderableType]:
    found, currency = result.evaluation, result.spec.currency
    yield text(result.spec.plant.title, "bold")
    yield text(status_text(result), status_style(result))
    if found is None:
        for obstacle in result.obstacles:
            yield from (GAP, text(obstacle.message), text(obstacle.advice, "cyan"))
        return
    yield from (GAP, _answer(result, found))
    for layer in found.layers:
        yield from (GAP, *_layer(layer, currency))
    if found.requirements:
        yield from (GAP, heading("Requirements"), _requirements(found, currency))
    if found.total:
        yield from (GAP, heading(f"Where the money goes, in {currency}"), _money(found, found.total))
    if edges := list(at_edge(found.design)) if result.method else []:
        yield from (GAP, heading("At the edge of its range: a wider one may give a better design"))
        yield grid(
            "lll", ((e.owner, f"{e.setting} = {e.value}", text(f"of {e.offered}", "dim")) for e in edges)
        )
    yield from (GAP, text(f"Not assessed: {joined(NOT_ASSESSED)}.", "dim"))


def _answer(result: Result, found: Evaluation) -> RenderableType:
    plant, currency = result.spec.plant, result.spec.currency
    amounts = [
        ("Total", found.total, f"over {format_time(plant.life)}, at today's value"),
        ("Lower bound", result.lower_bound or None if result.status == "feasible" else None, ""),
        ("Expected loss", found.expected_loss, "from spurious trips and accidents"),
        ("Equipment cost", found.equipment_cost, "purchase and upkeep"),
    ]
    rows = [
        (name, numbers.money(amount, currency), remark)
        for name, amount, remark in amounts
        if amount is not None
    ]
    frequency = numbers.frequency(found.accident_frequency, plant.max_accident_frequency)
    rows.append(("Accident frequency", frequency, "demands that no layer stops"))
    styles = {"Total": "bold"}
    return grid(
        "lrl",
        (
            (text(name, styles.get(name, "")), text(figure, "bold"), text(remark, "dim"))
            for name, figure, remark in rows
        ),
    )


def _layer(layer: LayerFigures, currency: str | None) -> Iterator[RenderableType]:
    title = heading(f"Layer {layer.name}")
    if layer.design.is_installed:
        yield from (title, _channels(layer, currency), GAP, _facts(layer, currency))
        yield from (GAP, _subsystems(layer.safety))
    else:
        yield title.append(": left out", "not bold default")


def _channels(layer: LayerFigures, currency: str | None) -> RenderableType:
    columns = 5 if any(each.cost for each in layer.channels) else 4
    rows = []
    for each in (each for role in ROLES for each in layer.of_role(role)):
        channel, option = each.channel, each.option
        names = text(channel.role, "dim"), text(channel.tag, "bold"), option.component.name if option else ""
        build = Text(option_text(option).replace(", partial", ",\npartial"))
        rows.append((*names, build, numbers.money(each.cost) if option else "")[:columns])
    return grid("llllr"[:columns], rows, ("", "tag", "hardware", "design", currency or "")[:columns])


def _facts(layer: LayerFigures, currency: str | None) -> RenderableType:
    design, safety, years = layer.design, layer.safety, layer.years_between_trips
    facts: dict[str, RenderableType] = {"alarm": logic_text(design, "measure")}
    if solver := design.logic_solver:
        price = f", {numbers.money(solver.purchase_cost, currency)}" if solver.purchase_cost else ""
        facts["logic solver"] = solver.name + price
    else:
        facts["logic solver"] = text(NO_SOLVER, "dim")
    pfds = safety.pfd_avg, safety.pfd_from_means, safety.pfd_over_time
    pfd, from_means, over_time = (numbers.pfd(each, design.layer.max_pfd) for each in pfds)
    between_trips = numbers.duration(years, design.layer.min_time_between_trips)
    facts |= {
        "shutdown": logic_text(design, "trip"),
        "PFDavg": Text.assemble((pfd, "bold"), (f" (from means {from_means}, over time {over_time})", "dim")),
        "risk reduction": numbers.risk_reduction(safety.risk_reduction),
        "integrity": text(sil_text(safety), "bold"),
        "spurious trips": "every " * (years is not None) + between_trips,
    }
    return grid("ll", ((text(name, "dim"), fact) for name, fact in facts.items()))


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


def _requirements(found: Evaluation, currency: str | None) -> RenderableType:
    rows: list[tuple[RenderableType, ...]] = []
    for layer, requirements in groupby(found.requirements, key=lambda each: each.layer):
        if len(found.layers) > 1:
            rows.append(("", text(layer or "plant", "bold")))
        for each in requirements:
            row = requirement_text(each, currency)
            verdict = text(row.verdict, GOOD if each.met else BAD)
            rows.append((verdict, each.name, f"{row.value} against {row.limit}", text(row.margin, "dim")))
    return grid("llll", rows)


def _money(found: Evaluation, total: float) -> RenderableType:
    rows = []
    for name, amount in spending(found).items():
        shown, share = numbers.money(round(amount) if total >= 1000 else amount), amount / total
        rows.append((name, shown, numbers.percent(share), Bar(share, 30)))
    return grid("lrrl", rows)
