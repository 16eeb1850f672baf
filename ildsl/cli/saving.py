"""Saves designs: one, or all those of a site."""

import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ildsl.cli.common import Exit, note, print_error
from ildsl.output.common.wording import counted
from ildsl.writing.files import WriteError, identities, refuse_overwriting, write_file, write_output

if TYPE_CHECKING:
    from ildsl.search.result import Result
    from ildsl.search.site.result import SiteResult

# No kind of block, so the design that it heads gives an error that shows this line.
_UNFINISHED = (
    b'unfinished "The designs of this site are not all saved. Run ilk optimize --save on it again."\n'
)


def save_design(result: "Result", spec_path: str, target: Path, own_budget: bool) -> Exit:
    from ildsl.output.export.design_file import design_text

    if result.interrupted or result.evaluation is None:
        note(f"Nothing was saved to {target}.")
        return Exit.DONE
    try:
        text = design_text(result.evaluation, _relative(spec_path, target), own_budget)
        # A new plan of tests may replace the design that it was made for.
        write_output(
            target, text, result.spec.saved.spec if result.spec.saved else result.spec, is_design=True
        )
    except WriteError as error:
        print_error(str(error))
        return Exit.BAD_INPUT
    note(f"Saved {target}")
    return Exit.DONE


def save_site(result: "SiteResult") -> Exit:
    from ildsl.output.export.design_file import design_text

    if result.interrupted or not result.has_designs:
        note("Nothing was saved.")
        return Exit.DONE
    try:
        files, inputs, owners = {}, identities(result.site), dict[str, str]()
        for hazard, found in zip(result.site.hazards, result.hazards, strict=True):
            assert found.evaluation
            target = Path(hazard.design_file)
            if (owner := owners.setdefault(os.path.realpath(target), hazard.file)) != hazard.file:
                raise WriteError(f"{owner} and {hazard.file} would both be saved as {target}: rename one")
            files[target] = design_text(found.evaluation, _relative(hazard.file, target), False).encode()
            refuse_overwriting(target, files[target], inputs, is_design=True)
        _write_together(files)
    except WriteError as error:
        print_error(str(error))
        return Exit.BAD_INPUT
    note(f"Saved {counted(len(files), 'design')}, each beside its spec.")
    return Exit.DONE


def _write_together(files: dict[Path, bytes]) -> None:
    """One design is marked from the first write to the last, so that even a crash leaves a site that fails `verify`.

    An error or Ctrl-C puts the old designs back, and the marked one only if all the others are.
    """
    old = {path: path.read_bytes() if path.is_file() else None for path in files}
    marked, touched = next(iter(files)), []
    try:
        write_file(marked, _UNFINISHED + files[marked])
        for path in reversed(files):
            if path == marked or files[path] != old[path]:
                touched.append(path)
                write_file(path, files[path])
    except BaseException:
        with suppress(OSError):
            if marked in touched:
                write_file(marked, _UNFINISHED + files[marked])
            for path in dict.fromkeys([*touched, marked]):
                _restore(path, old[path])
            note("Nothing was saved.")
        raise


def _restore(path: Path, data: bytes | None) -> None:
    if data is None:
        if path.is_file():
            path.resolve().unlink()
    elif path.read_bytes() != data:
        write_file(path, data)


def _relative(spec_path: str, target: Path) -> str:
    """Through the real folders, since `..` from a linked folder leads to its real parent."""
    spec = Path(spec_path)
    try:
        return Path(os.path.relpath(spec.parent.resolve() / spec.name, target.parent.resolve())).as_posix()
    except ValueError:
        raise WriteError(f"cannot save {target}: keep a design on the same drive as its spec") from None
