"""A layer-of-protection worksheet as CSV: a row for each cause, then their sum with what it requires."""

import csv
import io

from ildsl.analysis.lopa import Worksheet
from ildsl.output.common.wording import csv_cell

_OF_THE_SUM = (
    "frequency_without_layers",
    "tolerable_frequency",
    "required_risk_reduction",
    "required_sil",
    "remaining_risk_reduction",
)


def lopa_csv(sheet: Worksheet) -> str:
    """A credit that does not count is 1, so that a row multiplies out to its mitigated frequency."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    credits = [csv_cell(each.name) for each in sheet.columns]
    writer.writerow(["cause", "frequency", *credits, "mitigated_frequency", *_OF_THE_SUM])
    for row, (cause, left) in enumerate(zip(sheet.causes, sheet.mitigated_frequencies, strict=True)):
        factors = (1 if each.factors[row] is None else each.factors[row] for each in sheet.columns)
        writer.writerow([csv_cell(cause.name), cause.frequency, *factors, left, *[""] * len(_OF_THE_SUM)])
    sums = sum(cause.frequency for cause in sheet.causes), *[""] * len(credits), sheet.mitigated_frequency
    writer.writerow(["sum", *sums, *(getattr(sheet, name) for name in _OF_THE_SUM)])
    return text.getvalue()
