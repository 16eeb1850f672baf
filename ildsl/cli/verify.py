"""`ilk verify`: do saved designs still hold?"""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from ildsl.checker.library import identity_of
from ildsl.checker.loader import load_spec
from ildsl.checker.site_designs import SharedDesigns
from ildsl.cli.common import Exit, diagnostics_record, note, print_diagnostics, print_json, print_text, show
from ildsl.cli.files import expand, sites_among
from ildsl.cli.jobs import stoppable_progress
from ildsl.cli.options import examples, json_option, strict_option, time_limit_option, tracked_option
from ildsl.cli.progress import progress_display
from ildsl.cli.site import load_with_progress
from ildsl.diagnostics import Code, Diagnostic, Report, SpecError
from ildsl.output.common.wording import counted, safe, warnings_text
from ildsl.spec.settings import FORMAT
from ildsl.spec.site import Site
from ildsl.syntax.files import read_file
from ildsl.writing.files import write_file

if TYPE_CHECKING:
    from ildsl.analysis.verify import Verdict
    from ildsl.output.common.findings import Finding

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

    A site means the designs of its hazards, which must also agree on what they share and fit its budget.
    A folder means the saved designs under it, and the sites that have any. The exit code is 1 if any fails.
    """
    checks = _Checks(optimal, update, time_limit, strict, as_json, SharedDesigns())
    paths, sites = expand(designs, ("design",), tracked), sites_among(designs, tracked)
    worst, covered = Exit.DONE, set(map(identity_of, sites))
    for path in dict.fromkeys([*sites, *paths]):
        try:
            if path in sites:
                site = load_with_progress(path)
                assert isinstance(site, Site)
                files = [each.design_file for each in site.hazards if os.path.lexists(each.design_file)]
                covered |= set(map(identity_of, files))
                if files or path in designs:
                    worst = max(worst, _verify_site(path, site, files, checks))
            elif identity_of(path) not in covered:
                worst = max(worst, _verify(path, checks))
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


class _Checks(NamedTuple):
    optimal: bool
    update: bool
    time_limit: float | None
    strict: bool
    as_json: bool
    shared: SharedDesigns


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


def _verify(path: str, checks: _Checks) -> Exit:
    from ildsl.analysis.verify import verify

    if checks.update:
        _update(path)
    spec = load_spec(path)
    checks.shared.check(path, spec)
    with progress_display(spec.currency) as progress:
        verdict = verify(spec, optimal=checks.optimal, time_limit=checks.time_limit, progress=progress)
    if verdict.best and verdict.best.interrupted:
        raise KeyboardInterrupt
    return print_verdict(path, verdict, checks.strict, checks.as_json)


def print_verdict(path: str, verdict: "Verdict", strict: bool, as_json: bool) -> Exit:
    from ildsl.analysis.stated import moved_rates_of
    from ildsl.output.common.findings import findings, remarks

    found, notes = list(findings(verdict)), [*remarks(verdict), *moved_rates_of(verdict.result.design)]
    return _tell(path, "ok", found, notes, verdict.result.warnings, strict, as_json)


def print_site_verdict(path: str, site: Site, as_json: bool) -> Exit:
    return _verify_site(path, site, [], _Checks(False, False, None, False, as_json, SharedDesigns()))


def _verify_site(path: str, site: Site, files: list[str], checks: _Checks) -> Exit:
    from ildsl.analysis.site import verify_site
    from ildsl.output.common.site import site_findings, site_remarks

    for file in files if checks.update else ():
        _update(file)
    with stoppable_progress(site.currency) as progress:
        verdict = verify_site(site, optimal=checks.optimal, time_limit=checks.time_limit, progress=progress)
    if verdict.best and verdict.best.interrupted:
        raise KeyboardInterrupt
    for hazard in verdict.result.site.hazards:
        checks.shared.check(hazard.design_file, hazard.spec)
    found, notes = list(site_findings(verdict)), list(site_remarks(verdict))
    passed = f"ok for {counted(len(site.hazards), 'hazard')}"
    return _tell(path, passed, found, notes, verdict.result.warnings, checks.strict, checks.as_json)


def _tell(
    path: str,
    passed: str,
    found: "list[Finding]",
    notes: list[str],
    warnings: Sequence[Diagnostic],
    strict: bool,
    as_json: bool,
) -> Exit:
    from ildsl.output.common.findings import warning_findings
    from ildsl.output.terminal.layout import BAD, DOUBT, grid, text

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
        passed += f", with {warnings_text(warnings)}" * bool(warnings)
        print_text(f"{safe(path)}: {'FAILED' if found else passed}\n")
        rows = [(text("-", BAD), text(each.message)) for each in found]
        rows += [(text("!", DOUBT), text(each)) for each in notes]
        rows += [(text(""), text(_ADVICE[kind], "cyan")) for kind in dict.fromkeys(f.kind for f in found)]
        show(*[grid("ll", rows)] * bool(rows))
    print_diagnostics(warnings)
    return Exit.NO if found else Exit.DONE
