"""A site's result: the answer first, then what is shared and each hazard. And what each budget buys."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from rich.console import RenderableType
from rich.text import Text

from ildsl.diagnostics import unaccepted
from ildsl.model.evaluation import Evaluation
from ildsl.output.common import numbers
from ildsl.output.common.site import briefly, site_changes, site_obstacles, site_status_text
from ildsl.output.common.wording import counted, option_text
from ildsl.output.terminal.design import status_style, warnings_line
from ildsl.output.terminal.layout import DOUBT, GAP, grid, heading, text
from ildsl.output.terminal.sweep import plot
from ildsl.search.site.result import SiteResult


def site_view(result: SiteResult) -> Iterator[RenderableType]:
    site = result.site
    yield from (text(site.title, "bold"), text(site_status_text(result), status_style(result)))
    if not result.has_designs:
        if site.budget is not None:
            yield text(f"The budget was {numbers.budget(site.budget, site.currency)}.")
        if result.lower_bound:
            yield text(f"No total can be under {numbers.money(int(result.lower_bound), site.currency)}.")
        for message, advice in site_obstacles(result):
            yield from (GAP, text(message), text(advice, "cyan"))
        return
    if warnings := result.warnings:
        yield warnings_line(warnings)
    yield from (GAP, _answer(result))
    if result.shared:
        yield from (GAP, heading(f"Shared channels, each paid for once, in {site.currency}"), _shared(result))
    yield from (GAP, heading(f"Hazards, each with its own equipment, in {site.currency}"), _hazards(result))
    found = (each.evaluation for each in result.hazards if each.evaluation)
    left_out = dict.fromkeys(each for evaluation in found for each in evaluation.not_assessed)
    yield from (
        GAP,
        text(f"Not assessed: {'; '.join([*left_out, 'what one hazard does to another'])}.", "dim"),
    )


def _answer(result: SiteResult) -> RenderableType:
    site, currency = result.site, result.site.currency
    is_priced = all(each.evaluation and each.evaluation.accident_loss is not None for each in result.hazards)
    losses = " and accidents" if is_priced else ", and accidents where they are priced"
    spending = "purchase and upkeep"
    if site.budget is not None:
        spending += f", of a budget of {numbers.budget(site.budget, currency)}"
    amounts = [
        ("Total", result.total, f"of {counted(len(site.hazards), 'hazard')}, at today's value"),
        ("Lower bound", result.lower_bound or None if result.status == "feasible" else None, ""),
        ("Expected loss", result.expected_loss, f"from spurious trips{losses}"),
        ("Equipment cost", result.equipment_cost, spending),
    ]
    rows = (
        (name, text(numbers.money(amount, currency), "bold"), text(remark, "dim"))
        for name, amount, remark in amounts
        if amount is not None
    )
    return grid("lrl", rows)


def _shared(result: SiteResult) -> RenderableType:
    rows = (
        (
            text(tag, "bold"),
            f"{each.option.hardware}, {each.option}" if each.option else option_text(None),
            f"{len(result.site.shared[tag]):,}",
            numbers.money(each.cost),
        )
        for tag, each in result.shared.items()
    )
    return grid("llrr", rows, ("tag", "design", "hazards", "cost"))


def _hazards(result: SiteResult) -> RenderableType:
    rows: list[tuple[RenderableType, ...]] = []
    for hazard, own in zip(result.site.hazards, result.hazards, strict=True):
        found = own.evaluation
        assert found
        shared = sum(result.shared[tag].cost or 0 for tag in hazard.channels if tag in result.shared)
        sils = ", ".join(str(layer.safety.sil or numbers.MISSING) for layer in found.layers)
        amounts = map(numbers.money, (found.expected_loss, max((found.equipment_cost or 0) - shared, 0)))
        name = Text("\n").join([text(hazard.file, "bold"), *map(text, _builds(found, result))])
        rows.append((name, text(sils, DOUBT if unaccepted(own.warnings) else ""), *amounts))
    return grid("llrr", rows, ("spec and design", "SIL", "loss", "equipment"))


def _builds(found: Evaluation, result: SiteResult) -> Iterator[str]:
    for channel, option, _ in found.design.channels:
        if channel.tag in result.shared:
            yield f"  {channel.tag}: shared"
        else:
            yield f"  {channel.tag}: {f'{option.hardware}, {option}' if option else option_text(None)}"
    yield from (
        f"  logic solver: {each.logic_solver.name}" for each in found.design.layers if each.logic_solver
    )
    for credit, is_there in found.design.safeguards:
        if credit.is_optional:
            yield f"  {credit.name}: {'installed' if is_there else option_text(None)}"


def site_sweep_view(results: Sequence[SiteResult]) -> Iterator[RenderableType]:
    site = results[0].site
    yield from (text(site.title, "bold"), GAP, heading(f"What each budget buys, in {site.currency}"))
    yield grid("rrrrl", map(_row, results), ("budget", "equipment", "expected loss", "total", "status"))
    found = [result for result in results if result.has_designs]
    points = sorted({(each.equipment_cost or 0, each.expected_loss or 0) for each in found})
    if len(points) > 1 and points[0][0] < points[-1][0]:
        yield from (GAP, *plot(points))
    steps = [
        (each, [message for message, _ in site_obstacles(each)][:1])
        for each in results
        if not each.has_designs
    ]
    steps += [(new, briefly(site_changes(old, new)) or ["the same designs"]) for old, new in pairwise(found)]
    rows = [
        (
            text(numbers.budget(result.site.budget), "bold"),
            Text("\n").join(map(text, lines or ["no designs"])),
        )
        for result, lines in sorted(steps, key=lambda step: step[0].site.budget or 0)
    ]
    if rows:
        yield from (GAP, heading("What changes"), grid("rl", rows))


def _row(result: SiteResult) -> tuple[RenderableType, ...]:
    budget, cost = result.site.budget or 0, result.equipment_cost
    gap = f", gap {numbers.percent(result.gap)}" if result.status == "feasible" and result.gap else ""
    return (
        numbers.budget(budget),
        numbers.money(cost, None, budget if round(cost or 0) > budget else None),
        numbers.money(result.expected_loss),
        numbers.money(result.total),
        text(result.status + gap, status_style(result)),
    )
