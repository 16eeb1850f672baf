"""The difference between two designs in engineers' words, for the terminal, Markdown and JSON."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from ildsl.analysis.diff import Change, decision_changes, input_changes, paired_layers
from ildsl.model.evaluation import Evaluation, LayerFigures
from ildsl.output.common import numbers
from ildsl.output.common.wording import requirement_text, safe, sil_name

# Their values speak for themselves.
_UNNAMED = ("voting", "hardware", "channel")
HEADER = "", "old", "new", "change"


def change_lines(changes: Iterable[Change]) -> list[str]:
    """A line for each subject, such as `PT-101: 1oo2 -> 2oo3, spares 1 -> 2`."""

    def phrase(change: Change) -> str:
        return f"{change.setting} " * (change.setting not in _UNNAMED) + f"{change.old} -> {change.new}"

    groups = groupby(changes, key=lambda change: change.subject)
    return [f"{subject}: {', '.join(map(phrase, group))}" for subject, group in groups]


class _Figure(NamedTuple):
    layer: str | None
    name: str
    old: float | None
    new: float | None


@dataclass(frozen=True)
class Comparison:
    old: Evaluation
    new: Evaluation

    @property
    def sections(self) -> dict[str, list[str]]:
        """Lines under their headings."""
        designs, currency = (self.old.design, self.new.design), self.new.design.spec.currency
        missed = (each for each in self.new.requirements if not each.met)
        sections = {
            "Decisions": change_lines(decision_changes(*designs)) or ["No decision changed."],
            "Inputs": change_lines(input_changes(*designs)),
            "The new design misses": [str(requirement_text(each, currency)) for each in missed],
        }
        return {title: lines for title, lines in sections.items() if lines}

    @property
    def rows(self) -> list[tuple[str, str, str, str]]:
        """The figures, under `HEADER`."""
        return [self._row(figure) for figure in self._figures() if (figure.old, figure.new) != (None, None)]

    def to_dict(self) -> dict[str, Any]:
        designs = self.old.design, self.new.design
        return {
            "changes": [change.to_dict() for change in decision_changes(*designs)],
            "inputs": [change.to_dict() for change in input_changes(*designs)],
            "figures": [figure._asdict() for figure in self._figures()],
        }

    def markdown(self) -> str:
        parts = [f"### {_escaped(self.new.design.spec.plant.title)}"]
        for title, lines in self.sections.items():
            parts += [f"**{title}**", "\n".join(f"- {_code(line)}" for line in lines)]
        table = [HEADER, ("---", *["---:"] * 3), *((_escaped(name), *cells) for name, *cells in self.rows)]
        return "\n\n".join([*parts, "\n".join(f"| {' | '.join(row)} |" for row in table)]) + "\n"

    def _figures(self) -> Iterator[_Figure]:
        for name in ("total", "expected_loss", "equipment_cost", "accident_frequency"):
            yield _Figure(None, name, getattr(self.old, name), getattr(self.new, name))
        for layer, *designs in paired_layers(self.old.design, self.new.design):
            pairs = zip((self.old, self.new), designs, strict=True)
            found = [next((each for each in side.layers if each.design is it), None) for side, it in pairs]
            for name, read in _OF_A_LAYER.items():
                figure = _Figure(layer, name, *(read(each) if each else None for each in found))
                if name != "pfh" or (figure.old, figure.new) != (None, None):
                    yield figure

    def _row(self, figure: _Figure) -> tuple[str, str, str, str]:
        currencies = [each.design.spec.currency for each in (self.old, self.new)]
        label, spell = _SPELLINGS.get(figure.name, (figure.name.replace("_", " "), None))
        old, new = (
            numbers.MISSING if value is None else spell(value) if spell else numbers.money(value, currency)
            for value, currency in zip((figure.old, figure.new), currencies, strict=True)
        )
        change = ""
        if figure.old is not None and figure.new is not None and old != new:
            step = figure.new - figure.old
            if figure.name == "sil":
                change = f"{step:+g}"
            elif spell and figure.old and figure.new:
                factor = numbers.significant(max(figure.new / figure.old, figure.old / figure.new), 1)
                change = f"{factor}x {'higher' if step > 0 else 'lower'}"
            elif not spell and currencies[0] == currencies[1]:
                change = "+" * (step > 0) + numbers.money(step, currencies[0])
        return f"{figure.layer}: {label}" if figure.layer else label, old, new, change


_OF_A_LAYER: dict[str, Callable[[LayerFigures], float | None]] = {
    "pfd_avg": lambda layer: layer.safety.pfd_avg,
    "pfh": lambda layer: layer.safety.pfh if layer.design.layer.is_judged_by_pfh else None,
    "sil": lambda layer: layer.safety.sil,
    "years_between_trips": lambda layer: layer.years_between_trips,
}
_SPELLINGS: dict[str, tuple[str, Callable[[float], str] | None]] = {
    "accident_frequency": ("accident frequency", numbers.frequency),
    "pfd_avg": ("PFDavg", numbers.pfd),
    "pfh": ("PFH", numbers.pfh),
    "sil": ("SIL", sil_name),
    "years_between_trips": ("time between trips", numbers.duration),
}


def _escaped(words: str) -> str:
    """Users' text that Markdown will read as neither markup nor HTML."""
    entities = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
    return re.sub(
        r"[<>&\\`*\[\]|~#$!@]|(?<!\w)_+|_+(?!\w)",
        lambda m: entities.get(m[0]) or "\\" + "\\".join(m[0]),
        safe(words),
    )


def _code(line: str) -> str:
    """A code span, fenced by more backticks than any run inside it."""
    fence = "`" * (1 + max(map(len, re.findall("`+", line)), default=0))
    return f"{fence} {safe(line)} {fence}" if "`" in line else f"`{safe(line)}`"
