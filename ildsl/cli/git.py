"""Asks git which files a commit would hold."""

import os
import subprocess

from ildsl.cli.common import CommandError


def tracked_under(folder: str) -> list[str]:
    """Those that are on disk, by their paths from the working folder."""
    return sorted(filter(os.path.lexists, _listed(folder)))


def untracked(folder: str) -> set[str]:
    """The real paths of the files that the folder's repository neither tracks nor ignores."""
    others, tracked = _listed(folder, "--others", "--exclude-standard", ":/"), _listed(folder, ":/")
    return set(map(os.path.realpath, others)) - set(map(os.path.realpath, tracked))


def _listed(folder: str, *arguments: str) -> set[str]:
    # In a hook, git names the commit's index by a path from the working folder.
    index = {name: os.path.realpath(path) for name, path in os.environ.items() if name == "GIT_INDEX_FILE"}
    command = ["git", "-C", folder, "ls-files", "-z", *arguments]
    try:
        run = subprocess.run(command, capture_output=True, env=os.environ | index)
    except FileNotFoundError:
        raise CommandError("--tracked needs git, which is not installed") from None
    if run.returncode:
        raise CommandError(f"--tracked: git cannot list {folder}: {os.fsdecode(run.stderr).strip()}")
    start = "" if folder == "." else os.path.join(folder, "")  # noqa: PTH118 (it ends in a separator)
    return {start + os.fsdecode(name) for name in run.stdout.split(b"\0") if name}
