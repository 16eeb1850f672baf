"""Does a saved design still hold: its choices, its recorded figures, its requirements and its optimality?"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import floor, log10

from ildsl.analysis.choices import Decision, outside
from ildsl.api import evaluate, optimize
from ildsl.model.evaluation import Evaluation
from ildsl.progress import Listener
from ildsl.search.exact.proof import TOLERANCE
from ildsl.search.result import Result
from ildsl.spec.plant import Recorded, Spec

MONEY = ("total", "expected_loss", "equipment_cost")
# A design file records this many digits of a probability or a rate, and between 4 and 8 of an amount.
DIGITS = 4


def figures_of(evaluation: Evaluation) -> dict[tuple[str | None, str], float | None]:
    """What a design file records, by layer and setting. A PFH is per hour."""
    figures: dict[tuple[str | None, str], float | None]
    figures = {(None, name): getattr(evaluation, name) for name in (*MONEY, "accident_frequency")}
    for layer in evaluation.layers:
        figures[layer.name, "pfd_avg"] = layer.safety.pfd_avg
        figures[layer.name, "pfh"] = layer.safety.pfh
        figures[layer.name, "sil"] = layer.safety.sil
    return figures


def last_place(name: str, value: float) -> int:
    """The power of ten of the last digit that is recorded."""
    place = floor(log10(value)) + 1 - DIGITS if value else -400
    return max(min(place, 0), place - DIGITS) if name in MONEY else place


@dataclass(frozen=True)
class Moved:
    """`value` is None if the spec no longer has the costs that it takes."""

    recorded: Recorded
    value: float | None


def moved_figures(evaluation: Evaluation) -> Iterator[Moved]:
    saved, figures = evaluation.design.spec.saved, figures_of(evaluation)
    for recorded in saved.figures if saved else ():
        value = figures[recorded.layer, recorded.name]
        if value is None or abs(value - recorded.value) > 0.501 * 10.0 ** last_place(recorded.name, value):
            yield Moved(recorded, value)


@dataclass(frozen=True)
class Verdict:
    """`best` is the result of a new search, if one was asked for."""

    result: Result
    outside: tuple[Decision, ...]
    moved: tuple[Moved, ...]
    best: Result | None

    @property
    def saving(self) -> float | None:
        """What a better design would save, if one was found."""
        own, best = self.result.total, self.best.total if self.best else None
        return own - best if own is not None and best is not None and best < own * (1 - TOLERANCE) else None


def verify(
    spec: Spec, *, optimal: bool = False, time_limit: float | None = None, progress: Listener | None = None
) -> Verdict:
    result = evaluate(spec)
    assert result.evaluation
    offered = (spec.saved.spec if spec.saved else spec).with_budget(spec.plant.budget)
    best = optimize(offered, time_limit=time_limit, progress=progress) if optimal else None
    strays = tuple(outside(result.evaluation.design, offered))
    return Verdict(result, strays, tuple(moved_figures(result.evaluation)), best)
