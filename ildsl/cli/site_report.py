"""`ilk report` of a site: an index, and a folder of pages."""

import os
from pathlib import Path

from ildsl.analysis.register import Register, site_register
from ildsl.analysis.site import SiteVerdict, verify_site
from ildsl.analysis.verify import Verdict
from ildsl.cli.common import CommandError, Exit, note, print_diagnostics, print_json, show
from ildsl.cli.progress import progress_display
from ildsl.cli.register import stopping_if_stale
from ildsl.output.common.register import shortfalls
from ildsl.output.common.site import site_status_text
from ildsl.output.report.site import site_pages
from ildsl.output.terminal.register import verdict_view
from ildsl.pipeline import evaluate, optimize
from ildsl.progress import Progress
from ildsl.search.effort import Method
from ildsl.search.site.result import SiteResult
from ildsl.spec.decided import open_choices
from ildsl.spec.site import Site
from ildsl.writing.files import identities, refuse_overwriting, write_file


def report_site(site: Site, output: Path, method: Method, time_limit: float | None, as_json: bool) -> Exit:
    """Of the saved designs or, if there are none at all, of the best ones."""
    is_page = output.suffix.lower() in (".html", ".htm") and not output.is_dir()
    index, folder = (output, f"{output.stem}-hazards") if is_page else (output / "index.html", "hazards")
    if not output.parent.is_dir():
        raise CommandError(f"cannot write {output}: there is no folder {output.parent}")
    is_saved = any(os.path.lexists(hazard.design_file) for hazard in site.hazards)
    if is_saved or not any(any(open_choices(hazard.spec)) for hazard in site.hazards):
        with stopping_if_stale(), progress_display() as progress:
            verdict = verify_site(site, progress=progress)
    else:
        verdict = _best(site, method, time_limit)
    result = verdict.result
    register = site_register(verdict) if result.has_designs else None
    _write(result, register, index, folder)
    if as_json:
        print_json(result.to_dict() | {"file": site.span.source.name})
    print_diagnostics(result.warnings)
    if result.status != "evaluated":
        note(site_status_text(result))
    if register:
        show(*verdict_view(register), stderr=True)
    note(f"Wrote {index}" + f", and a page for each hazard in {index.parent / folder}" * bool(register))
    return Exit.DONE if register and not shortfalls(register) else Exit.NO


def _best(site: Site, method: Method, time_limit: float | None) -> SiteVerdict:
    if method not in ("auto", "exact"):
        raise CommandError(f"a site is searched with a proof, so --method cannot be {method}")
    with progress_display(site.currency) as progress:
        result = optimize(site, time_limit=time_limit, progress=progress, jobs=None)
    if result.interrupted:
        raise KeyboardInterrupt
    # What is best for the site need not be so for a hazard alone, so its page claims nothing.
    designs = (evaluate(each.design) for each in result.hazards if each.design)
    return SiteVerdict(result, tuple(Verdict(each, (), (), None) for each in designs), None)


def _write(result: SiteResult, register: Register | None, index: Path, folder: str) -> None:
    """No page is written until all are made, and all may be."""
    pages: dict[Path, bytes] = {}
    with progress_display() as progress:
        for name, page in site_pages(result, register, index.name, folder):
            pages[index.parent / name] = page.encode(errors="backslashreplace")
            if progress:
                progress(Progress(name, len(pages) / (len(result.hazards) + 1)))
    inputs = identities(result.site)
    for path, data in pages.items():
        refuse_overwriting(path, data, inputs, is_design=False)
    for parent in sorted({path.parent for path in pages}):
        if os.path.lexists(parent) and not parent.is_dir():
            raise CommandError(f"cannot write the pages in {parent}, which is not a folder")
        parent.mkdir(exist_ok=True)
    for path, data in pages.items():
        write_file(path, data)
