"""The spread of a design's figures in words and rows, for the terminal and the report."""

from collections.abc import Callable, Iterator
from math import sqrt

from ildsl.analysis.stated import in_own_unit, rates_of
from ildsl.analysis.uncertainty import LayerSpread, Spread, Uncertainty
from ildsl.model.requirements import Requirement
from ildsl.output.common import numbers
from ildsl.output.common.wording import (
    counted,
    joined,
    pfd_limits,
    pfh_limits,
    requirement_text,
    sil_name,
    verdict_text,
)

FIGURES = "", "evaluated", "mean", "5 %", "50 %", "95 %"
RATES = "hardware", "written", "used", "5 %", "95 %"
Row = tuple[str, ...]
_ENOUGH_DRAWS = 1_000


def method_text(study: Uncertainty) -> str:
    draws = f"{counted(study.samples, 'draw')} of {counted(len(study.rates), 'uncertain rate')}"
    return f"{draws}, seed {study.seed}. All units of a kind of hardware share one draw."


def few_draws_text(study: Uncertainty) -> str:
    """Empty if there are enough."""
    if study.samples >= _ENOUGH_DRAWS:
        return ""
    return (
        f"With only {counted(study.samples, 'draw')} these figures are rough: a chance, even one of 0 % or 100 %, "
        f"may be off by {100 / sqrt(study.samples):.0f} percentage points or so."
    )


def certain_text(study: Uncertainty) -> str:
    rates = (
        f"the rate{'s' * (len(study.certain) > 1)} of {joined(study.certain)}, and " if study.certain else ""
    )
    return f"Taken as certain: {rates}every other input, such as coverages, common cause and demands."


def _row(name: str, evaluated: float, spread: Spread, spell: Callable[[float], str]) -> Row:
    return name, *map(spell, (evaluated, *spread))


def layer_rows(study: Uncertainty, layer: LayerSpread) -> Iterator[Row]:
    """Under `FIGURES`."""
    safety, limited = layer.evaluated.safety, (layer.evaluated.design.layer, study.base.spec.plant)
    yield _row("PFDavg", safety.pfd_avg, layer.pfd_avg, lambda each: numbers.pfd(each, *pfd_limits(*limited)))
    if layer.pfh and safety.pfh is not None:
        yield _row(
            "PFH /h",
            safety.pfh,
            layer.pfh,
            lambda e: numbers.pfh(e, *pfh_limits(*limited)).removesuffix(" /h"),
        )


def accident_rows(study: Uncertainty) -> Iterator[Row]:
    """Under `FIGURES`."""
    found = study.base.evaluation
    if found and study.accident_frequency and found.accident_frequency is not None:
        limits = [each.limit for each, _ in study.chances if each.name == "max_accident_frequency"]
        yield _row(
            "a year",
            found.accident_frequency,
            study.accident_frequency,
            lambda e: numbers.significant(e, *limits),
        )


def bands(layer: LayerSpread) -> list[tuple[str, float]]:
    """Those that some draw falls in, best first."""
    return [(sil_name(sil), chance) for sil, chance in enumerate(layer.bands) if chance][::-1]


def cap_text(layer: LayerSpread) -> str:
    """Empty unless some draws reach a band that the hardware does not allow, or move that limit."""
    most = min(layer.evaluated.safety.hardware_limits.values())
    if layer.hardware_sil_varies:
        return f"At the rates used the hardware allows {sil_name(most)}, but at some draws it allows another."
    return f"Whatever the band, the hardware allows {sil_name(most)}." * any(layer.bands[most + 1 :])


def requirement_rows(study: Uncertainty) -> Iterator[Row]:
    """The name, the limit, the verdict at the rates used, and the chance."""
    for requirement, chance in study.chances:
        cells = requirement_text(requirement, study.base.spec.currency)
        yield cells.name, cells.limit, cells.verdict, _chance_text(chance, [requirement])
    if len(study.chances) > 1:
        every = [each for each, _ in study.chances]
        yield "all together", "", verdict_text(every), _chance_text(study.chance_of_all, every)


def _chance_text(chance: float, requirements: list[Requirement]) -> str:
    is_bound = chance > 0 and not all(each.is_whole for each in requirements)
    return "at most " * is_bound + numbers.percent(chance)


def rate_rows(study: Uncertainty) -> Iterator[Row]:
    """Under `RATES`."""
    for kind, spread in study.rates.items():
        yield kind.name, *rates_of(kind), *(in_own_unit(kind, rate, 3) for rate in (spread.p5, spread.p95))
