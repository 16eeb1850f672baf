"""A design in engineers' words, shared by the terminal, the report and the exports. All of it is plain text."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from ildsl.output.common import numbers
from ildsl.spec.units import format_time

if TYPE_CHECKING:
    from ildsl.model.requirements import Requirement
    from ildsl.model.safety import Safety
    from ildsl.search.result import Result
    from ildsl.spec.design import Option

NO_SOLVER = "none given, so its failures are not counted"
SUBSYSTEM_NAMES = {"sensors": "sensors", "logic_solver": "logic solver", "final_elements": "final elements"}
_SIL_LIMITS = {
    "pfd_avg": "PFDavg",
    "sensors": "the sensors' fault tolerance",
    "logic_solver": "the logic solver's certificate",
    "final_elements": "the final elements' fault tolerance",
}


def safe(text: str) -> str:
    """Users' text on one line. Control and invisible characters could hide text, so they are spelt out."""
    if text.isprintable():
        return text
    return "".join(
        each if each.isprintable() else " " if each == "\xa0" else ascii(each)[1:-1] for each in text
    )


def csv_cell(text: str) -> str:
    """Users' text that a spreadsheet will not run as a formula. Numbers need no such guard."""
    text = safe(text)
    return "'" * text.lstrip().startswith(tuple("=+-@\uff1d\uff0b\uff0d\uff20")) + text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def joined(words: Iterable[str]) -> str:
    *rest, last = words
    return f"{', '.join(rest)} and {last}" if rest else last


def option_text(option: Option | None) -> str:
    return str(option or "left out")


def status_text(result: Result) -> str:
    """What is known of the result, as one or two sentences."""
    stopped = "Interrupted. " if result.interrupted else ""
    if result.status == "evaluated":
        missed = sum(not each.met for each in result.evaluation.requirements) if result.evaluation else 0
        return f"This design misses {counted(missed, 'requirement')}." if missed else "The design as given."
    if result.status == "optimal":
        return f"{stopped}Proved optimal: no design within the spec has a lower total."
    if result.status == "infeasible":
        return f"{stopped}Infeasible: it is proved that no design meets the budget and the requirements."
    if result.status == "unknown":
        return f"{stopped}No design was found, but it is not proved that none exists."
    if not result.lower_bound or result.gap is None:
        return f"{stopped}The best design found, not proved optimal."
    gap = numbers.percent(result.gap)
    return f"{stopped}The best design found, not proved optimal: the gap to the lower bound is {gap}."


def sil_name(sil: float) -> str:
    return f"SIL {sil:g}" if sil else "no SIL"


def sil_text(safety: Safety) -> str:
    """Such as `SIL 2, limited by PFDavg and the sensors' fault tolerance`."""
    limits = [_SIL_LIMITS[name] for name in safety.sil_limited_by]
    if len(limits) == len(safety.sil_limits):
        limits[1:] = ["every subsystem's architecture"]
    return sil_name(safety.sil) + (f", limited by {joined(limits)}" if limits else "")


class RequirementText(NamedTuple):
    """The cells of one row; `str` gives them as a sentence. `verdict` is `met` or `NOT MET`."""

    name: str
    limit: str
    value: str
    verdict: str
    margin: str

    def __str__(self) -> str:
        return f"{self.name} is {self.verdict}: {self.value} against {self.limit} ({self.margin})"


def requirement_text(requirement: Requirement, currency: str | None) -> RequirementText:
    name, limit, value = requirement.name, requirement.limit, requirement.value
    figure = value or 0.0
    if name == "budget":
        cells = numbers.budget(limit, currency), numbers.money(figure, currency, limit)
    elif name == "target_sil":
        cells = sil_name(limit), sil_name(figure)
    elif name == "max_pfd":
        cells = numbers.limit(limit), numbers.pfd(figure, limit)
    elif name == "min_time_between_trips":
        cells = format_time(limit), numbers.duration(value, limit)
    else:
        cells = f"{numbers.limit(limit)} /yr", numbers.frequency(figure, limit)
    return RequirementText(
        f"{name} of {safe(requirement.layer)}" if requirement.layer else name,
        *cells,
        "met" if requirement.met else "NOT MET",
        _margin(requirement, currency),
    )


def _margin(requirement: Requirement, currency: str | None) -> str:
    met, margin = requirement.met, requirement.margin
    if requirement.name == "budget":
        left = requirement.limit - (requirement.value or 0)
        if met:
            return f"{numbers.money(max(left, 0), currency)} left"
        return f"{numbers.money(-left, currency, 0)} over"
    if requirement.name == "target_sil" and not met and (margin is None or margin > 1 + 2e-9):
        return "PFDavg passes, the architecture does not"
    if not margin:
        return "no bound" if met else "far off"
    factor = numbers.significant(max(margin, 1 / margin), 1)
    return f"{factor}x in hand" if met else f"missed by {factor}x"
