"""Tornado charts of the total, each layer's PFD and the accident frequency, then what would fail and what would win."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import log

from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.measure import Measurement
from rich.text import Text

from ildsl.analysis.sensitivity import Case, Effect, Sensitivity
from ildsl.analysis.stated import moved_rates
from ildsl.diagnostics import unaccepted
from ildsl.model.evaluation import Evaluation
from ildsl.output.common import numbers
from ildsl.output.common.changes import change_lines
from ildsl.output.common.wording import counted, joined, pfd_limits, requirement_text, status_text
from ildsl.output.terminal.design import result_view, status_style
from ildsl.output.terminal.layout import BAD, DOUBT, GAP, GOOD, grid, heading, text
from ildsl.spec.hardware import Component

_ARM, _FIRST = 8, 10


@dataclass(frozen=True)
class _Arms:
    """Each length is between -1 and 1."""

    down: float
    up: float

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement(2 * _ARM + 1, 2 * _ARM + 1)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        light, dark, axis = "-#|" if options.ascii_only else "\u2591\u2588\u2502"
        cells = [Text(axis if place == _ARM else " ", "dim") for place in range(2 * _ARM + 1)]
        arms = (self.down, Text(light, "cyan")), (self.up, Text(dark, "magenta"))
        for length, mark in sorted(arms, key=lambda arm: -abs(arm[0])):
            for step in range(1, round(abs(length) * _ARM) + 1):
                cells[_ARM + (step if length > 0 else -step)] = mark
        yield Text(no_wrap=True).join(cells)


def sensitivity_view(study: Sensitivity, everything: bool) -> Iterator[RenderableType]:
    """Without `everything`, each list shows its first rows, but no miss of a requirement is left out."""
    base, found = study.base, study.base.evaluation
    if found is None or not study.effects:
        yield from result_view(base)
        return
    view = _View(study, found, None if everything else _FIRST)
    yield from (text(base.spec.plant.title, "bold"), text(status_text(base), status_style(base)))
    yield text(
        f"Each of {counted(len(study.effects), 'input')} in turn is divided (light bar) and multiplied (dark bar) "
        f"by {view.factor}, with the design kept. Bars are on a log scale.",
        "dim",
    )
    hardware = (each.input.owner for each in study.effects if isinstance(each.input.owner, Component))
    yield from (text(line, "dim") for line in moved_rates(hardware))
    yield from view.charts()
    yield from view.misses()
    yield from view.winners()


class _View:
    def __init__(self, study: Sensitivity, found: Evaluation, most: int | None) -> None:
        self.study, self.found, self.most = study, found, most
        self.currency, self.factor = study.base.spec.currency, numbers.limit(study.factor)
        self.cases = [pair for effect in study.effects for pair in self._named(effect)]

    def _named(self, effect: Effect) -> Iterator[tuple[str, Case]]:
        for sign, case in (("/", effect.down), ("x", effect.up)):
            is_capped = sign == "x" and case.value < effect.input.value * self.study.factor
            change = f"at {100 * case.value:g} %" if is_capped else sign + self.factor
            yield f"{effect.input.name} {change}", case

    def _rest(self, count: int) -> Iterator[RenderableType]:
        if self.most and count > self.most:
            yield grid("l", [[text(f"and {count - self.most} more: see --all", "dim")]])

    def charts(self) -> Iterator[RenderableType]:
        effects = self.study.effects
        if self.found.total:
            yield from (GAP, heading(f"Total, now {numbers.money(self.found.total, self.currency)}"))
            moving = [each for each in effects if each.total_swing]
            yield from self._tornado(moving, lambda found: found.total or 0, numbers.money)
        for index, layer in enumerate(self.found.layers):
            if layer.design.is_installed:
                yield from self._pfd_chart(index)
        spec = self.found.design.spec
        if self.found.accident_frequency and (
            spec.causes or spec.credits or spec.plant.max_accident_frequency
        ):
            yield from self._chart(
                "Accident frequency",
                lambda found: found.accident_frequency or 0,
                lambda frequency: numbers.frequency(frequency, spec.plant.tolerable_frequency),
            )

    def _pfd_chart(self, index: int) -> Iterator[RenderableType]:
        layer = self.found.layers[index]

        def spell(pfd: float) -> str:
            return numbers.pfd(pfd, *pfd_limits(layer.design.layer, self.study.base.spec.plant))

        return self._chart(f"PFDavg of {layer.name}", lambda found: found.layers[index].safety.pfd_avg, spell)

    def _chart(
        self, title: str, read: Callable[[Evaluation], float], spell: Callable[[float], str]
    ) -> Iterator[RenderableType]:
        yield from (GAP, heading(f"{title}, now {spell(read(self.found))}"))
        moving = [each for each in self.study.effects if each.swing(read) > 1e-9]
        yield from self._tornado(sorted(moving, key=lambda each: -each.swing(read)), read, spell)

    def _tornado(
        self, effects: Sequence[Effect], read: Callable[[Evaluation], float], spell: Callable[[float], str]
    ) -> Iterator[RenderableType]:
        if not effects:
            yield grid("l", [["No input moves it."]])
            return
        now = max(read(self.found), 1e-300)
        figures = [
            (each.input.name, read(each.down.kept), read(each.up.kept)) for each in effects[: self.most]
        ]
        lengths = [[log(max(figure, 1e-300) / now) for figure in row[1:]] for row in figures]
        longest = max(abs(length) for pair in lengths for length in pair) or 1
        rows = (
            (name, spell(down), spell(up), _Arms(*(length / longest for length in pair)))
            for (name, down, up), pair in zip(figures, lengths, strict=True)
        )
        yield grid("lrrl", rows, ("", f"/{self.factor}", f"x{self.factor}", "   lower|higher"))
        yield from self._rest(len(effects))

    def misses(self) -> Iterator[RenderableType]:
        if not self.found.requirements:
            return
        yield from (GAP, heading("Requirements"))
        holds_style = DOUBT if unaccepted((*self.found.design.spec.warnings, *self.found.warnings)) else GOOD
        for index, now in enumerate(self.found.requirements):
            verdicts = [(name, case.kept.requirements[index]) for name, case in self.cases]
            missed = sorted(
                (pair for pair in verdicts if not pair[1].met), key=lambda pair: pair[1].margin or 0
            )
            row = requirement_text(now, self.currency)
            state, style = (
                (f"fails in {counted(len(missed), 'case')}", DOUBT)
                if missed
                else ("always holds", holds_style)
            )
            if not now.is_known:
                state, style = f"is not known, as it {row.margin}" + f"; it {state}" * bool(missed), DOUBT
            if not now.met:
                state, style, missed = "is NOT MET even as written", BAD, []
            yield grid("l", [[text(f"{row.name} ({row.limit}) {state}", style)]])
            cells = [(name, requirement_text(verdict, self.currency)) for name, verdict in missed]
            if cells:
                yield grid("llrl", (("", name, each.value, text(each.margin, "dim")) for name, each in cells))

    def winners(self) -> Iterator[RenderableType]:
        searched = [(name, case) for name, case in self.cases if case.best]
        if not searched:
            if self.study.interrupted:
                yield from (GAP, text("Interrupted before any search for another design.", DOUBT))
            return
        yield from (
            GAP,
            heading("Would another design win?"),
            grid("l", ([line] for line in self._tally(searched))),
        )
        shown = [(name, case) for name, case in searched if case.outcome != "same_design"]
        shown.sort(key=lambda pair: (pair[1].saving is not None, -abs(pair[1].saving or 0)))
        for name, case in shown[: self.most]:
            changes = "; ".join(change_lines(case.changes))
            yield from (GAP, grid("ll", [(text(name, "bold"), self._win(case))]))
            yield from [grid("ll", [("", text(changes, "dim"))])] * bool(changes)
        yield from self._rest(len(shown))

    def _tally(self, searched: list[tuple[str, Case]]) -> Iterator[RenderableType]:
        outcomes = [case.outcome for _, case in searched]
        words = {
            "same_design": "this design stays best",
            "other_design": "another wins",
            "no_design": "none passes",
        }
        parts = [f"{phrase} in {outcomes.count(each)}" for each, phrase in words.items() if each in outcomes]
        yield f"Of {counted(len(searched), 'case')} searched anew, {joined(parts)}."
        if unproved := sum(not case.is_proved for _, case in searched):
            yield text(
                f"{unproved} of these searches ended without a proof: a better design may exist.", DOUBT
            )
        else:
            yield text("Every one of these searches ended in a proof.", GOOD)
        if self.study.interrupted:
            yield text(
                f"Interrupted: {counted(len(self.cases) - len(searched), 'case')} not searched.", DOUBT
            )
        if (written := self.study.as_written) and written.outcome in ("other_design", "no_design"):
            yield text(f"Even with every input as written, {self._win(written)}.", DOUBT)

    def _win(self, case: Case) -> str:
        saving = case.saving
        if saving is None:
            return "no design passes" if case.is_proved else "no design was found (not proved)"
        amount = numbers.money(abs(saving), self.currency, 0)
        if saving < 0:
            return f"passing costs {amount} more" + " (not proved)" * (not case.is_proved)
        share = numbers.percent(saving / (case.kept.total or 1))
        return f"another saves {amount}, {share}" + " (not proved)" * (not case.is_proved)
