"""`ilk report`: one self-contained HTML page for a reviewer."""

import sys
from pathlib import Path

import click

from ildsl.api import report, sweep
from ildsl.cli.common import CommandError, note, print_diagnostics, print_json
from ildsl.cli.options import (
    budget_option,
    budgeted,
    examples,
    json_option,
    method_option,
    output_option,
    seed_option,
    time_limit_option,
)
from ildsl.cli.progress import progress_display
from ildsl.cli.site import load_with_progress
from ildsl.search.effort import Method
from ildsl.spec.decided import open_choices
from ildsl.spec.site import Site


@click.command(
    epilog=examples("ilk report plant.ilk -o plant.html", "ilk report plant.design.ilk -o plant.html")
)
@click.argument("file")
@output_option("The HTML file to write; for a site its index, or a folder.", required=True, dir_okay=True)
@click.option(
    "--no-sweep", is_flag=True, help="Leave out the budget curve, which takes a dozen more searches."
)
@method_option
@seed_option
@budget_option
@time_limit_option
@json_option
def command(
    file: str,
    output: Path,
    no_sweep: bool,
    method: Method,
    seed: int,
    budget: str | None,
    time_limit: float | None,
    as_json: bool,
) -> None:
    """Write a report on FILE: a design as it is, or the best design of a spec.

    Of a site: an index and a page for each hazard, from its saved designs or, with none, from the best ones.

    The page needs no network and has no scripts. It is written whatever the verdict; the exit code is 1 if
    there is no design that meets the budget and the requirements.
    """
    from ildsl.cli.results import exit_code, note_if_moved
    from ildsl.output.common.wording import status_text
    from ildsl.pipeline import evaluate, optimize

    loaded = load_with_progress(file)
    if isinstance(loaded, Site):
        from ildsl.cli.site_report import report_site

        sys.exit(report_site(budgeted(loaded, budget), output, method, time_limit, as_json))
    if output.is_dir():
        raise CommandError(f"cannot write {output}: it is a directory")
    spec = budgeted(loaded, budget)
    has_choices = any(open_choices(spec))
    with progress_display(spec.currency) as progress:
        if has_choices:
            result = optimize(spec, method=method, seed=seed, time_limit=time_limit, progress=progress)
        else:
            result = evaluate(spec)
        wants_sweep = has_choices and result.acceptable and not result.interrupted and not no_sweep
        points = sweep(spec, time_limit=time_limit, progress=progress) if wants_sweep else []
    if any(each.interrupted for each in (result, *points)):
        raise KeyboardInterrupt
    report(result, output, sweep=points)
    if as_json:
        print_json(result.to_dict() | {"file": file})
    print_diagnostics(result.warnings)
    note_if_moved(result, file)
    note(status_text(result))
    note(f"Wrote {output}")
    sys.exit(exit_code(result))
