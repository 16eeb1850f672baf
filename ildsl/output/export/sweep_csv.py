"""A sweep as CSV: a row for each budget."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from ildsl.analysis.diff import decision_changes
from ildsl.output.common.changes import change_lines
from ildsl.output.common.site import site_changes
from ildsl.output.common.wording import csv_cell
from ildsl.search.result import Result
from ildsl.search.site.result import SiteResult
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
    rows = []
    before: Design | None = None
    for result in results:
        changes = change_lines(decision_changes(before, result.design)) if before and result.design else []
        rows.append((result.to_dict(), changes))
        before = result.design or before
    return _table(_COLUMNS, rows)


def site_sweep_csv(results: Sequence[SiteResult]) -> str:
    """Accidents of different hazards are not alike, so their frequencies are not added."""
    rows = []
    before: SiteResult | None = None
    for result in results:
        rows.append((result.to_dict(), site_changes(before, result) if before else []))
        before = result if result.has_designs else before
    return _table([name for name in _COLUMNS if name != "accident_frequency"], rows)


def _table(columns: Sequence[str], rows: Sequence[tuple[dict[str, Any], list[str]]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*columns, "changes"])
    writer.writerows(
        [*(record[name] for name in columns), csv_cell("; ".join(changes))] for record, changes in rows
    )
    return text.getvalue()
