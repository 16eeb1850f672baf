"""`ilk init`: a spec to start from."""

import os
from pathlib import Path

import click

from ildsl.cli.common import CommandError, print_text
from ildsl.cli.options import examples
from ildsl.cli.writing import write_file
from ildsl.output.common.wording import safe
from ildsl.resources import shipped

_STARTER = "starter"
_NAMES = sorted(
    each.name.removesuffix(".ilk") for each in shipped("specs").iterdir() if each.name.endswith(".ilk")
)


@click.command(epilog=examples("ilk init plant.ilk", "ilk init --example hipps"))
@click.argument("file", required=False, type=click.Path(dir_okay=False, readable=False, path_type=Path))
@click.option(
    "--example",
    type=click.Choice(_NAMES, case_sensitive=False),
    default=_STARTER,
    metavar="NAME",
    help=f"One of: {', '.join(_NAMES)}.",
)
def command(file: Path | None, example: str) -> None:
    """Write a commented spec that runs. FILE is plant.ilk by default, or NAME.ilk for an example.

    A file that exists is never overwritten.
    """
    file = file or Path(f"{'plant' if example == _STARTER else example}.ilk")
    if os.path.lexists(file):
        raise CommandError(f"{file} already exists, so it was left as it is: name another file")
    write_file(file, (shipped("specs") / f"{example}.ilk").read_bytes())
    name = f'"{file}"' if " " in str(file) else str(file)
    print_text(safe(f"Wrote {file}. Next: ilk optimize {name}") + "\n")
