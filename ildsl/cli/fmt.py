"""`ilk fmt`: the canonical layout."""

import difflib
import re
import sys
from pathlib import Path

import click

from ildsl.checker.loader import check_text
from ildsl.cli.common import CommandError, Exit, print_diagnostics, print_error, print_text
from ildsl.cli.files import expand
from ildsl.cli.options import examples
from ildsl.diagnostics import Report, SpecError
from ildsl.output.common.wording import counted, safe
from ildsl.readers.devices import is_table
from ildsl.syntax import limits
from ildsl.syntax.files import decode, read_bytes
from ildsl.syntax.formatter import formatted
from ildsl.writing.files import WriteError, write_file


@click.command(epilog=examples("ilk fmt plant.ilk", "ilk fmt --check specs"))
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--check", is_flag=True, help="Write nothing, and exit with 1 if a file would change.")
@click.option("--diff", is_flag=True, help="As --check, and show the changes.")
def command(files: tuple[str, ...], check: bool, diff: bool) -> None:
    """Put files in the canonical layout.

    Comments, blank-line groups, numbers, units, the encoding and the line ends are kept. A file with errors
    is never touched. A folder means the .ilk files under it.
    """
    paths = expand(files)
    changed = failed = 0
    for path in paths:
        try:
            changed += _format(path, write=not (check or diff), diff=diff)
        except SpecError as error:
            print_diagnostics(each for each in error.diagnostics if each.severity == "error")
            failed += 1
        except (CommandError, WriteError) as error:
            print_error(str(error))
            failed += 1
    if not diff and (unchanged := len(paths) - changed - failed):
        print_text(f"{counted(unchanged, 'file')} already formatted.\n")
    sys.exit(Exit.BAD_INPUT if failed else Exit.NO if changed and (check or diff) else Exit.DONE)


def _format(path: str, *, write: bool, diff: bool) -> bool:
    """Whether the file is, or was, out of layout."""
    if is_table(path):
        raise CommandError(f"{path} is a device table, which has no canonical layout")
    before = read_bytes(path, limits.FILE_BYTES)
    file = decode(before, path, Report())
    check_text(file.source.text, path)
    text = formatted(file.source)
    after = file.encode(text)
    if after == before:
        return False
    if len(after) > limits.FILE_BYTES:
        raise CommandError(f"{path} would grow past the size limit, so it was left as it is")
    if write:
        write_file(Path(path), after)
    if diff and text != file.source.text:
        print_text(_diff(file.source.text, text, path))
    else:
        print_text(f"{'Formatted' if write else 'Would format'} {safe(path)}\n")
    return True


def _diff(before: str, after: str, path: str) -> str:
    old, new = (re.findall(".*\n|.+", text) for text in (before, after))
    return "".join(
        "\t".join(map(safe, line.removesuffix("\n").split("\t")))
        + ("\n" if line.endswith("\n") else "\n\\ No newline at end of file\n")
        for line in difflib.unified_diff(old, new, path, path)
    )
