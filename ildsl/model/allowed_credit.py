"""A layer earns no more risk reduction than the SIL of its hardware allows, however low its PFDavg.

`target_sil` holds a layer to that. The other requirements judge the figures alone, so they are checked here.
"""

from collections.abc import Iterator, Sequence
from math import inf, prod

import numpy as np

from ildsl.diagnostics import Code, Diagnostic
from ildsl.model.requirements import frequency_limit
from ildsl.model.risk import Risk
from ildsl.model.scenarios import Layers
from ildsl.model.side import SideFigures
from ildsl.model.sil import HOURS, pfh_band, required_sil
from ildsl.spec.design import Design
from ildsl.spec.plant import Layer
from ildsl.syntax.names import shown


def _sil_name(sil: int) -> str:
    return f"SIL {sil}" if sil else "no SIL"


def excess_targets(layer: Layer, sides: Sequence[SideFigures]) -> Iterator[Diagnostic]:
    """Of a whole function whose own limit lies in a band that its hardware does not allow."""
    bands = {
        "target_rrf": required_sil(layer.target_rrf) if layer.target_rrf else 0,
        "max_pfd": required_sil(1 / layer.max_pfd) if layer.max_pfd else 0,
        "max_pfh": pfh_band(layer.max_pfh / HOURS) if layer.max_pfh and layer.mode == "high_demand" else 0,
    }
    name = max(bands, key=bands.__getitem__)
    needed, allowed = min(bands[name], 4), min(int(side.max_sil[0]) for side in sides)
    if needed > max(allowed, layer.target_sil or 0) and not layer.missing_roles:
        message = (
            f"`{name}` of {shown(layer.name)} is in the band of SIL {needed}, "
            f"but its hardware allows {_sil_name(allowed)}"
        )
        hint = f"add `target_sil = {needed}` to get the fault tolerance and capability too"
        yield Diagnostic("warning", Code.EXCESS_CREDIT, message, hint, layer.span)


def excess_credits(design: Design, risk: Risk) -> Iterator[Diagnostic]:
    """Of a design that meets the tolerable frequency, but would not with each layer at the top of its band."""
    figures, limit = risk.figures, frequency_limit(design.spec.plant)

    def least_pfd(index: int, side: SideFigures) -> float:
        sil, demands = int(side.max_sil[0]), risk.demand_rate(index)
        if design.layers[index].layer.mode == "high_demand" and demands:
            return min(10.0 ** -(sil + 5) * HOURS / demands, 1)
        return 10.0 ** -(sil + 1)

    def allowed(group: Layers) -> float:
        """A subsystem that all these layers share bounds them together, as it would one."""
        alone = prod(max(floors[index], pfds[index]) for index in group)
        shared = (
            least_pfd(group[0], sides[0])
            for sides in zip(*(figures.sides[index] for index in group), strict=True)
            if len({tuple(table.key for table in side.side.tables) for side in sides}) == 1
        )
        return float(max(risk.all_down(group), alone + figures.added(group).item(), *shared))

    if risk.frequency is None or not risk.frequency <= limit < inf:
        return
    pfds = np.maximum(figures.pfd, risk.means.pfd)[:, 0].tolist()
    floors = [max(least_pfd(index, side) for side in sides) for index, sides in enumerate(figures.sides)]
    groups = dict(zip(figures.model.scenarios.groups, figures.demands[:, 0].tolist(), strict=True))
    frequency = sum(demands * min(allowed(group), 1) for group, demands in groups.items())
    if frequency <= limit:
        return
    raised = {index for group in groups if allowed(group) > risk.all_down(group) for index in group}
    index = max(sorted(raised), key=lambda each: floors[each] / (pfds[each] or 1e-300))
    layer, sil = design.layers[index].layer, min(int(side.max_sil[0]) for side in figures.sides[index])
    message = (
        f"{shown(layer.name)} is credited with more than its hardware allows, which is "
        f"{_sil_name(sil)}: held to that, the design has {frequency:.3g} accidents a year"
    )
    hint = "lower the demand or add a safeguard"
    if sil < 4:
        hint = f"write `target_sil = {sil + 1}` to get the fault tolerance and capability for more, or add a safeguard"
    yield Diagnostic("warning", Code.EXCESS_CREDIT, message, hint, layer.span)
