"""`ilk verify`: do saved designs still hold?"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ildsl.checker.loader import load_spec
from ildsl.cli.common import Exit, diagnostics_record, note, print_diagnostics, print_json, print_text, show
from ildsl.cli.files import expand
from ildsl.cli.options import examples, json_option, strict_option, time_limit_option, tracked_option
from ildsl.cli.progress import progress_display
from ildsl.cli.writing import write_file
from ildsl.diagnostics import Code, Report, SpecError
from ildsl.output.common.wording import safe, warnings_text
from ildsl.spec.settings import FORMAT
from ildsl.syntax.files import read_file

if TYPE_CHECKING:
    from ildsl.analysis.verify import Verdict

_ADVICE = {
    "requirement": "Change the design, or make a new one with `ilk optimize --save`: `--as-built` keeps its hardware.",
    "choice": "Offer that choice in the spec, or make a new design with `ilk optimize --save`.",
    "figure": "If the change is meant, record the new figures with `ilk verify --update`.",
    "warning": 'Mend the cause, or weigh it and write `accept CODE { source = "..." }` in the spec.',
    "optimality": "Take the better design with `ilk optimize --save`.",
}


@click.command(epilog=examples("ilk verify plant.design.ilk", "ilk verify . --optimal"))
@click.argument("designs", nargs=-1, required=True, metavar="DESIGN...")
@click.option("--optimal", is_flag=True, help="Also fail if a better design now exists.")
@click.option(
    "--update",
    is_flag=True,
    help="First rewrite the recorded figures that have moved, and an older format's number.",
)
@tracked_option
@time_limit_option
@strict_option
@json_option
def command(
    designs: tuple[str, ...],
    optimal: bool,
    update: bool,
    tracked: bool,
    time_limit: float | None,
    strict: bool,
    as_json: bool,
) -> None:
    """Check that each design fits its spec's choices, its recorded figures, its budget and its requirements.

    A folder means the saved designs under it. The exit code is 1 if any does not.
    """
    worst = Exit.DONE
    for path in expand(designs, ("design",), tracked):
        try:
            if update:
                _update(path)
            worst = max(worst, _verify(path, optimal, time_limit, strict, as_json))
        except SpecError as error:
            worst = max(worst, print_failure(path, error, as_json))
    sys.exit(worst)


def print_failure(path: str, error: SpecError, as_json: bool) -> Exit:
    if as_json:
        print_json({"file": path, "ok": False, "findings": []} | diagnostics_record(error.diagnostics))
    else:
        print_text(f"{safe(path)}: FAILED\n")
    print_diagnostics(error.diagnostics)
    is_stale = all(each.code is Code.STALE_DESIGN for each in error.diagnostics)
    return Exit.NO if is_stale else Exit.BAD_INPUT


def _update(path: str) -> None:
    from ildsl.analysis.verify import verify
    from ildsl.output.common.findings import corrections_made
    from ildsl.output.export.design_file import with_figures

    spec, file = load_spec(path), read_file(path, Report())
    verdict = verify(spec)
    text = with_figures(file.source.text, verdict.moved, spec)
    if text != file.source.text:
        write_file(Path(path), file.encode(text))
        is_upgraded = spec.saved is not None and spec.saved.format.value < FORMAT
        done = [f"the format to {FORMAT}"] * is_upgraded + ["the figures"] * bool(verdict.moved)
        note(f"Updated {' and '.join(done)} in {path}")
        for remark in corrections_made(verdict):
            note(f"  {remark}")


def _verify(path: str, optimal: bool, time_limit: float | None, strict: bool, as_json: bool) -> Exit:
    from ildsl.analysis.verify import verify

    spec = load_spec(path)
    with progress_display(spec.currency) as progress:
        verdict = verify(spec, optimal=optimal, time_limit=time_limit, progress=progress)
    if verdict.best and verdict.best.interrupted:
        raise KeyboardInterrupt
    return print_verdict(path, verdict, strict, as_json)


def print_verdict(path: str, verdict: "Verdict", strict: bool, as_json: bool) -> Exit:
    from ildsl.output.common.findings import findings, remarks, warning_findings
    from ildsl.output.terminal.layout import BAD, DOUBT, grid, text

    found, notes, warnings = list(findings(verdict)), list(remarks(verdict)), verdict.result.warnings
    found += warning_findings(warnings) if strict else []
    if as_json:
        record = {
            "file": path,
            "ok": not found,
            "findings": [each._asdict() for each in found],
            "remarks": notes,
        }
        print_json(record | diagnostics_record(warnings))
    else:
        passed = "ok" + f", with {warnings_text(warnings)}" * bool(warnings)
        print_text(f"{safe(path)}: {'FAILED' if found else passed}\n")
        rows = [(text("-", BAD), text(each.message)) for each in found]
        rows += [(text("!", DOUBT), text(each)) for each in notes]
        rows += [(text(""), text(_ADVICE[kind], "cyan")) for kind in dict.fromkeys(f.kind for f in found)]
        show(*[grid("ll", rows)] * bool(rows))
    print_diagnostics(warnings)
    return Exit.NO if found else Exit.DONE
