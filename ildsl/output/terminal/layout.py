"""The pieces that every view is made of. A string passed here is plain text, never markup."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.measure import Measurement
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from ildsl.output.common.wording import safe

GAP = Text()
GOOD, BAD, DOUBT = "green", "bold red", "yellow"


def text(words: str, style: str = "") -> Text:
    return Text(safe(words), style)


def heading(words: str) -> Text:
    return text(words, "bold cyan")


def indented(renderable: RenderableType) -> RenderableType:
    return Padding(renderable, (0, 0, 0, 2), expand=False)


def grid(align: str, rows: Iterable[Sequence[RenderableType]], header: Sequence[str] = ()) -> RenderableType:
    """`align` has a letter for each column: `l` for words, which may wrap, and `r` for figures.

    Nothing is ever cut off: a cell too wide for its column goes on in the next line.
    """
    table = Table(
        box=None, show_header=bool(header), header_style="dim", padding=(0, 2, 0, 0), pad_edge=False
    )
    for index, letter in enumerate(align):
        title = text(header[index] if header else "")
        table.add_column(title, justify="right" if letter == "r" else "left", overflow="fold")
    for row in rows:
        table.add_row(*(text(cell) if isinstance(cell, str) else cell for cell in row))
    return indented(table)


@dataclass(frozen=True)
class Bar:
    share: float
    width: int = 20

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement(1, self.width)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield Text(("#" if options.ascii_only else "\u2588") * round(self.share * options.max_width), "cyan")
