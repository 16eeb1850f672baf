"""A sweep as CSV: a row for each budget."""

import csv
import io
from collections.abc import Sequence

from ildsl.analysis.diff import decision_changes
from ildsl.output.common.changes import change_lines
from ildsl.output.common.wording import csv_cell
from ildsl.search.result import Result
from ildsl.spec.design import Design

_COLUMNS = (
    "budget",
    "currency",
    "status",
    "total",
    "lower_bound",
    "expected_loss",
    "equipment_cost",
    "accident_frequency",
)


def sweep_csv(results: Sequence[Result]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*_COLUMNS, "changes"])
    before: Design | None = None
    for result in results:
        record = result.to_dict()
        changes = change_lines(decision_changes(before, result.design)) if before and result.design else []
        writer.writerow([*(record[name] for name in _COLUMNS), csv_cell("; ".join(changes))])
        before = result.design or before
    return text.getvalue()
