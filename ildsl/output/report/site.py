"""A site's report: an index, and a page for each hazard that leads back to it."""

import re
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import PurePath
from typing import NamedTuple
from urllib.parse import quote

from ildsl.analysis.register import Entry, Register
from ildsl.diagnostics import Diagnostic, distinct_diagnostics
from ildsl.output.common import numbers, wording
from ildsl.output.common.register import FAILING, notes, register_sheet, shortfalls
from ildsl.output.common.register_sheets import site_items, totals, unpriced_text, verdict_text, warning_place
from ildsl.output.common.site import site_obstacles, site_status_text
from ildsl.output.report import printing
from ildsl.output.report.calendar import calendar
from ildsl.output.report.page import report_page, template
from ildsl.search.site.result import SiteResult

_LONGEST_NAME = 80


class Index(NamedTuple):
    """What a hazard's page says of its site. `shared` gives the number of hazards that use each tag.

    `warnings` are the hazard's own, and the site's about what it shares.
    """

    title: str
    href: str
    shared: dict[str, int]
    was_searched: bool
    warnings: Sequence[Diagnostic]


def site_pages(
    result: SiteResult, register: Register | None, index: str, folder: str
) -> Iterator[tuple[str, str]]:
    """Each page with its path from the index's folder, the index last. With no designs there is no register."""
    entries = register.entries if register else ()
    paths = dict(zip(entries, (f"{folder}/{name}.html" for name in _page_names(entries)), strict=True))
    for entry, path in paths.items():
        assert register
        users = {
            each.channel.tag: register.users(entry, each.channel.tag) for each in entry.found.design.channels
        }
        shared = {tag: len(hazards) for tag, hazards in users.items() if len(hazards) > 1}
        warnings = distinct_diagnostics(entry.spec.weighed(register.warnings_of(entry)))
        site = Index(register.title, f"../{quote(index)}", shared, result.status != "evaluated", warnings)
        yield path, report_page(entry.verdict.result, (), entry.file, site)
    yield index, index_page(result, register, {entry.file: quote(path) for entry, path in paths.items()})


def _page_names(entries: Sequence[Entry]) -> Iterator[str]:
    """After their specs, and apart even where letter case does not count."""
    taken: set[str] = set()
    for entry in entries:
        stem = PurePath(entry.spec.plant.span.source.name).stem
        name = stem = re.sub(r"[^\w-]+", "-", stem)[:_LONGEST_NAME]
        number = 1
        while name.casefold() in taken:
            name = f"{stem}-{(number := number + 1)}"
        taken.add(name.casefold())
        yield name


@numbers.in_powers_of_ten()
def index_page(result: SiteResult, register: Register | None, links: dict[str, str]) -> str:
    facts = {}
    if register:
        found = (entry.found for entry in register.entries)
        facts = {
            "verdict": verdict_text(register),
            "shortfalls": shortfalls(register),
            "totals": totals(register),
            "rows": register_sheet(register).rows,
            "calendar": calendar(site_items(register)),
            "notes": list(notes(register)),
            "not_assessed": list(dict.fromkeys(each for design in found for each in design.not_assessed)),
            "unpriced": unpriced_text(register),
        }
    page = template("site.html").render(
        facts,
        site=result.site,
        register=register,
        links=links,
        search=None if result.status == "evaluated" else site_status_text(result),
        is_proved=result.status != "feasible",
        obstacles=list(site_obstacles(result)),
        source=PurePath(result.site.span.source.name).name,
        version=version("ildsl"),
        failing=FAILING,
        warning_place=warning_place,
        numbers=numbers,
        wording=wording,
        margins=printing.margins,
    )
    return printing.with_whole_words(page)
