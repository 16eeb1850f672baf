"""A layer-of-protection worksheet in words, for the terminal and the report."""

from collections.abc import Iterator, Sequence
from math import isclose

from rich.cells import cell_len

from ildsl.analysis.lopa import Column, Worksheet
from ildsl.model.sil import required_sil
from ildsl.output.common import numbers
from ildsl.output.common.claims import hazard_sil, needed_sil_name
from ildsl.output.common.wording import factor_text, joined, sil_name

_MOST_NAMES = 6


def table(sheet: Worksheet) -> list[list[str]]:
    """Column by column: a heading, what it is, a cell for each cause, and the sum. The first names the rows."""
    frequencies, limit = [cause.frequency for cause in sheet.causes], sheet.tolerable_frequency
    mitigated = [*sheet.mitigated_frequencies, sheet.mitigated_frequency]
    return [
        ["cause", "", *(cause.name for cause in sheet.causes), "sum"],
        ["frequency", "/yr", *map(numbers.given, [*frequencies, sum(frequencies)])],
        *([each.name, each.kind, *_cells(each, sheet), ""] for each in sheet.columns),
        ["mitigated", "/yr", *(numbers.significant(each, limit) for each in mitigated)],
    ]


def parts(columns: Sequence[list[str]], width: int) -> Iterator[list[tuple[str, ...]]]:
    """The table in pieces of at most `width` characters, where that can be. Each is rows, under the same names.

    A row for which a piece has nothing is left out of it.
    """
    names, *rest = columns
    pieces, used = [[names]], widest(names) + 2
    for column in rest:
        if used + widest(column) + 2 > width and pieces[-1][1:]:
            pieces.append([names])
            used = widest(names) + 2
        pieces[-1].append(column)
        used += widest(column) + 2
    for piece in pieces:
        yield [row for row in zip(*piece, strict=True) if set(row[1:]) - {"", numbers.MISSING}]


def widest(cells: Sequence[str]) -> int:
    return max(map(cell_len, cells))


def _cells(column: Column, sheet: Worksheet) -> Iterator[str]:
    for cause, factor in zip(sheet.causes, column.factors, strict=True):
        if factor is None:
            yield column.state if column.protection.counts_for(cause) else numbers.MISSING
        else:
            yield numbers.pfd(factor) if column.kind == "layer" else numbers.given(factor)


def reduction_text(reduction: float) -> str:
    """Such as `56.6 (SIL 1, PFDavg at most 0.0176)`. A target is never rounded to an easier one."""
    if reduction == 1:
        return "none is needed"
    sil = required_sil(reduction)
    level = "beyond SIL 4" if sil > 4 else sil_name(sil)
    pfd = numbers.pfd(numbers.rounded_down(1 / reduction))
    return f"{numbers.risk_reduction(numbers.rounded_up(reduction))} ({level}, PFDavg at most {pfd})"


def conclusions(sheet: Worksheet) -> Iterator[tuple[str, str]]:
    """Each with its label."""
    limit, required = sheet.tolerable_frequency, sheet.required_risk_reduction
    yield "Frequency without layers", numbers.frequency(sheet.frequency_without_layers, limit)
    if limit is None or required is None:
        yield "Tolerable frequency", "not given: write `max_accident_frequency` in the plant"
        return
    yield (
        "Tolerable frequency",
        f"{numbers.given(limit, sheet.mitigated_frequency)} /yr{factor_text(sheet.spec.plant)}",
    )
    yield "Required risk reduction", reduction_text(required)
    for target in sheet.targets:
        own = target.required_risk_reduction
        if own is None or not isclose(own, required):
            rest = "with the rest as built" if sheet.evaluation else "alone"
            yield (
                f"  of {target.name}, {rest}",
                reduction_text(own) if own else "out of reach, however good it is",
            )
    if sheet.evaluation:
        yield "Frequency as built", numbers.frequency(sheet.mitigated_frequency, limit)
        remaining = sheet.remaining_risk_reduction or 1
        short = [
            f"{needed_sil_name(hazard_sil(each))} of {each.name}, which has {sil_name(each.safety.sil)}"
            for each in sheet.evaluation.layers
            if each.design.is_installed and hazard_sil(each) > (each.safety.sil or 0)
        ]
        rest = "; ".join(short) or "nothing: the tolerable frequency is met"
        yield "Still needed", rest if remaining == 1 else reduction_text(remaining)


def cautions(sheet: Worksheet) -> Iterator[str]:
    """Why the required risk reduction may not be the whole of the target."""
    passing = [cause.name for cause in sheet.unprotected]
    if passing and any(each.kind == "layer" and each.state != "left out" for each in sheet.columns):
        more = [f"{len(passing) - _MOST_NAMES} more"] * (len(passing) > _MOST_NAMES)
        yield f"No layer counts for {joined(passing[:_MOST_NAMES] + more)}."
    if not sheet.evaluation and sheet.most_demands > 1:
        yield (
            f"A function may meet {numbers.significant(sheet.most_demands, 1)} demands a year. That is high demand, "
            "where its SIL goes by PFH and not by risk reduction."
        )
    if (sheet.required_sil or 0) >= 4:
        yield "Instrumented layers should not claim a risk reduction above 10,000: lower the demand or add a safeguard."


def notes(sheet: Worksheet) -> Iterator[str]:
    """How to read the table."""
    if any(each.state == "open" for each in sheet.columns):
        yield "What is open counts as absent until every choice is made."
    if sum(each.kind == "layer" and each.state == "installed" for each in sheet.columns) > 1:
        yield "A layer's figure is its chance of failing once the layers before it have failed."
    if any(each.kind == "safeguard" and each.state == "installed" for each in sheet.columns):
        yield "Safeguards are taken to be independent of the causes, the layers and each other."
