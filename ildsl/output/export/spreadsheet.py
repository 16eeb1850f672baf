"""The bill of materials and the test schedule as one CSV table, a row for each channel and logic solver."""

import csv
import io

from ildsl.model.evaluation import Evaluation
from ildsl.output.common.materials import Item, items
from ildsl.output.common.wording import csv_cell

_TASKS = {
    "inspection": "inspect",
    "proof test": "inspect",
    "partial test": "partial_test",
    "overhaul": "overhaul",
}
_COLUMNS = (
    *("layer", "tag", "kind", "component", "voting", "online", "spares", "units"),
    *("unit_price", "purchase_cost", "currency"),
    *(f"{task}_{cell}" for task in dict.fromkeys(_TASKS.values()) for cell in ("every_months", "count")),
)


def materials_table(evaluation: Evaluation) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS, lineterminator="\n")
    writer.writeheader()
    for item in items(evaluation):
        cells = _row(item) | {"currency": evaluation.design.spec.currency}
        writer.writerow({column: _cell(value) for column, value in cells.items()})
    return text.getvalue()


def _row(item: Item) -> dict[str, str | float | None]:
    row: dict[str, str | float | None] = {
        "layer": item.layer,
        "tag": item.tag,
        "kind": item.kind,
        "component": item.hardware.name,
        "voting": str(item.option.voting) if item.option else None,
        "online": item.online,
        "spares": item.spares,
        "units": item.online + item.spares,
        "unit_price": item.hardware.purchase_cost,
        "purchase_cost": item.purchase_cost,
    }
    for task in item.tasks:
        row |= {
            f"{_TASKS[task.name]}_every_months": 12 * task.every,
            f"{_TASKS[task.name]}_count": task.times,
        }
    return row


def _cell(value: str | float | None) -> str:
    return "" if value is None else csv_cell(value) if isinstance(value, str) else f"{value:.14g}"
