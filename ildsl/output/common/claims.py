"""What a function claims, in words: its figures against their targets, and the three limits on its SIL."""

from collections.abc import Iterator
from typing import NamedTuple

from ildsl.model.evaluation import Evaluation, LayerFigures
from ildsl.model.requirements import Limits
from ildsl.model.safety import Safety, Subsystem
from ildsl.model.sil import HOURS, required_sil
from ildsl.output.common import numbers, wording
from ildsl.output.common.wording import SUBSYSTEM_NAMES, joined, sil_name


class Target(NamedTuple):
    words: str
    met: bool


class Claim(NamedTuple):
    name: str
    figure: str
    targets: list[Target]


class SilLimit(NamedTuple):
    """`sil` is None where nothing is stated that could set it."""

    name: str
    sil: int | None
    reason: str


def claims(layer: LayerFigures, found: Evaluation) -> Iterator[Claim]:
    """Of several targets for one figure, the strictest. Each includes the plant's safety factor."""
    safety, offered, plant = layer.safety, layer.design.layer, found.design.spec.plant
    limits, is_low = Limits.of(offered, plant), offered.mode == "low_demand"
    verdicts = {each.name: each.met for each in found.requirements if each.layer in (None, layer.name)}
    sils = (
        [Target(f"Target {sil_name(offered.target_sil)}", verdicts["target_sil"])]
        if offered.target_sil
        else []
    )
    if (needed := hazard_sil(layer)) > (offered.target_sil or 0):
        sils.append(Target(f"The hazard needs {needed_sil_name(needed)}", needed <= (safety.sil or 0)))
    yield Claim("SIL", sil_name(safety.sil), sils)

    pfds, reductions, pfd_limits = [], [], wording.pfd_limits(offered, plant)
    if pfd_limits:
        most, met = min(pfd_limits), safety.pfd_avg <= limits.pfd
        # A figure may lie on a stated limit, but not on the edge of a SIL's band.
        under, over = ("below", "above") if limits.pfd < most else ("at most", "at least")
        pfds.append(Target(f"Target {under} {numbers.given(most, safety.pfd_avg)}", met))
        reductions.append(
            Target(f"Target {over} {numbers.risk_reduction(1 / most, safety.risk_reduction)}", met)
        )
    if "max_accident_frequency" in verdicts:
        met = verdicts["max_accident_frequency"]
        reductions.append(Target(_needed(layer), met))
        if (allowed := _hazard_pfd(layer)) < min(pfd_limits, default=1):
            pfds.append(Target(f"The hazard needs at most {numbers.given(allowed, safety.pfd_avg)}", met))
    factor = numbers.risk_reduction(
        safety.risk_reduction, layer.required_risk_reduction, *(1 / each for each in pfd_limits)
    )
    if not is_low:
        yield _pfh(layer, found, limits)
    yield Claim("PFDavg", numbers.pfd(safety.pfd_avg, _hazard_pfd(layer), *pfd_limits), pfds)
    yield Claim("Risk reduction", factor, reductions)
    if is_low and offered.is_judged_by_pfh:
        yield _pfh(layer, found, limits)


def hazard_sil(layer: LayerFigures) -> int:
    """The SIL that `max_accident_frequency` asks of a whole function in low demand, or else 0."""
    reduction = layer.required_risk_reduction
    if not reduction or layer.safety.sil is None or layer.design.layer.mode != "low_demand":
        return 0
    return required_sil(reduction)


def needed_sil_name(sil: int) -> str:
    return "more than SIL 4" if sil > 4 else sil_name(sil)


def _hazard_pfd(layer: LayerFigures) -> float:
    """The most that `max_accident_frequency` allows. It is rounded down, unless that takes it past the figure."""
    most = 1 / (layer.required_risk_reduction or 1)
    rounded = numbers.rounded_down(most)
    return most if rounded < layer.safety.pfd_avg <= most else rounded


def _needed(layer: LayerFigures) -> str:
    """To meet `max_accident_frequency`, with the rest as designed."""
    if layer.required_risk_reduction is None:
        return "None is enough for the hazard"
    needed = "none" if layer.required_risk_reduction == 1 else wording.required_text(layer)
    return f"The hazard needs {needed}"


def _pfh(layer: LayerFigures, found: Evaluation, limits: Limits) -> Claim:
    pfh, targets = layer.safety.pfh, []
    stated = wording.pfh_limits(layer.design.layer, found.design.spec.plant)
    if stated:
        under = "below" if limits.pfh / HOURS < min(stated) else "at most"
        met = pfh is not None and pfh * HOURS <= limits.pfh
        targets.append(Target(f"Target {under} {numbers.given(min(stated), pfh)} /h", met))
    return Claim("PFH", numbers.pfh(pfh, *stated), targets)


def sil_limits(safety: Safety) -> list[SilLimit]:
    """The SIL is the lowest of the three."""
    architecture = min((part.max_sil for part in safety.subsystems), default=None)
    return [
        _band(safety),
        SilLimit("Architecture", architecture, "; ".join(_architecture(safety))),
        SilLimit("Systematic capability", safety.systematic_capability, _capability(safety)),
    ]


def _band(safety: Safety) -> SilLimit:
    is_low = safety.design.layer.mode == "low_demand"
    name, key, shift, unit = ("PFDavg", "pfd_avg", 0, "") if is_low else ("PFH", "pfh", 4, " /h")
    sil = safety.sil_limits[key]
    low, high = (numbers.given(10.0**-each) + unit for each in (sil + shift + 1, sil + shift))
    band = {0: f"{low} or more", 4: f"below {high}"}.get(sil, f"from {low} to below {high}")
    if not is_low and safety.pfh is None:
        band = "the PFH is not known"
    return SilLimit(name, sil, f"{'low' if is_low else 'high'} demand: {band}")


def _architecture(safety: Safety) -> Iterator[str]:
    yield from (f"{SUBSYSTEM_NAMES[each.name]} {_grounds(each)}" for each in safety.subsystems)
    if wording.solver_text(safety.design) == wording.NO_SOLVER:
        yield "no logic solver is given, so its failures are not counted"


def _grounds(part: Subsystem) -> str:
    grounds = "certificate" if part.is_certified else f"HFT {part.fault_tolerance}"
    return f"{sil_name(part.max_sil)} by {grounds}"


def _capability(safety: Safety) -> str:
    lowest = safety.systematic_capability
    if lowest is None:
        return "no part states one, so it is not assessed"

    def names(capability: int | None) -> list[str]:
        parts = safety.design.components
        return list(dict.fromkeys(each.name for each in parts if each.systematic_capability == capability))

    silent = f"; not stated for {joined(names(None))}" if names(None) else ""
    return f"SC {lowest} of {joined(names(lowest))}{silent}"
