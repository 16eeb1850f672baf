"""What the commands do alike with a site."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from ildsl.checker.loader import load
from ildsl.checker.site import READING
from ildsl.cli.common import (
    WANTS_JSON,
    Exit,
    diagnostics_record,
    print_diagnostics,
    print_json,
    show,
)
from ildsl.cli.progress import progress_display
from ildsl.diagnostics import Code, SpecError
from ildsl.spec.plant import Spec
from ildsl.spec.site import Site

if TYPE_CHECKING:
    from ildsl.search.site.result import SiteResult


def load_with_progress(path: str) -> Spec | Site:
    """A site of many hazards takes some seconds to read."""
    with progress_display() as progress:
        token = READING.set(progress)
        try:
            return load(path)
        finally:
            READING.reset(token)


def print_site_result(result: "SiteResult", path: str, as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict() | {"file": path})
    else:
        from ildsl.output.terminal.as_built import site_changes_view
        from ildsl.output.terminal.site import site_view

        show(*site_view(result), *site_changes_view(result), *[""] * bool(result.warnings))
    print_diagnostics(result.warnings)


@contextmanager
def stopping_if_stale() -> Iterator[None]:
    """A design that no longer fits its spec has no figures. That is an answer, and not bad input."""
    try:
        yield
    except SpecError as error:
        if any(each.code is not Code.STALE_DESIGN for each in error.diagnostics):
            raise
        if click.get_current_context().meta.get(WANTS_JSON):
            print_json(diagnostics_record(error.diagnostics))
        print_diagnostics(error.diagnostics)
        sys.exit(Exit.NO)
