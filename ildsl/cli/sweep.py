"""`ilk sweep`: what each budget buys."""

import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from ildsl.api import sweep
from ildsl.cli.common import CommandError, Exit, note, print_diagnostics, print_json, print_text, show
from ildsl.cli.jobs import stoppable_progress
from ildsl.cli.options import amounts, examples, json_option, time_limit_option
from ildsl.cli.progress import progress_display
from ildsl.cli.site import load_with_progress
from ildsl.diagnostics import distinct_diagnostics
from ildsl.spec.plant import Spec
from ildsl.spec.site import Site

if TYPE_CHECKING:
    from ildsl.search.result import Result
    from ildsl.search.site.result import SiteResult


@click.command(epilog=examples("ilk sweep plant.ilk", "ilk sweep plant.ilk --budgets 7000,8000 --csv"))
@click.argument("spec")
@click.option("--budgets", metavar="AMOUNT,...", help="By default, a spread over the useful range.")
@time_limit_option
@json_option
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with unrounded numbers.")
def command(spec: str, budgets: str | None, time_limit: float | None, as_json: bool, as_csv: bool) -> None:
    """Show the best design at each budget, from the least that works to where money buys nothing more.

    The budget of the spec or the site is set aside. The exit code is 1 if none of the budgets gives a design.
    """
    if as_json and as_csv:
        raise CommandError("choose one of --json and --csv")
    loaded, form = load_with_progress(spec), "json" if as_json else "csv" if as_csv else "text"
    results: Sequence[Result | SiteResult]
    if isinstance(loaded, Site):
        results = _sweep_site(loaded, budgets, time_limit, form)
    else:
        results = _sweep(loaded.offered, budgets, time_limit, form)
    if as_json:
        print_json({"points": [result.to_dict() for result in results]})
    print_diagnostics(distinct_diagnostics(warning for result in results for warning in result.warnings))
    if results[-1].interrupted:
        note("Interrupted.")
        sys.exit(Exit.INTERRUPTED)
    sys.exit(Exit.DONE if any(result.acceptable for result in results) else Exit.NO)


def _sweep(spec: Spec, budgets: str | None, time_limit: float | None, form: str) -> "Sequence[Result]":
    from ildsl.output.export.sweep_csv import sweep_csv
    from ildsl.output.terminal.design import result_view
    from ildsl.output.terminal.sweep import sweep_view

    values, spec = (None, spec) if budgets is None else amounts(_parted(budgets), spec, "--budgets")
    with progress_display(spec.currency) as progress:
        results = sweep(spec, values, time_limit=time_limit, progress=progress)
    if form == "csv":
        print_text(sweep_csv(results))
    elif form == "text":
        show(*(result_view(results[0]) if results[0].spec.plant.budget is None else sweep_view(results)))
    return results


def _sweep_site(
    site: Site, budgets: str | None, time_limit: float | None, form: str
) -> "Sequence[SiteResult]":
    from ildsl.output.export.sweep_csv import site_sweep_csv
    from ildsl.output.terminal.site import site_sweep_view, site_view

    values, site = (None, site) if budgets is None else amounts(_parted(budgets), site, "--budgets")
    with stoppable_progress(site.currency) as progress:
        results = sweep(site, values, time_limit=time_limit, progress=progress, jobs=None)
    if form == "csv":
        print_text(site_sweep_csv(results))
    elif form == "text":
        show(*(site_view(results[0]) if results[0].site.budget is None else site_sweep_view(results)))
    return results


def _parted(budgets: str) -> list[str]:
    if re.search(r"\d,0\d\d", budgets) or re.fullmatch(r"(\d{1,2},\d{3}\b[, ]*)+", budgets):
        raise CommandError(
            "--budgets: a comma parts two budgets, so write them like 7000,8500 or 7_000,8_500"
        )
    return budgets.split(",")
