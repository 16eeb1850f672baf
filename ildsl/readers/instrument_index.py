"""Reads the tags of an instrument index in a CSV file or a workbook."""

import re

from ildsl.diagnostics import Code, Report, SpecError, refusal
from ildsl.readers.rows import Row, Table
from ildsl.readers.table import readings
from ildsl.syntax.files import whole_file
from ildsl.syntax.names import key, listed, shown

_HEADINGS = {
    f"{prefix}tag{suffix}"
    for prefix in ("", "instrument", "instr", "inst", "device")
    for suffix in ("", "s", "no", "nr", "num", "number", "name", "id")
}
_TOP_ROWS = 200


def index_tags(data: bytes, name: str, column: str | None, report: Report) -> list[str]:
    """`column` is a heading, a number from 1 or a spreadsheet's letter. Without it the heading must be plain."""
    tables = readings(data, name, report)
    # A row number or a revision letter in some cell must not pass for the heading that was asked for.
    is_position = column is not None and re.fullmatch("[0-9]+|[A-Za-z]", column)
    tags: list[str] = []
    for table in [] if is_position else tables:
        if found := _headed_column(table, {_squeezed(column)} if column else _HEADINGS):
            table.check(Code.BAD_PID, report)
            tags += _cells(table.rows[found[0] + 1 :], found[1])
            if not table.sheet:
                return tags
    if tags or not tables:
        return tags
    tables[0].check(Code.BAD_PID, report)
    rows = tables[0].rows
    width = max((index + 1 for row in rows for index, cell in enumerate(row.cells) if cell), default=0)
    if column is None and width <= 1:
        return _cells(rows, 0)
    if column and 0 < (number := _column_number(column)) <= width:
        return _cells(rows, number - 1)
    header = max(rows[:_TOP_ROWS], key=lambda row: row.filled).cells if rows else []
    headings = [cell for cell in header if cell][:12]
    message = (
        f"the index has no column {shown(column)}"
        if column
        else "it is not clear which column holds the tags"
    )
    raise _unclear(message + (f"; it has {listed(headings, 'and')}" if headings else ""), name)


def _headed_column(table: Table, headings: set[str]) -> tuple[int, int] | None:
    """The header's row and the tags' column. A title that reads `Tags` loses to a fuller row below it."""
    rows = table.rows[:_TOP_ROWS]
    found = [
        (number, columns)
        for number, row in enumerate(rows)
        if (columns := [index for index, cell in enumerate(row.cells) if _squeezed(cell) in headings])
    ]
    if not found:
        return None
    number, columns = next((each for each in found if rows[each[0]].filled > 1), found[0])
    if len(columns) > 1:
        names = listed((rows[number].cells[index] for index in columns[:12]), "and")
        raise _unclear(f"the columns {names} could each hold the tags", table.source.name)
    return number, columns[0]


def _column_number(column: str) -> int:
    if not column.isascii() or len(column) > 3:
        return 0
    if column.isalpha():
        return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(column.upper()[::-1]))
    return int(column) if column.isdigit() else 0


def _cells(rows: list[Row], index: int) -> list[str]:
    return [row.cell(index) for row in rows if row.cell(index) and index not in row.faults]


def _squeezed(heading: str) -> str:
    return "".join(filter(str.isalnum, key(heading))) or heading


def _unclear(message: str, name: str) -> SpecError:
    hint = "give `--tag-column` the column's heading, number or letter"
    return refusal(Code.BAD_PID, message, hint, whole_file(name))
