"""Finds the files that a command reads."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import get_args

from ildsl.checker.kinds import FileKind, file_kind
from ildsl.cli.common import CommandError
from ildsl.diagnostics import Report, SpecError
from ildsl.syntax.files import read_file
from ildsl.syntax.names import plain

_SITE = re.compile(r"^[ \t;]*+site\b", re.I | re.M)


def expand(
    paths: Iterable[str], kinds: tuple[FileKind, ...] = get_args(FileKind), tracked: bool = False
) -> list[str]:
    """Each file once, in the order given. A folder means the `.ilk` files of those kinds under it, sorted.

    A file too damaged to tell its kind is kept, so that its errors show. With `tracked`, git lists the
    folder, and it may hold none.
    """
    found: dict[str, str] = {}
    for path in paths:
        names = [path]
        if os.path.isdir(path):  # noqa: PTH112 (this never raises)
            names = _tracked_ilk_files(path) if tracked else list(_ilk_files(path))
            if len(kinds) < len(get_args(FileKind)):
                names = [name for name in names if file_kind(name) in (*kinds, None)]
            if not names and not tracked:
                what = f"{kinds[0]}s" if len(kinds) < len(get_args(FileKind)) else ".ilk files"
                raise CommandError(f"there are no {what} in the folder {path}")
        for name in names:
            found.setdefault(os.path.normcase(os.path.realpath(name)), name)
    return list(found.values())


def sites_among(paths: Iterable[str], tracked: bool = False) -> list[str]:
    """Most files have no line that starts with the word, and are spared the parser."""

    def may_be_site(name: str) -> bool:
        try:
            return Path(name).is_file() and bool(_SITE.search(plain(read_file(name, Report()).source.text)))
        except (SpecError, OSError):
            return False

    return [
        name for name in expand(paths, tracked=tracked) if may_be_site(name) and file_kind(name) == "site"
    ]


def _ilk_files(folder: str) -> Iterator[str]:
    """Hidden folders, such as `.git` and `.venv`, are passed over. One that cannot be read is an error."""

    def refuse(error: OSError) -> None:
        raise error

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths = (Path(parent, name) for name in sorted(names) if name.lower().endswith(".ilk"))
        yield from (str(path) for path in paths if not path.name.startswith(".") and not path.is_fifo())


def _tracked_ilk_files(folder: str) -> list[str]:
    from ildsl.cli.git import tracked_under

    return [name for name in tracked_under(folder) if name.lower().endswith(".ilk")]
