"""The pieces that every view is made of. A string passed here is plain text, never markup."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.measure import Measurement
from rich.padding import Padding
from rich.table import Table
from rich.text import Span, Text

from ildsl.output.common.wording import safe

GAP = Text()
GOOD, BAD, DOUBT = "green", "bold red", "yellow"


def text(words: str, style: str = "") -> Text:
    return Text(safe(words), style)


def heading(words: str) -> Text:
    return text(words, "bold cyan")


def spelt(words: str, encoding: str) -> str:
    """With an escape for each character that the stream cannot encode."""
    return words.encode(encoding, "backslashreplace").decode(encoding)


@dataclass(frozen=True)
class _Spelt:
    """Text that is escaped before it is measured and wrapped, since an escape is wider than its character."""

    text: Text

    def under(self, encoding: str) -> Text:
        plain, escaped = self.text.plain, self.text.copy()
        if spelt(plain, encoding) != plain:
            parts = [spelt(each, encoding) for each in plain]
            places = list(accumulate(map(len, parts), initial=0))
            escaped.plain = "".join(parts)
            escaped.spans = [Span(places[start], places[end], style) for start, end, style in self.text.spans]
        return escaped

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement.get(console, options, self.under(options.encoding))

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield self.under(options.encoding)


def encodable(renderable: RenderableType) -> RenderableType:
    renderable = text(renderable) if isinstance(renderable, str) else renderable
    return _Spelt(renderable) if isinstance(renderable, Text) else renderable


def indented(renderable: RenderableType) -> RenderableType:
    return Padding(encodable(renderable), (0, 0, 0, 2), expand=False)


def grid(align: str, rows: Iterable[Sequence[RenderableType]], header: Sequence[str] = ()) -> RenderableType:
    """`align` has a letter for each column: `l` for words, which may wrap, and `r` for figures.

    Nothing is ever cut off: a cell too wide for its column goes on in the next line.
    """
    table = Table(
        box=None, show_header=bool(header), header_style="dim", padding=(0, 2, 0, 0), pad_edge=False
    )
    for index, letter in enumerate(align):
        title = encodable(header[index] if header else "")
        table.add_column(title, justify="right" if letter == "r" else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(encodable, row))
    return indented(table)


@dataclass(frozen=True)
class Bar:
    share: float
    width: int = 20

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement(1, self.width)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield Text(("#" if options.ascii_only else "\u2588") * round(self.share * options.max_width), "cyan")
