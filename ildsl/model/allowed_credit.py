"""A layer earns no more risk reduction than the SIL of its hardware allows, however low its PFDavg.

`target_sil` holds a layer to that. A tolerable frequency judges the figures alone, so it is checked here.
"""

from collections.abc import Iterator
from math import inf, prod

import numpy as np

from ildsl.diagnostics import Code, Diagnostic
from ildsl.model.requirements import frequency_limit
from ildsl.model.risk import Risk
from ildsl.model.scenarios import Layers
from ildsl.model.side import SideFigures
from ildsl.model.sil import HOURS
from ildsl.spec.design import Design
from ildsl.syntax.names import shown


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
        f"{f'SIL {sil}' if sil else 'no SIL'}: held to that, the design has {frequency:.3g} accidents a year"
    )
    hint = "lower the demand or add a safeguard"
    if sil < 4:
        hint = f"write `target_sil = {sil + 1}` to get the fault tolerance and capability for more, or add a safeguard"
    yield Diagnostic("warning", Code.EXCESS_CREDIT, message, hint, layer.span)
