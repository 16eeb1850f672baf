"""Sets each simulated figure beside the calculated one, and says what a gap between them means."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import isclose
from typing import Any, Literal, NamedTuple

from ildsl.analysis.simulation.estimates import Estimate, Tally
from ildsl.analysis.simulation.lives import HOURS, MOST_FAILURES, Key, batches, failures_per_life
from ildsl.diagnostics import Code, refusal
from ildsl.model import annex_b
from ildsl.model.calendar import Calendar
from ildsl.model.channel import ChannelFigures, channel_figures, curve
from ildsl.model.evaluation import Evaluation, LayerFigures
from ildsl.progress import Listener, Progress
from ildsl.spec.hardware import Corrective, ProofTested
from ildsl.spec.plant import Plant

# That all the intervals of one run hold their true values.
CONFIDENCE = 0.999

Verdict = Literal["agrees", "modelling_difference", "too_few_events", "disagrees"]
Reason = Literal[
    "steady_state",
    "simplified_equations",
    "repair_timing",
    "lepar2017",
    "from_means",
    "bypass_timing",
    "staggered_common_cause",
    "already_down",
]


@dataclass(frozen=True)
class Comparison:
    """`simulated` is the plant's life from new. `as_assumed` is the same under the model's assumptions, which
    `reasons` names, and must hold `reference`: the calculated figure, or the mean of the model's curve where
    the calculated one is a cautious stand-in for that. A PFH is only a ceiling, so it need only not be passed.
    """

    key: Key
    calculated: float
    reference: float
    simulated: Estimate
    as_assumed: Estimate
    reasons: tuple[Reason, ...]

    @property
    def misses_reference(self) -> bool:
        return self.key.measure != "pfh" and not self.as_assumed.holds(self.reference)

    @property
    def verdict(self) -> Verdict:
        if self.misses_reference or self.calculated < self.as_assumed.low:
            return "disagrees"
        if self.calculated == self.simulated.mean == 0:
            return "agrees"
        if self.simulated.holds(self.calculated):
            return "agrees" if self.simulated.is_sharp else "too_few_events"
        if not self.reasons:
            return "disagrees"
        return "modelling_difference" if self.as_assumed.is_sharp else "too_few_events"

    @property
    def is_optimistic(self) -> bool:
        """Whether the plant does worse than calculated."""
        return self.calculated < self.simulated.low

    def to_dict(self) -> dict[str, Any]:
        return self.key._asdict() | {
            "verdict": self.verdict,
            "reasons": list(self.reasons) if self.verdict == "modelling_difference" else [],
            "optimistic": self.is_optimistic,
            "calculated": self.calculated,
            "simulated": self.simulated.to_dict(),
            "reference": self.reference,
            "as_assumed": self.as_assumed.to_dict(),
        }


@dataclass(frozen=True)
class Simulation:
    evaluation: Evaluation
    lives: int
    seed: int
    comparisons: tuple[Comparison, ...]
    interrupted: bool

    def count(self, verdict: Verdict) -> int:
        return sum(each.verdict == verdict for each in self.comparisons)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "plant": self.evaluation.design.spec.plant.title,
            "lives": self.lives,
            "seed": self.seed,
            "confidence": CONFIDENCE,
            "interrupted": self.interrupted,
            "disagreements": self.count("disagrees"),
            "figures": [each.to_dict() for each in self.comparisons],
        }


class _Claim(NamedTuple):
    """What the model says of a figure. `largest` is the most that one event can add to one life."""

    key: Key
    calculated: float
    reference: float
    reasons: tuple[Reason, ...]
    largest: float = 1.0


def simulate(evaluation: Evaluation, lives: int, seed: int, progress: Listener | None = None) -> Simulation:
    """Checks the figures in `evaluation`. After Ctrl-C it judges by the lives so far."""
    design, plant = evaluation.design, evaluation.design.spec.plant
    if (failures := failures_per_life(design)) > MOST_FAILURES:
        is_bypassed = any(each and each.test_duration for layer in design.layers for each in layer.options)
        events = "failures and bypasses" if is_bypassed else "failures"
        message = f"one life has about {failures:.3g} {events}; the most to simulate is {MOST_FAILURES:,}"
        raise refusal(Code.LIMIT, message, "check the units of the rates, or shorten `life`", plant.span)
    claims = [claim for layer in evaluation.layers for claim in _claims(layer, plant)]
    tallies: dict[Key, list[Tally]] = {}
    done, interrupted = 0, False
    try:
        for batch in batches(design, lives, seed) if claims else ():
            more = {
                key: [*map(Tally.plus, tallies[key], pair)] if tallies else [*map(Tally.of, pair)]
                for key, pair in batch.items()
            }
            tallies, done = more, done + len(batch[claims[0].key].lived)
            if progress:
                progress(Progress(f"{done:,} of {lives:,} lives", done / lives))
    except KeyboardInterrupt:
        if not tallies:
            raise
        interrupted = True

    def compared(claim: _Claim) -> Comparison:
        risk = (1 - CONFIDENCE) / (2 * len(claims))
        most = float("inf") if claim.key.measure == "repairs_per_year" else 1.0
        lived, assumed = (tally.estimate(risk, claim.largest, most) for tally in tallies[claim.key])
        return Comparison(claim.key, claim.calculated, claim.reference, lived, assumed, claim.reasons)

    return Simulation(evaluation, done, seed, tuple(map(compared, claims)), interrupted)


def _claims(layer: LayerFigures, plant: Plant) -> Iterator[_Claim]:
    channels = [claim for each in layer.channels for claim in _channel_claims(layer.name, each, plant)]
    if not channels:
        return
    yield from channels
    safety = layer.safety
    # The curves take none of the shortcuts of the means, and the larger figure is the one that is claimed.
    by_means = safety.pfd_from_means > safety.pfd_over_time * (1 + 1e-6)
    inherited = {
        each for claim in channels if claim.key.measure == "unavailability" for each in claim.reasons
    }
    shared: tuple[Reason, ...] = ("steady_state", "repair_timing", "bypass_timing")
    reasons = [each for each in shared if each in inherited]
    if any(option and option.is_staggered and option.voting.defeat > 1 for option in layer.design.options):
        reasons.append("staggered_common_cause")
    why: tuple[Reason, ...] = (*reasons, "from_means") if by_means else tuple(reasons)
    yield _Claim(Key(layer.name, None, "pfd_avg"), safety.pfd_avg, safety.pfd_over_time, why)
    if safety.pfh is not None:
        why = (*reasons, "already_down")
        yield _Claim(Key(layer.name, None, "pfh"), safety.pfh, safety.pfh, why, 1 / (plant.life * HOURS))


def _channel_claims(layer: str, figures: ChannelFigures, plant: Plant) -> Iterator[_Claim]:
    option = figures.option
    if option is None:
        return
    down = reference = figures.fail_dangerous
    repairs, unit = figures.events["repair_cost"], option.component
    why_down: tuple[Reason, ...]
    why_repairs: tuple[Reason, ...]
    if isinstance(unit, Corrective):
        why_down = why_repairs = ("steady_state",)
    elif isinstance(unit, ProofTested):
        why_down = why_repairs = ("repair_timing",)
        if annex_b.holds_for(option, option.voting):
            pieces = Calendar.of(plant.life, [[option]]).pieces(50_000)
            reference = min(sum(float(curve(option, plant, times) @ weights) for times, weights in pieces), 1)
            why_down = ("simplified_equations", *why_down)
        if option.test_duration:
            why_down = (*why_down, "bypass_timing")
    else:
        shown, exact = (
            channel_figures(figures.channel, option, each)
            for each in (plant, replace(plant, conventions="exact"))
        )
        why_down = () if isclose(shown.fail_dangerous, exact.fail_dangerous) else ("lepar2017",)
        why_repairs = (
            () if isclose(*(each.events["repair_cost"] for each in (shown, exact))) else ("lepar2017",)
        )
    tag = figures.channel.tag
    yield _Claim(Key(layer, tag, "unavailability"), down, reference, why_down)
    units = sum(part.units for part in option.parts)
    yield _Claim(Key(layer, tag, "repairs_per_year"), repairs, repairs, why_repairs, units / plant.life)
