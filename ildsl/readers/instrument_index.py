"""Reads the tags of an instrument index that a spreadsheet saved as CSV."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from ildsl.diagnostics import Code, Source, SpecError, refusal
from ildsl.syntax.files import whole_file
from ildsl.syntax.names import key, listed, shown

_SEPARATORS = ",;\t|"
_HEADINGS = {
    f"{prefix}tag{suffix}"
    for prefix in ("", "instrument", "instr", "inst", "device")
    for suffix in ("", "s", "no", "nr", "num", "number", "name", "id")
}
_TOP_ROWS = 200
_Rows = list[list[str]]


def index_tags(source: Source, column: str | None) -> list[str]:
    """`column` is a heading, a number from 1 or a spreadsheet's letter. Without it the heading must be plain."""
    readings = _readings(source)
    # A row number or a revision letter in some cell must not pass for the heading that was asked for.
    is_position = column is not None and re.fullmatch("[0-9]+|[A-Za-z]", column)
    for rows in [] if is_position else readings:
        if found := _headed_column(rows, {_squeezed(column)} if column else _HEADINGS, source):
            return _cells(rows[found[0] + 1 :], found[1])
    rows = readings[0]
    width = max((index + 1 for row in rows for index, cell in enumerate(row) if cell.strip()), default=0)
    if column is None and width <= 1:
        return _cells(rows, 0)
    if column and 0 < (number := _column_number(column)) <= width:
        return _cells(rows, number - 1)
    header = max(rows[:_TOP_ROWS], key=_filled, default=[])
    headings = [cell.strip() for cell in header if cell.strip()][:12]
    message = (
        f"the index has no column {shown(column)}"
        if column
        else "it is not clear which column holds the tags"
    )
    raise _unclear(message + (f"; it has {listed(headings, 'and')}" if headings else ""), source)


def _readings(source: Source) -> list[_Rows]:
    """The rows under each separator, the most table-like first."""
    text, separators = source.text, _SEPARATORS
    first, _, rest = text.partition("\n")
    if first.lower().startswith("sep=") and first[4:5] not in ("", '"', " "):
        text, separators = rest, first[4]
    readings = []
    for separator in separators:
        with suppress(csv.Error):
            readings.append(list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)))
    if not readings:
        hint = "look for a quote that is never closed, or save it again as CSV"
        raise refusal(Code.BAD_PID, "the index is not readable CSV", hint, whole_file(source.name))
    return sorted(readings, key=_regularity, reverse=True)


def _regularity(rows: _Rows) -> tuple[int, int]:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _headed_column(rows: _Rows, headings: set[str], source: Source) -> tuple[int, int] | None:
    """The header's row and the tags' column. A title that reads `Tags` loses to a fuller row below it."""
    found = [
        (number, columns)
        for number, row in enumerate(islice(rows, _TOP_ROWS))
        if (columns := [index for index, cell in enumerate(row) if _squeezed(cell) in headings])
    ]
    if not found:
        return None
    number, columns = next((each for each in found if _filled(rows[each[0]]) > 1), found[0])
    if len(columns) > 1:
        names = listed((rows[number][index].strip() for index in columns[:12]), "and")
        raise _unclear(f"the columns {names} could each hold the tags", source)
    return number, columns[0]


def _column_number(column: str) -> int:
    if not column.isascii() or len(column) > 3:
        return 0
    if column.isalpha():
        return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(column.upper()[::-1]))
    return int(column) if column.isdigit() else 0


def _cells(rows: _Rows, index: int) -> list[str]:
    return [row[index].strip() for row in rows if index < len(row) and row[index].strip()]


def _filled(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _squeezed(heading: str) -> str:
    return "".join(filter(str.isalnum, key(heading))) or heading


def _unclear(message: str, source: Source) -> SpecError:
    hint = "give `--tag-column` the column's heading, number or letter"
    return refusal(Code.BAD_PID, message, hint, whole_file(source.name))
