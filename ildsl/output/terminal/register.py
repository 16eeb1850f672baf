"""The register: the figures of every layer, then how each is built, then what stands against them."""

from collections.abc import Iterator

from rich.console import RenderableType

from ildsl.analysis.register import Register
from ildsl.output.common.register import FAILING, notes, register_sheet, shortfalls
from ildsl.output.common.register_sheets import totals, verdict_text
from ildsl.output.common.sheet import Figure, Row, Value
from ildsl.output.terminal.layout import BAD, DOUBT, GAP, grid, heading, text

_FIGURES = {
    "pfd_avg": "PFDavg",
    "risk_reduction_factor": "RRF",
    "sil": "SIL",
    "years_between_trips": "trips",
    "cost": "cost",
}
_DETAILS = {
    "target": "target",
    "required_risk_reduction": "required RRF",
    "pfh": "PFH",
    "sil_limited_by": "SIL limited by",
    "sensors": "sensors",
    "logic_solver": "logic solver",
    "final_elements": "final elements",
    "intervals": "tests",
    "shared": "shared",
    "warnings": "warnings",
}


def register_view(register: Register) -> Iterator[RenderableType]:
    rows = register_sheet(register).rows
    for row in (each for each in rows if each.get("tags")):
        yield heading(_name(row))
        details = ((name, _lines(row.get(key))) for key, name in _DETAILS.items())
        cells = [
            (text(name * (not n), "dim"), line) for name, lines in details for n, line in enumerate(lines)
        ]
        yield from (grid("ll", cells), GAP)
    yield heading(f"Register of {register.title}")
    header = "hazard and layer", *_FIGURES.values(), "status"
    yield from (grid("lrrrrrl", [_figures(row, register.currency) for row in rows], header), GAP)
    if amounts := totals(register):
        yield from (grid("lr", [(name.lower(), figure.text) for name, figure in amounts.items()]), GAP)
    yield from verdict_view(register)


def verdict_view(register: Register) -> Iterator[RenderableType]:
    found = shortfalls(register)
    rows = [(text("-", BAD), text(f"{each.file}: {each.message}")) for each in found]
    rows += [(text("!", DOUBT), text(f"{file}: {note}")) for file, note in notes(register)]
    yield text(f"{verdict_text(register)}.", BAD if found else "")
    yield from [grid("ll", rows)] * bool(rows)


def _figures(row: Row, currency: str | None) -> list[RenderableType]:
    cells = {key: " ".join(_lines(row.get(key))) for key in _FIGURES}
    if not currency and row.get("currency") and cells["cost"]:
        cells["cost"] += f" {row['currency']}"
    return [_name(row), *cells.values(), text(str(row["status"]), BAD * (row["status"] in FAILING))]


def _name(row: Row) -> str:
    return ": ".join(str(row[key]) for key in ("hazard", "layer") if row.get(key))


def _lines(value: Value) -> list[str]:
    if isinstance(value, list):
        return value
    return [value.text] if isinstance(value, Figure) else [str(value)] * bool(value)
