"""The summary of many specs."""

from collections import Counter
from collections.abc import Iterator, Mapping

from rich.console import RenderableType

from ildsl.output.common import numbers
from ildsl.output.common.wording import counted, warnings_text
from ildsl.output.terminal.design import status_style
from ildsl.output.terminal.layout import BAD, GAP, grid, heading, text
from ildsl.search.result import Result


def summary_view(outcomes: Mapping[str, Result | str]) -> Iterator[RenderableType]:
    """A file with no result has a word that says why."""
    rows: list[tuple[RenderableType, ...]] = []
    for path, outcome in outcomes.items():
        if isinstance(outcome, str):
            rows.append((path, text(outcome, BAD)))
            continue
        found, currency = outcome.evaluation, outcome.spec.currency
        sils = ", ".join(str(layer.safety.sil or numbers.MISSING) for layer in found.layers) if found else ""
        amounts = (
            (numbers.money(each, currency) for each in (found.total, found.equipment_cost))
            if found
            else ("", "")
        )
        status = outcome.status + f", {warnings_text(outcome.warnings)}" * bool(outcome.warnings)
        rows.append((path, text(status, status_style(outcome)), *amounts, sils))
    tally = Counter(each if isinstance(each, str) else each.status for each in outcomes.values())
    yield from (heading("Summary"), grid("llrrl", rows, ("spec", "status", "total", "equipment", "SIL")), GAP)
    yield text(f"{counted(len(outcomes), 'spec')}: {', '.join(f'{n} {word}' for word, n in tally.items())}.")
