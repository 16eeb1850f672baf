"""Reads the visible sheets of a workbook, each cell as the text of its stored value and the unit that it shows."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from html import escape, unescape
from io import BytesIO
from typing import Any, NamedTuple

from ildsl.diagnostics import Code, Source, SpecError, refusal
from ildsl.readers.rows import CellError, Row, Table, trimmed
from ildsl.syntax import limits
from ildsl.syntax.files import whole_file
from ildsl.syntax.names import shown

_LAST_ROW = 1 << 20
_MOST_CELLS = 2_000_000
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
# Of a number format: quoted text, an escaped character, a currency, a colour or padding, and a bare sign.
_FORMAT = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|([%$€£;])')
# A stretch of a cell's text that has a font of its own.
_RUN = re.compile(rb"<((?:\w+:)?)r>(?:(?!</?\1r>).)*+", re.S)
_TEXT = re.compile(rb"(<(?:\w+:)?t(?: [^<>]*)?>)([^<]*)")
_RAISED = re.compile(rb"""vertAlign val=["']superscript""")
_STRUCK = re.compile(rb"""[<:]strike(?: val=["'](?:1|true)["'])? ?/?>""")
_SUPERSCRIPTS = str.maketrans("0123456789-\u2212", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻")
_STROKE = "\u0336"


class _Value(NamedTuple):
    text: str
    is_number: bool = False
    fault: CellError | None = None
    is_struck: bool = False


_Grid = dict[int, dict[int, _Value]]


# The hazards of a site all use one table.
@lru_cache(maxsize=4)
def sheets(data: bytes, name: str) -> tuple[Table, ...]:
    try:
        with warnings.catch_warnings(action="ignore"):  # They tell of features that a save would lose.
            return tuple(_table(name, title, grid) for title, grid in _grids(data, name))
    except (SpecError, ImportError):
        raise
    except Exception:  # openpyxl passes on whatever a damaged file makes its parsers raise.
        message = "this is not an .xlsx workbook, or it is damaged or has a password"
        hint = "open it in a spreadsheet program, and save it as .xlsx or as CSV"
        raise refusal(Code.BAD_TABLE, message, hint, whole_file(name)) from None


def _grids(data: bytes, name: str) -> Iterator[tuple[str, _Grid]]:
    with zipfile.ZipFile(BytesIO(data)) as archive:
        # zipfile unpacks no more than the size that a member states.
        if sum(each.file_size for each in archive.infolist()) > limits.UNPACKED_BYTES:
            raise _too_large(name, f"{limits.UNPACKED_BYTES >> 20} MB when unpacked")
        is_calculated = not _UNCALCULATED.search(archive.read("xl/workbook.xml"))
        data = _with_fonts_spelt(archive) or data

    from openpyxl import load_workbook

    def load(stored: bool) -> Any:
        return load_workbook(BytesIO(data), read_only=True, data_only=stored, keep_links=False)

    for sheet in load(stored=True).worksheets:
        if sheet.sheet_state != "visible":
            continue
        with sheet._get_source() as source:
            xml = source.read()
        if (
            len(re.findall(rb"</(?:\w+:)?(?:v|is)>\s*</(?:\w+:)?c>\s*</(?:\w+:)?row>", xml))
            > limits.TABLE_ROWS
        ):
            raise _too_large(name, f"{limits.TABLE_ROWS:,} rows")
        written = _cells(load(stored=False)[sheet.title], name) if _FORMULA.search(xml) else ()
        formulas = {place for place, cell in written if cell.data_type == "f"}
        grid: _Grid = {}
        for (row, index), cell in _cells(sheet, name):
            # A program that writes formulas and cannot calculate them stores nothing, or 0.
            is_missing = (
                cell.data_type != "str" if cell.value is None else cell.value == 0 and not is_calculated
            )
            value = _no_value() if (row, index) in formulas and is_missing else _value(cell)
            if value.text:
                is_struck = _STROKE in value.text or cell.font.strike
                grid.setdefault(row, {})[index] = _struck(value, cell.font.strike) if is_struck else value
        _spread_merged(grid, _MERGED.findall(xml), name)
        yield (
            sheet.title,
            {row: cells for row, cells in grid.items() if not all(e.is_struck for e in cells.values())},
        )


def _with_fonts_spelt(archive: zipfile.ZipFile) -> bytes | None:
    """openpyxl drops the fonts within a cell, so 0.9 with a raised footnote mark 2 would be read as 0.92.

    This writes them as characters. None if there are none.
    """

    def spelt(run: re.Match[bytes]) -> bytes:
        def text(match: re.Match[bytes]) -> bytes:
            shows = unescape(match[2].decode())
            shows = shows.translate(_SUPERSCRIPTS) if _RAISED.search(run[0]) else shows
            shows = re.sub(r"\S", rf"\g<0>{_STROKE}", shows) if _STRUCK.search(run[0]) else shows
            return match[1] + escape(shows).encode()

        return _TEXT.sub(text, run[0])

    members = {name: archive.read(name) for name in archive.namelist()}
    holders = (name for name in members if re.search("(?i)sharedStrings|worksheets/", name))
    marked = [name for name in holders if _RAISED.search(members[name]) or _STRUCK.search(members[name])]
    if not marked:
        return None
    with zipfile.ZipFile(copy := BytesIO(), "w") as target:
        for name, content in members.items():
            target.writestr(name, _RUN.sub(spelt, content) if name in marked else content)
    return copy.getvalue()


def _struck(value: _Value, is_whole: bool) -> _Value:
    hint = "delete what no longer holds, or strike through the whole row to leave it out"
    fault = CellError(Code.BAD_TABLE, "this cell has text that is struck through", hint)
    return value._replace(fault=fault, is_struck=is_whole)


def _cells(sheet: Any, name: str) -> Iterator[tuple[tuple[int, int], Any]]:
    sheet.reset_dimensions()  # The size that a sheet states may be too small, which would drop rows.
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        if count > _MOST_CELLS or number > _LAST_ROW:
            raise _too_large(name, f"{_MOST_CELLS:,} cells a sheet")
        yield from (((number, index), cell) for index, cell in enumerate(cells))


def _value(cell: Any) -> _Value:
    value = cell.value
    match value:
        case None:
            return _Value("")
        case str() if cell.data_type == "e":
            message = f"this cell holds the error {shown(value)}"
            return _Value(
                value, fault=CellError(Code.BAD_TABLE, message, "mend its formula, or type the value")
            )
        case bool() | str():
            return _Value(trimmed(str(value).replace("_x000D_", "")))
        case timedelta():
            return _Value(f"{value / timedelta(hours=1):.15g} h", is_number=True)
        case datetime() if value.time() == time():
            return _Value(value.date().isoformat())
        case date() | time():
            return _Value(value.isoformat())
    # A spreadsheet keeps 15 digits; the rest is the noise of binary fractions.
    number, (unit, is_percent) = f"{value:.15g}", _shown_unit(cell.number_format or "")
    if is_percent:
        number = f"{Decimal(number).scaleb(2):f}"
    return _Value(f"{number} {unit}".strip(), is_number=True)


@lru_cache(maxsize=256)
def _shown_unit(number_format: str) -> tuple[str, bool]:
    """The text that a format puts beside a positive number, and whether it shows a hundred times the number."""
    text, is_percent = "", False
    for match in _FORMAT.finditer(number_format):
        if match[4] == ";":
            break
        is_percent |= match[4] == "%"
        text += "".join(filter(None, match.groups()))
    return text.strip(), is_percent


def _no_value() -> _Value:
    hint = "open the workbook in a spreadsheet program, recalculate it and save it"
    return _Value("=...", fault=CellError(Code.BAD_TABLE, "this formula has no stored value", hint))


def _spread_merged(grid: _Grid, ranges: list[bytes], name: str) -> None:
    """A cell that is merged down holds for each of its rows. A figure that is merged across has two meanings."""
    from openpyxl.worksheet.cell_range import CellRange

    count = 0
    for merged in (CellRange(each.decode()) for each in ranges):
        index = merged.min_col - 1
        if not (value := grid.get(merged.min_row, {}).get(index)):
            continue
        if merged.max_col > merged.min_col and len(grid[merged.min_row]) > 1 and value.text[0].isdigit():
            hint = "unmerge it, and give each column its own value"
            value = value._replace(
                fault=CellError(Code.BAD_TABLE, "this cell is merged across columns", hint)
            )
        grid[merged.min_row][index] = value
        if (count := count + merged.max_row - merged.min_row) > _MOST_CELLS:
            raise _too_large(name, f"{_MOST_CELLS:,} cells a sheet")
        for row in range(merged.min_row + 1, merged.max_row + 1):
            if row in grid:
                grid[row][index] = value


def _table(name: str, title: str, grid: _Grid) -> Table:
    rows = [
        Row(
            [values[index].text if index in values else "" for index in range(max(values) + 1)],
            number,
            number,
            numbers=frozenset(index for index, value in values.items() if value.is_number),
            faults={index: value.fault for index, value in values.items() if value.fault},
        )
        for number, values in grid.items()
    ]
    return Table(Source(name, ""), rows, sheet=title)


def _too_large(name: str, limit: str) -> SpecError:
    hint = "copy the sheets that are needed to a new workbook, or save one as CSV"
    return refusal(Code.LIMIT, f"the workbook is past the limit of {limit}", hint, whole_file(name))
