"""A result: the answer first, then each layer, the requirements and where the money goes."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from textwrap import wrap

from rich.console import Group, RenderableType

from ildsl.analysis.choices import at_edge
from ildsl.analysis.stated import moved_rates_of
from ildsl.diagnostics import Diagnostic, unaccepted
from ildsl.model.evaluation import Evaluation
from ildsl.output.common import numbers
from ildsl.output.common.dependence import common_cause_texts
from ildsl.output.common.materials import spending
from ildsl.output.common.wording import (
    against_text,
    codes_text,
    factor_text,
    requirement_text,
    status_text,
    warnings_text,
)
from ildsl.output.terminal.layer import layer_view
from ildsl.output.terminal.layout import BAD, DOUBT, GAP, GOOD, Bar, grid, heading, indented, text
from ildsl.search.result import Result
from ildsl.search.site.result import SiteResult
from ildsl.spec.units import format_time


def status_style(result: Result | SiteResult) -> str:
    if not result.acceptable:
        return BAD
    hazards = result.hazards if isinstance(result, SiteResult) else (result,)
    verdicts = (each for hazard in hazards if hazard.evaluation for each in hazard.evaluation.requirements)
    is_known = all(each.is_known for each in verdicts)
    return DOUBT if result.status == "feasible" or unaccepted(result.warnings) or not is_known else GOOD


def warnings_line(warnings: Sequence[Diagnostic]) -> RenderableType:
    words = f"The figures come with {warnings_text(warnings)}: {codes_text(warnings)}."
    return text(words, DOUBT if unaccepted(warnings) else "")


def result_view(result: Result) -> Iterator[RenderableType]:
    found, currency = result.evaluation, result.spec.currency
    yield text(result.spec.plant.title, "bold")
    yield text(status_text(result), status_style(result))
    if found is None:
        if (budget := result.spec.plant.budget) is not None:
            yield text(f"The budget was {numbers.budget(budget, currency)}.")
        for obstacle in result.obstacles:
            yield from (GAP, text(obstacle.message), text(obstacle.advice, "cyan"))
        return
    if warnings := result.warnings:
        yield warnings_line(warnings)
    if (
        found.equipment_cost is not None
        or found.expected_loss is not None
        or found.accident_frequency is not None
    ):
        yield from (GAP, _answer(result, found))
    for layer in found.layers:
        yield from (GAP, *layer_view(layer, found))
    if found.safeguards:
        yield from (GAP, heading("Safeguards"), _safeguards(found))
    yield from _common_causes(found)
    if found.requirements:
        yield from (
            GAP,
            heading("Requirements" + factor_text(result.spec.plant)),
            _requirements(found, currency, DOUBT if unaccepted(warnings) else GOOD),
        )
    if found.total:
        yield from (GAP, heading(f"Where the money goes, in {currency}"), _money(found, found.total))
    if rates := moved_rates_of(found.design):
        yield from (GAP, heading("Rates that are not used as written"), grid("l", ([each] for each in rates)))
    if edges := list(at_edge(found.design)) if result.method else []:
        yield from (GAP, heading("At the edge of its range: a wider one may give a better design"))
        yield grid(
            "lll", ((e.owner, f"{e.setting} = {e.value}", text(f"of {e.offered}", "dim")) for e in edges)
        )
    raised = {each.code for each in result.warnings}
    if idle := [each.code for each in result.spec.accepted if each.code not in raised]:
        words = f"Accepted, but not raised here: {', '.join(idle)}. A later warning would pass unweighed."
        yield from (GAP, text(words, DOUBT))
    yield from (GAP, text(f"Not assessed: {'; '.join(found.not_assessed)}.", "dim"))


def _answer(result: Result, found: Evaluation) -> RenderableType:
    plant, currency = result.spec.plant, result.spec.currency
    losses = "; accidents are not priced" if found.accident_loss is None else " and accidents"
    amounts = [
        ("Total", found.total, f"over {format_time(plant.life)}, at today's value"),
        ("Lower bound", result.lower_bound or None if result.status == "feasible" else None, ""),
        ("Expected loss", found.expected_loss, f"from spurious trips{losses}"),
        ("Equipment cost", found.equipment_cost, "purchase and upkeep"),
    ]
    rows = [
        (name, numbers.money(amount, currency), remark)
        for name, amount, remark in amounts
        if amount is not None
    ]
    if found.accident_frequency is not None:
        frequency = numbers.frequency(found.accident_frequency, plant.tolerable_frequency)
        rows.append(("Accident frequency", frequency, "demands that no layer stops"))
    styles = {"Total": "bold"}
    return grid(
        "lrl",
        (
            (text(name, styles.get(name, "")), text(figure, "bold"), text(remark, "dim"))
            for name, figure, remark in rows
        ),
    )


def _safeguards(found: Evaluation) -> RenderableType:
    spec = found.design.spec
    columns = 5 if any(each.cost for each in found.safeguards) else 4
    rows = (
        (
            text(each.credit.name, "bold"),
            "installed" if each.is_installed else text("left out", "dim"),
            numbers.limit(each.credit.factor),
            against_text(each.credit),
            numbers.money(each.cost) if each.is_installed else "",
        )[:columns]
        for each in found.safeguards
    )
    return grid("llrlr"[:columns], rows, ("", "", "PFDavg", "against", spec.currency or "")[:columns])


def _common_causes(found: Evaluation) -> Iterator[RenderableType]:
    if causes := [each for each in common_cause_texts(found) if each.is_notable]:
        yield from (GAP, heading("Common causes with over a tenth of a figure"))
        yield grid("lrl", (each[:3] for each in causes), ("between", "beta", "share"))
        yield indented(text("If a study supports another beta:", "dim"))
        for way in dict.fromkeys(each.restate for each in causes):
            yield indented(indented(text(way, "cyan")))


def _requirements(found: Evaluation, currency: str | None, met_style: str) -> RenderableType:
    rows: list[tuple[RenderableType, ...]] = []
    for layer, requirements in groupby(found.requirements, key=lambda each: each.layer):
        if len(found.layers) > 1:
            rows.append(("", text(layer or "plant", "bold")))
        for each in requirements:
            row = requirement_text(each, currency)
            verdict = text(row.verdict, DOUBT if not each.is_known else met_style if each.met else BAD)
            # On one line, a long remark would squeeze the requirement's name until that is split.
            margin = Group(*(text(line, "dim") for line in wrap(row.margin, 21)))
            rows.append((verdict, each.name, f"{row.value} against {row.limit}", margin))
    return grid("llll", rows)


def _money(found: Evaluation, total: float) -> RenderableType:
    rows = []
    for name, amount in spending(found).items():
        shown, share = numbers.money(round(amount) if total >= 1000 else amount), amount / total
        rows.append((name, shown, numbers.percent(share), Bar(share, 30)))
    return grid("lrrl", rows)
