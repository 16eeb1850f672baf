"""`--save`: says what was saved and what it replaced, or why nothing was."""

from pathlib import Path
from typing import TYPE_CHECKING

from ildsl.api import save
from ildsl.cli.common import Exit, note, print_error
from ildsl.output.common.wording import counted
from ildsl.writing.files import WriteError

if TYPE_CHECKING:
    from ildsl.search.result import Result
    from ildsl.search.site.result import SiteResult


def save_design(result: "Result", target: Path) -> Exit:
    if result.interrupted or result.evaluation is None:
        note(f"Nothing was saved to {target}.")
        return Exit.DONE
    return _save(result, target, f"Saved {target}")


def save_site(result: "SiteResult") -> Exit:
    if result.interrupted or not result.has_designs:
        note("Nothing was saved.")
        return Exit.DONE
    return _save(result, None, f"Saved {counted(len(result.hazards), 'design')}, each beside its spec.")


def _save(result: "Result | SiteResult", target: Path | None, done: str) -> Exit:
    try:
        replaced = save(result, target)
    except (WriteError, KeyboardInterrupt) as error:
        for line in getattr(error, "__notes__", ()):
            note(line)
        if isinstance(error, KeyboardInterrupt):
            raise
        print_error(str(error))
        return Exit.BAD_INPUT
    for line in replaced:
        note(line, "yellow")
    note(done)
    return Exit.DONE
