"""A layer-of-protection worksheet: a row for each cause, a column for each credit, and what is still needed."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult

from ildsl.analysis.lopa import Worksheet
from ildsl.output.common.worksheet import cautions, conclusions, notes, table
from ildsl.output.terminal.layout import DOUBT, GAP, grid, text


def worksheet_view(sheet: Worksheet) -> Iterator[RenderableType]:
    yield from (text(sheet.spec.plant.title, "bold"), GAP, _Table(table(sheet)), GAP)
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
        names, first, *rest = self.columns
        part = [names, first]
        for column in rest:
            if sum(2 + max(map(cell_len, each)) for each in (*part, column)) > options.max_width:
                yield from (_grid(part), GAP)
                part = [names]
            part.append(column)
        yield _grid(part)


def _grid(columns: list[list[str]]) -> RenderableType:
    header, kinds, *rows, sums = zip(*columns, strict=True)
    body = [[text(each, "dim") for each in kinds], *rows, *[[text(e, "bold") for e in sums]] * any(sums[1:])]
    return grid("l" + "r" * (len(columns) - 1), body, header)
