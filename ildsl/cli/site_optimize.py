"""`ilk optimize` of a site: its hazards together, under its budget."""

from dataclasses import replace

import click

from ildsl.cli.as_built import built_site
from ildsl.cli.common import (
    WAS_INTERRUPTED,
    CommandError,
    Exit,
    note,
    print_search_error,
)
from ildsl.cli.jobs import stoppable_progress
from ildsl.cli.options import (
    budgeted,
)
from ildsl.cli.saving import save_site
from ildsl.cli.site import load_with_progress, print_site_result
from ildsl.diagnostics import SpecError
from ildsl.spec.site import Site


def optimize_site(
    path: str,
    as_built: bool,
    budget: str | None,
    time_limit: float | None,
    jobs: int | None,
    save: bool,
    strict: bool,
    as_json: bool,
) -> Exit:
    from ildsl.analysis.as_built import replan_site
    from ildsl.cli.results import exit_code
    from ildsl.pipeline import optimize

    try:
        site = load_with_progress(path)
        assert isinstance(site, Site)
        start = built_site(path, site, as_json) if as_built else site
        if isinstance(start, Exit):
            return start
        capped = budgeted(start, budget)
        with stoppable_progress(site.currency) as progress:
            search = replan_site if as_built else optimize
            result = search(capped, time_limit=time_limit, progress=progress, jobs=jobs)
    except (SpecError, CommandError) as error:
        print_search_error(error, path, as_json)
        return Exit.BAD_INPUT
    result = replace(
        result, interrupted=bool(result.interrupted or click.get_current_context().meta.get(WAS_INTERRUPTED))
    )
    print_site_result(result, path, as_json)
    saving = save_site(result) if save else Exit.DONE
    if save and not result.interrupted and replace(result, site=site).is_over_budget:
        note(
            f"These designs cost more than the budget in {path}, so `ilk verify` fails until that is raised.",
            "yellow",
        )
    return max(saving, exit_code(result, strict))
