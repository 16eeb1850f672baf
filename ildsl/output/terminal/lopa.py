"""A layer-of-protection worksheet: a row for each cause, a column for each credit, and what is still needed."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.cells import cell_len, set_cell_size
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult

from ildsl.analysis.lopa import Worksheet
from ildsl.output.common.wording import safe
from ildsl.output.common.worksheet import cautions, conclusions, notes, parts, table, widest
from ildsl.output.terminal.layout import DOUBT, GAP, grid, spelt, text


def worksheet_view(sheet: Worksheet) -> Iterator[RenderableType]:
    yield from (text(sheet.spec.plant.title, "bold"), GAP, _Table(table(sheet)))
    yield grid("ll", ((label, text(words, "bold")) for label, words in conclusions(sheet)))
    remarks = [
        *(text(each, DOUBT) for each in cautions(sheet)),
        *(text(each, "dim") for each in notes(sheet)),
    ]
    yield from [GAP, *remarks] if remarks else []


@dataclass(frozen=True)
class _Table:
    """Columns that do not fit go on in another table, under the same names."""

    columns: list[list[str]]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        columns = [[spelt(safe(cell), options.encoding) for cell in column] for column in self.columns]
        for rows in parts(columns, options.max_width):
            # Aligned here, since a Rich table takes seconds over the cells of a large worksheet.
            widths = [widest(column) for column in zip(*rows, strict=True)]
            styles = {0: "dim", 1: "dim"} | ({len(rows) - 1: "bold"} if rows[-1][0] == "sum" else {})
            for number, (name, *cells) in enumerate(rows):
                figures = (" " * (w - cell_len(e)) + e for e, w in zip(cells, widths[1:], strict=True))
                yield text("  ".join(["", set_cell_size(name, widths[0]), *figures]), styles.get(number, ""))
            yield GAP
