"""How the commands that give a design print it."""

from ildsl.analysis.verify import moved_figures
from ildsl.cli.common import Exit, judge_warnings, note, print_diagnostics, print_json, show
from ildsl.search.result import Result
from ildsl.search.site.result import SiteResult


def print_result(result: Result, path: str, as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict() | {"file": path})
    else:
        from ildsl.output.terminal.as_built import changes_view
        from ildsl.output.terminal.design import result_view

        show(*result_view(result), *changes_view(result), *[""] * bool(result.warnings))
    print_diagnostics(result.warnings)
    note_if_moved(result, path)


def note_if_moved(result: Result, path: str) -> None:
    if result.evaluation and any(moved_figures(result.evaluation)):
        note(
            f"The figures are calculated anew, and differ from those recorded in {path}: see `ilk verify`.",
            "yellow",
        )


def exit_code(result: Result | SiteResult, strict: bool = False) -> Exit:
    if result.interrupted:
        return Exit.INTERRUPTED
    return max(Exit.DONE if result.acceptable else Exit.NO, judge_warnings(result.warnings, strict))
