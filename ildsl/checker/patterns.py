"""Finds the files that a site's patterns match.

Not by `glob`, which passes over a folder that it cannot read, and a file named in other capitals: either
would leave a hazard out of the total without a word.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from ildsl.checker.library import identity_of
from ildsl.diagnostics import Code, refusal
from ildsl.syntax import limits
from ildsl.syntax.names import shown
from ildsl.syntax.tree import Name

_WILDCARDS = {"*": ".*", "?": "."}


def has_wildcards(pattern: str) -> bool:
    return any(mark in pattern for mark in _WILDCARDS)


def matches(pattern: Name) -> list[Name]:
    """The `.ilk` files, sorted, each as a path written where the pattern stands. A plain path matches itself.

    `*` and `?` stand for characters of a name, and `**` for any depth of folders. None matches a hidden name.
    """
    if not has_wildcards(pattern.text):
        return [pattern]
    home, paths = Path(pattern.span.source.name).parent, [Path()]
    parts = Path(pattern.text.replace("\\", "/")).parts
    try:
        for part in parts + ("*",) * (parts[-1] == "**"):
            paths = list(dict.fromkeys(found for path in paths for found in _step(home, path, part)))
        files = [
            path
            for path in paths
            if path.suffix.lower() == ".ilk" and ((home / path).is_file() or (home / path).is_symlink())
        ]
    except (OSError, ValueError) as error:
        reason = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) else "it is not a path"
        message, hint = f"cannot follow {shown(pattern.text)}: {reason}", "check the name and the permissions"
        raise refusal(Code.UNREADABLE_FILE, message, hint, pattern.span) from None
    if len(files) > limits.SITE_FILES:
        message = f"this is past the limit of {limits.SITE_FILES:,} files a pattern"
        raise refusal(Code.LIMIT, message, "name the folders that hold the hazards", pattern.span)
    return [Name(path.as_posix(), pattern.span, quoted=True) for path in sorted(files, key=_in_natural_order)]


def _step(home: Path, path: Path, part: str) -> Iterator[Path]:
    if not has_wildcards(part):
        yield path / part
    elif part == "**":
        folders, seen = [path], set()
        for folder in folders:
            if (identity := identity_of(str(home / folder))) not in seen:
                seen.add(identity)
                folders += [each for each in _inside(home, folder) if (home / each).is_dir()]
                yield folder
    else:
        wanted = re.compile("".join(_WILDCARDS.get(c) or re.escape(c) for c in part), re.I | re.S)
        yield from (each for each in _inside(home, path) if wanted.fullmatch(each.name))


def _inside(home: Path, folder: Path) -> list[Path]:
    names = (each.name for each in (home / folder).iterdir()) if (home / folder).is_dir() else ()
    return [folder / name for name in sorted(names) if not name.startswith(".")]


def _in_natural_order(path: Path) -> tuple[str, str]:
    """So that tank 2 comes before tank 10."""
    name = path.as_posix()
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(12), name.casefold()), name
