"""`ilk sweep`: what each budget buys."""

import re
import sys

import click

from ildsl.checker.loader import load_spec
from ildsl.cli.common import CommandError, Exit, note, print_diagnostics, print_json, print_text, show
from ildsl.cli.options import amounts, examples, json_option, time_limit_option
from ildsl.cli.progress import progress_display


@click.command(epilog=examples("ilk sweep plant.ilk", "ilk sweep plant.ilk --budgets 7000,8000 --csv"))
@click.argument("spec")
@click.option("--budgets", metavar="AMOUNT,...", help="By default, a spread over the useful range.")
@time_limit_option
@json_option
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with unrounded numbers.")
def command(spec: str, budgets: str | None, time_limit: float | None, as_json: bool, as_csv: bool) -> None:
    """Show the best design at each budget, from the least that works to where money buys nothing more.

    The spec's own budget is set aside. The exit code is 1 if none of the budgets gives a design.
    """
    from ildsl.analysis.sweep import sweep
    from ildsl.output.export.sweep_csv import sweep_csv
    from ildsl.output.terminal.design import result_view
    from ildsl.output.terminal.sweep import sweep_view

    if as_json and as_csv:
        raise CommandError("choose one of --json and --csv")
    loaded = load_spec(spec)
    loaded = loaded.saved.spec if loaded.saved else loaded
    values, loaded = (None, loaded) if budgets is None else amounts(_parted(budgets), loaded, "--budgets")
    with progress_display(loaded.currency) as progress:
        results = sweep(loaded, values, time_limit=time_limit, progress=progress)
    if as_json:
        print_json({"points": [result.to_dict() for result in results]})
    elif as_csv:
        print_text(sweep_csv(results))
    else:
        show(*(result_view(results[0]) if results[0].spec.plant.budget is None else sweep_view(results)))
    print_diagnostics(dict.fromkeys(warning for result in results for warning in result.warnings))
    if results[-1].interrupted:
        note("Interrupted.")
        sys.exit(Exit.INTERRUPTED)
    sys.exit(Exit.DONE if any(result.acceptable for result in results) else Exit.NO)


def _parted(budgets: str) -> list[str]:
    if re.search(r"\d,0\d\d", budgets) or re.fullmatch(r"(\d{1,2},\d{3}\b[, ]*)+", budgets):
        raise CommandError(
            "--budgets: a comma parts two budgets, so write them like 7000,8500 or 7_000,8_500"
        )
    return budgets.split(",")
