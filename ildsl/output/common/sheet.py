"""A table with a type to each cell, which the terminal, the report, CSV and workbooks each write in their way."""

from typing import NamedTuple


class Figure(NamedTuple):
    """A number, with its text for people. A spreadsheet must not round it onto or across one of `limits`."""

    value: float | None
    text: str
    limits: tuple[float | None, ...] = ()


# A list is several lines of text.
Value = str | list[str] | Figure | float | None
Row = dict[str, Value]


class Column(NamedTuple):
    """`key` heads it in CSV and JSON. Numbers have a `style` of Python's formats, with at least `places`."""

    key: str
    heading: str
    style: str = ""
    places: int = 0


class Sheet(NamedTuple):
    """A row may lack keys. `frozen` columns stay in view."""

    title: str
    columns: tuple[Column, ...]
    rows: list[Row]
    frozen: int = 1

    def records(self) -> list[dict[str, str | list[str] | float | None]]:
        """With every key, and plain numbers."""
        rows = ({column.key: row.get(column.key) for column in self.columns} for row in self.rows)
        return [{key: v.value if isinstance(v, Figure) else v for key, v in row.items()} for row in rows]
