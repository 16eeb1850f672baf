"""Finds the files that a command reads, and writes those that it makes."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Literal, get_args

from ildsl.checker.library import path_of
from ildsl.checker.outline import HARDWARE, blocks_of
from ildsl.cli.common import CommandError
from ildsl.diagnostics import Report, Source, SpecError
from ildsl.spec.plant import Spec
from ildsl.syntax.files import read_file
from ildsl.syntax.parser import parse
from ildsl.syntax.tree import Block

FileKind = Literal["spec", "design", "library"]


def expand(paths: Iterable[str], kinds: tuple[FileKind, ...] = get_args(FileKind)) -> list[str]:
    """Each file once, in the order given. A folder means the `.ilk` files of those kinds under it, sorted.

    A file too damaged to tell its kind is kept, so that its errors show.
    """
    found: dict[str, str] = {}
    for path in paths:
        names = [path]
        if os.path.isdir(path):  # noqa: PTH112 (this never raises)
            names = list(_ilk_files(path))
            if len(kinds) < len(get_args(FileKind)):
                names = [name for name in names if file_kind(name) in (*kinds, None)]
            if not names:
                what = f"{kinds[0]}s" if len(kinds) == 1 else ".ilk files"
                raise CommandError(f"there are no {what} in the folder {path}")
        for name in names:
            found.setdefault(os.path.normcase(os.path.realpath(name)), name)
    return list(found.values())


def file_kind(path: str | Path) -> FileKind | None:
    """None if the file is none of them, or too damaged to tell."""
    report = Report()
    file = _outline(path, report)
    if file and blocks_of(file, "design"):
        return "design"
    if file and blocks_of(file, "plant"):
        return "spec"
    if file and blocks_of(file, "use", *HARDWARE) and not blocks_of(file, "layer") and not report.errors:
        return "library"
    return None


def write_output(path: Path, content: str | bytes, *sources: Spec) -> None:
    """Writes what was made from `sources`, but never over one of their files, nor any spec or library."""
    if os.path.isfile(path):  # noqa: PTH113 (this never raises)
        if any(path.samefile(name) for spec in sources for name in _inputs(spec)):
            raise CommandError(
                f"{path} is an input of this command, so it was not overwritten: name another file"
            )
        if (kind := file_kind(path)) in ("spec", "library"):
            raise CommandError(f"{path} is a {kind}, so it was not overwritten: name another file")
    write_file(path, content)


def write_file(path: Path, content: str | bytes) -> None:
    """All or nothing. Text is written as UTF-8 with its line ends as they are."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # A device or a pipe must not be replaced.
        else:
            _replace(Path(os.path.realpath(path)), data)
    except FileNotFoundError:
        raise CommandError(f"cannot write {path}: there is no folder {path.parent}") from None
    except OSError as error:
        raise CommandError(f"cannot write {path}: {(error.strerror or str(error)).lower()}") from None


def _replace(target: Path, data: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("it is read-only")
    temporary = target.with_name(f".ilk-{os.urandom(6).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def _ilk_files(folder: str) -> Iterator[str]:
    """Hidden folders, such as `.git` and `.venv`, are passed over. One that cannot be read is an error."""

    def refuse(error: OSError) -> None:
        raise error

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths = (Path(parent, name) for name in sorted(names) if name.lower().endswith(".ilk"))
        yield from (str(path) for path in paths if not path.name.startswith(".") and not path.is_fifo())


def _outline(path: str | Path, report: Report) -> Block | None:
    try:
        return parse(read_file(path, report).source, report)
    except SpecError:
        return None


def _inputs(spec: Spec) -> set[str]:
    """The spec's file, every file that it uses and, for a saved design, that file too."""
    sources: list[Source] = [spec.plant.span.source, *(layer.span.source for layer in spec.layers)]
    found, waiting = set(), [source.name for source in sources]
    while waiting:
        name = waiting.pop()
        if (real := os.path.realpath(name)) not in found and Path(real).is_file():
            found.add(real)
            file = _outline(name, Report())
            waiting += [path_of(use.name) for use in (blocks_of(file, "use") if file else ()) if use.name]
    return found
