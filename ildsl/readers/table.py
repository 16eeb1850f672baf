"""Reads the rows of a table that a spreadsheet saved as text. What the columns mean is left to the caller."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate
from typing import Final, NamedTuple

from ildsl.diagnostics import Code, Report, Source, Span, refusal
from ildsl.syntax.files import decode

_SEPARATORS = ",;\t|"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Row(NamedTuple):
    """`line` counts from 1. `start` and `end` are offsets in the source. Cells have no spaces around them."""

    cells: list[str]
    line: int
    start: int
    end: int

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


@dataclass(frozen=True)
class Table:
    """A file as one separator parts it. Call `check` on the reading that you take."""

    source: Source
    separator: str
    rows: list[Row]
    open_quote: int | None

    def span(self, row: Row) -> Span:
        return Span(self.source, row.start, row.end)

    def check(self, code: Code, report: Report) -> None:
        """Refuses a quote that is never closed, and warns of a pair of quotes that seems to hide rows."""
        hint = 'close the quote or remove it; a quote within a quoted cell is written twice, as ""'
        if self.open_quote is not None:
            span = Span(self.source, self.open_quote, self.open_quote + 1)
            raise refusal(code, f"the quote on line {span.line} is never closed", hint, span)
        for row in self.rows:
            inner = (line for cell in row.cells for line in cell.split("\n")[1:])
            if any(0 < line.count(self.separator) == len(row.cells) - 1 for line in inner):
                message = f"a quote in the row on line {row.line} takes in lines that look like rows"
                report.warn(code, message, hint, self.span(row))


def is_workbook(data: bytes) -> bool:
    return data.startswith(_WORKBOOKS)


def readings(data: bytes, name: str, report: Report) -> list[Table]:
    """The file under each separator, the most table-like first. Excel's first line `sep=;` leaves only one."""
    source = decode(data, name, report).source
    if named := re.match(r'(?i)sep=([^" \n]).*\n?', source.text):
        return [_table(source, named[1], named.end())]
    return sorted((_table(source, each, 0) for each in _SEPARATORS), key=_regularity, reverse=True)


def _table(source: Source, separator: str, start: int) -> Table:
    lines = re.findall(".*\n|.+", source.text[start:])
    offsets = list(accumulate(map(len, lines), initial=start))
    open_quote = _open_quote(source.text, separator, start)
    # With the quotes ignored, the rows after an open one still show whether this is the right separator.
    quoting: Final = csv.QUOTE_MINIMAL if open_quote is None else csv.QUOTE_NONE
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, quoting=quoting)
    rows, done = [], 0
    # No cell is longer than its file, whose size has a limit of its own.
    limit = csv.field_size_limit(len(source.text) + 1)
    try:
        for cells in reader:
            end = offsets[reader.line_num] - lines[reader.line_num - 1].endswith("\n")
            rows.append(Row([cell.strip() for cell in cells], done + 1 + bool(start), offsets[done], end))
            done = reader.line_num
    finally:
        csv.field_size_limit(limit)
    return Table(source, separator, rows, open_quote)


def _open_quote(text: str, separator: str, start: int) -> int | None:
    """A quoted cell that runs to the end of the file, or over lines to a quote that does not end a cell."""
    mark = re.escape(separator)
    quoted = re.compile(rf'(?:^|(?<={mark})) *+(")((?:[^"]++|"")*+)(" *+(?={mark}|$))?', re.M)
    for match in quoted.finditer(text, start):
        if not match[3] and ("\n" in match[2] or match.end() == len(text)):
            return match.start(1)
    return None


def _regularity(table: Table) -> tuple[int, int]:
    widths = Counter(len(row.cells) for row in table.rows if len(row.cells) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))
