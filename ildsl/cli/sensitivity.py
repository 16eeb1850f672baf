"""`ilk sensitivity`: which inputs matter, and which would change the design."""

import sys
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import click

from ildsl.checker.loader import load_spec
from ildsl.cli.common import Exit, print_diagnostics, print_json, show
from ildsl.cli.jobs import outcomes
from ildsl.cli.options import (
    FiniteRange,
    budget_option,
    budgeted,
    examples,
    jobs_option,
    json_option,
    time_limit_option,
)
from ildsl.cli.progress import progress_display

if TYPE_CHECKING:
    from ildsl.search.result import Result, Search


@click.command(
    epilog=examples("ilk sensitivity plant.ilk", "ilk sensitivity plant.design.ilk --factor 10 --all")
)
@click.argument("spec")
@click.option(
    "--factor",
    type=FiniteRange(min=1, min_open=True, max=1000),
    default=3,
    metavar="X",
    show_default=True,
    help="Divide and multiply each input by this.",
)
@click.option(
    "--all", "everything", is_flag=True, help="Show every row, and not only the first of each list."
)
@click.option("--no-search", is_flag=True, help="Do not look for a better design under each change.")
@budget_option
@time_limit_option
@jobs_option
@json_option
def command(
    spec: str,
    factor: float,
    everything: bool,
    no_search: bool,
    budget: str | None,
    time_limit: float | None,
    jobs: int | None,
    as_json: bool,
) -> None:
    """Scale each rate, probability and cost down and up: show the effect on the total and the PFD, which
    requirements would fail, and whether another design would win.

    It studies the best design of SPEC, or SPEC itself if that is a design. The exit code is 1 if that design
    does not pass with the inputs as written.
    """
    from ildsl.analysis.sensitivity import sensitivity
    from ildsl.cli.results import exit_code, note_if_moved
    from ildsl.output.terminal.sensitivity import sensitivity_view

    loaded = budgeted(load_spec(spec), budget)
    runner = None if no_search else partial(_finished, jobs=jobs)
    with progress_display(loaded.currency) as progress:
        study = sensitivity(loaded, factor, runner, time_limit=time_limit, progress=progress)
    if as_json:
        print_json(study.to_dict())
    else:
        show(*sensitivity_view(study, everything), *[""] * bool(study.base.warnings))
    print_diagnostics(study.base.warnings)
    note_if_moved(study.base, spec)
    sys.exit(Exit.INTERRUPTED if study.interrupted else exit_code(study.base))


def _finished(searches: "Sequence[tuple[str, Search]]", jobs: int | None) -> "Iterator[Result | None]":
    for outcome in outcomes(searches, jobs):
        if isinstance(outcome, Exception):
            raise outcome
        yield None if outcome is None or outcome.interrupted else outcome
