"""What is said of a site, in any medium."""

from collections.abc import Iterator

from ildsl.analysis.as_built import ReplannedSite
from ildsl.analysis.diff import decision_changes
from ildsl.analysis.site import SiteVerdict
from ildsl.analysis.stated import moved_rates_of
from ildsl.output.common import numbers
from ildsl.output.common.changes import change_lines
from ildsl.output.common.findings import Finding, findings, remarks
from ildsl.output.common.wording import counted, joined
from ildsl.search.site.result import SiteResult

# More changes than this are counted, and not spelt out.
_MOST_CHANGES = 12


def _sought(result: SiteResult) -> str:
    return "plans of tests" if isinstance(result, ReplannedSite) else "designs"


def site_status_text(result: SiteResult) -> str:
    stopped = "Interrupted. " * result.interrupted
    what = _sought(result)
    if result.status == "optimal":
        within = " within the budget" * (result.site.budget is not None)
        return f"{stopped}Proved optimal: no {what}{within} have a lower total."
    if result.status == "infeasible":
        budgets = result.site.budget, *(each.spec.plant.budget for each in result.site.hazards)
        budget = "the budget and " * any(each is not None for each in budgets)
        return f"{stopped}Infeasible: it is proved that no {what} meet {budget}the requirements."
    if result.status == "unknown":
        return f"{stopped}Not every hazard has a design yet, so the site has no total."
    gap = f": the gap to the lower bound is {numbers.percent(result.gap)}" if result.gap else ""
    return f"{stopped}The best {what} found, not proved optimal{gap}."


def site_obstacles(result: SiteResult) -> Iterator[tuple[str, str]]:
    """Why the site has no answer, each with advice."""
    site = result.site
    if result.least_budget is not None:
        amount = numbers.least_money(result.least_budget, site.currency)
        yield (
            f"The cheapest {_sought(result)} that meet the requirements cost {amount}, over the budget.",
            f"Raise the budget to {amount}, or offer cheaper choices.",
        )
    for hazard, found in zip(site.hazards, result.hazards, strict=True):
        yield from ((f"{hazard.file}: {each.message}", each.advice) for each in found.obstacles)
        if found.status == "infeasible" and not found.obstacles:
            yield f"{hazard.file} has no design, even alone.", "Optimize it alone to see why."
    for tags in result.conflicts:
        files = [site.hazards[index].file for index in site.shared[tags[0]]]
        users = joined(files) if len(files) <= _MOST_CHANGES else f"its {len(files):,} hazards"
        others = f", with any of {joined(tags[1:])}," if tags[1:] else ""
        yield (
            f"No one design of {tags[0]}{others} suits all of {users}.",
            "Offer it more choices, ease a requirement or a hazard's budget, or give a hazard a channel of its own.",
        )


def site_changes(old: SiteResult, new: SiteResult) -> list[str]:
    """A line for each subject that changes. A shared channel stands once."""
    lines: dict[str, None] = {}
    for hazard, before, after in zip(new.site.hazards, old.hazards, new.hazards, strict=True):
        if before is not after and before.design and after.design:
            changes = list(decision_changes(before.design, after.design))
            # Only a tag names one thing throughout the site.
            lines |= dict.fromkeys(change_lines(each for each in changes if each.subject in hazard.channels))
            others = change_lines(each for each in changes if each.subject not in hazard.channels)
            lines |= dict.fromkeys(f"{hazard.file}: {line}" for line in others)
    return list(lines)


def briefly(lines: list[str]) -> list[str]:
    rest = len(lines) - _MOST_CHANGES
    return [*lines[:_MOST_CHANGES], f"and {counted(rest, 'more change')}"] if rest > 1 else lines


def site_findings(verdict: SiteVerdict) -> Iterator[Finding]:
    result, site = verdict.result, verdict.result.site
    for hazard, own in zip(site.hazards, verdict.hazards, strict=True):
        file = hazard.design_file if hazard.spec.saved else hazard.file
        yield from (each._replace(message=f"{file}: {each.message}") for each in findings(own))
    if result.is_over_budget:
        cost = numbers.money(result.equipment_cost, site.currency, site.budget)
        limit = numbers.budget(site.budget, site.currency)
        yield Finding("requirement", f"the site's budget is NOT MET: {cost} against {limit}")
    if verdict.saving and verdict.best:
        changes = "; ".join(briefly(site_changes(result, verdict.best)))
        saving = numbers.money(verdict.saving, site.currency, 0)
        yield Finding("optimality", f"better designs save {saving} ({changes})")


def site_remarks(verdict: SiteVerdict) -> Iterator[str]:
    if verdict.best and not verdict.saving and verdict.best.status in ("feasible", "unknown"):
        yield "no better designs were found, but it is not proved that none exist"
    for hazard, own in zip(verdict.result.site.hazards, verdict.hazards, strict=True):
        yield from (f"{hazard.file}: {each}" for each in remarks(own))
    yield from moved_rates_of(*(each.design for each in verdict.result.hazards))
