"""What the commands do alike with a site."""

from typing import TYPE_CHECKING

from ildsl.checker.loader import load
from ildsl.checker.site import READING
from ildsl.cli.common import print_diagnostics, print_json, show
from ildsl.cli.progress import progress_display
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
