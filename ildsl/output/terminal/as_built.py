"""A new plan of tests: what changes; or, if no plan will do, what would."""

from collections.abc import Iterator

from rich.console import RenderableType

from ildsl.analysis.as_built import HardwareChange, Replanned, ReplannedSite
from ildsl.model.evaluation import Evaluation
from ildsl.model.requirements import allowance
from ildsl.output.common import numbers
from ildsl.output.common.changes import HEADER, Comparison, change_lines
from ildsl.output.terminal.layout import DOUBT, GAP, grid, heading, text
from ildsl.search.result import Result
from ildsl.search.site.result import SiteResult

_ONLY_THE_BUDGET = (
    "No change of hardware was sought: what is built will do, and only the budget is in the way."
)


def changes_view(plan: Result) -> Iterator[RenderableType]:
    """What follows the result itself, if it is that of a plant as built."""
    if not isinstance(plan, Replanned):
        return
    if plan.evaluation:
        yield from (GAP, heading("What changes from the plan as built"))
        yield grid("l", ([line] for line in change_lines(plan.changes) or ["Nothing: it is still the best."]))
        yield from _figures(plan.built, plan.evaluation) if plan.changes else ()
    elif plan.hardware_change:
        yield from _hardware_change(plan, plan.hardware_change)
    elif plan.is_hopeless:
        yield from (GAP, text("No change of hardware that the spec offers would meet them either.", DOUBT))
    elif any(each.requirement.name == "budget" for each in plan.obstacles):
        yield from (GAP, text(_ONLY_THE_BUDGET))


def site_changes_view(result: SiteResult) -> Iterator[RenderableType]:
    if not isinstance(result, ReplannedSite):
        return
    if result.has_designs:
        # A tag names one channel throughout the site, so one that is shared stands once.
        lines = dict.fromkeys(line for plan in result.hazards for line in change_lines(plan.changes))
        yield from (GAP, heading("What changes from the plans as built"))
        yield grid("l", ([line] for line in lines or ["Nothing: they are still the best."]))
        return
    if result.least_budget is not None:
        yield from (GAP, text(_ONLY_THE_BUDGET))
    for hazard, plan in zip(result.site.hazards, result.hazards, strict=True):
        if own := list(changes_view(plan)):
            yield from (GAP, text(f"For {hazard.file}, taken alone:", "bold"), *own)
        changes = plan.hardware_change.changes if plan.hardware_change else ()
        for tag in dict.fromkeys(each.subject for each in changes if each.subject in result.site.shared):
            yield text(
                f"Other hazards share {tag}: change it in their designs too, and verify the site.", DOUBT
            )


def _figures(old: Evaluation, new: Evaluation) -> Iterator[RenderableType]:
    yield from (GAP, grid("lrrr", Comparison(old, new).rows, ("", "as built", *HEADER[2:])))


def _hardware_change(plan: Replanned, change: HardwareChange) -> Iterator[RenderableType]:
    currency, cost = plan.spec.currency, change.evaluation.equipment_cost or 0
    found = "" if change.is_proved else " found"
    yield from (GAP, heading(f"The cheapest change of hardware{found} that meets the requirements"))
    yield grid("l", ([line] for line in change_lines(change.changes)))
    yield from _figures(plan.built, change.evaluation)
    yield from (GAP, text(f"The new hardware costs {numbers.money(change.purchase_cost, currency)}."))
    if cost > allowance(plan.spec.plant.budget):
        yield text(f"The budget would have to rise to {numbers.least_money(cost, currency)}.", DOUBT)
    yield text("To take it, make these changes in the saved design, then run `ilk verify --update`.", "cyan")
