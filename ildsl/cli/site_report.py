"""`ilk report` of a site: an index, and a folder of pages."""

import os
from pathlib import Path

from ildsl.analysis.register import site_register
from ildsl.analysis.site import site_verdict, verify_site
from ildsl.api import report
from ildsl.cli.common import CommandError, Exit, note, print_diagnostics, print_json, show
from ildsl.cli.progress import progress_display
from ildsl.cli.site import stopping_if_stale
from ildsl.output.common.register import shortfalls
from ildsl.output.common.site import site_status_text
from ildsl.output.terminal.register import verdict_view
from ildsl.pipeline import optimize
from ildsl.search.effort import Method
from ildsl.search.site.result import SiteResult
from ildsl.spec.decided import open_choices
from ildsl.spec.site import Site
from ildsl.writing.pages import places


def report_site(site: Site, output: Path, method: Method, time_limit: float | None, as_json: bool) -> Exit:
    """Of the saved designs or, if there are none at all, of the best ones."""
    index, folder = places(output)
    is_saved = any(os.path.lexists(hazard.design_file) for hazard in site.hazards)
    if is_saved or not any(any(open_choices(hazard.spec)) for hazard in site.hazards):
        with stopping_if_stale(), progress_display() as progress:
            verdict = verify_site(site, progress=progress)
    else:
        verdict = site_verdict(_best(site, method, time_limit))
    result = verdict.result
    register = site_register(verdict) if result.has_designs else None
    with progress_display() as progress:
        report(result, output, progress=progress)
    if as_json:
        print_json(result.to_dict() | {"file": site.span.source.name})
    print_diagnostics(result.warnings)
    if result.status != "evaluated":
        note(site_status_text(result))
    if register:
        show(*verdict_view(register), stderr=True)
    note(f"Wrote {index}" + f", and a page for each hazard in {index.parent / folder}" * bool(register))
    return Exit.DONE if register and not shortfalls(register) else Exit.NO


def _best(site: Site, method: Method, time_limit: float | None) -> SiteResult:
    if method not in ("auto", "exact"):
        raise CommandError(f"a site is searched with a proof, so --method cannot be {method}")
    with progress_display(site.currency) as progress:
        result = optimize(site, time_limit=time_limit, progress=progress, jobs=None)
    if result.interrupted:
        raise KeyboardInterrupt
    return result
