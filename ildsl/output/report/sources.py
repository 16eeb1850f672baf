"""Every rate and probability that a design's figures rest on, with where it comes from."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

from ildsl.analysis.stated import moved_rates
from ildsl.analysis.uncertainty import Uncertainty
from ildsl.diagnostics import Span
from ildsl.model.evaluation import Evaluation
from ildsl.model.sil import HOURS
from ildsl.output.common import numbers
from ildsl.output.common.materials import items
from ildsl.spec.declared import Declared
from ildsl.spec.hardware import Component, Corrective, Preventive, ProofTested
from ildsl.spec.units import format_time


class Rates(NamedTuple):
    """`cells` are λDU, λDD and λS per hour, and β. `remarks` has what else describes its failures."""

    hardware: Component
    tags: list[str]
    cells: list[str]
    remarks: list[str]


class Given(NamedTuple):
    """A figure that is not one of hardware."""

    block: Declared
    name: str
    what: str
    figure: str


def place(span: Span) -> str:
    """With no folder."""
    name, cell = PurePath(span.source.name).name, span.source.cell
    return f"{name}, {cell}" if cell else f"{name}:{span.line}"


def rates(found: Evaluation) -> Iterator[Rates]:
    """As they are used, for the hardware that is installed."""
    # By name, since kinds that are equal in every figure are still told apart.
    used: dict[str, tuple[Component, list[str]]] = {}
    for item in items(found):
        used.setdefault(item.hardware.name, (item.hardware, []))[1].append(item.tag or item.layer)
    for hardware, tags in used.values():
        beta = numbers.MISSING if hardware.beta is None else numbers.given_percent(hardware.beta)
        yield Rates(hardware, list(dict.fromkeys(tags)), [*_cells(hardware), beta], list(_remarks(hardware)))


def _hourly(per_year: float) -> str:
    return numbers.significant(per_year / HOURS)


def _cells(hardware: Component) -> list[str]:
    none = numbers.MISSING
    if not isinstance(hardware, ProofTested):
        rate = _hourly(hardware.rate)
        return [none, rate, none] if isinstance(hardware, Corrective) else [rate, none, none]
    dangerous = [none] * 2 if hardware.is_flat else [_hourly(hardware.lambda_du), _hourly(hardware.lambda_dd)]
    return [*dangerous, _hourly(hardware.lambda_s) if hardware.has_safe_rate else "not known"]


def _remarks(hardware: Component) -> Iterator[str]:
    if isinstance(hardware, ProofTested):
        if hardware.pfd_avg is not None:
            yield f"a flat PFDavg of {numbers.given(hardware.pfd_avg)}"
        elif "pfd_avg" in hardware.written:
            yield f"λDU follows from its certified PFDavg of {numbers.given(hardware.written['pfd_avg'].value)}"
        if hardware.pfh is not None:
            yield f"PFH {_hourly(hardware.pfh)} /h"
        if hardware.lambda_dd and hardware.beta_d:
            yield f"βD {numbers.given_percent(hardware.beta_d)}"
        if hardware.mttr:
            yield f"MTTR {format_time(hardware.mttr)}"
        if hardware.max_sil:
            yield f"certified to SIL {hardware.max_sil}"
    elif isinstance(hardware, Corrective | Preventive):
        yield f"spurious with a probability of {numbers.given(hardware.spurious_probability)}"
        if hardware.repair_rate:
            yield f"repair rate {_hourly(hardware.repair_rate)} /h"
        if isinstance(hardware, Corrective) and hardware.replacement_rate:
            yield f"replacement rate {_hourly(hardware.replacement_rate)} /h"
    if hardware.systematic_capability:
        yield f"SC {hardware.systematic_capability}"
    yield from (line.removeprefix(f"{hardware.name}: ") for line in moved_rates([hardware]))


def spread_rows(study: Uncertainty) -> Iterator[list[str]]:
    """Each uncertain rate per hour: as written, as used, and at 5 % and 95 %."""
    for kind, spread in study.rates.items():
        written = kind.estimate.written if kind.estimate else kind.rate
        yield [kind.name, *map(_hourly, (written, kind.rate, spread.p5, spread.p95))]


def others(found: Evaluation) -> Iterator[Given]:
    spec, plant = found.design.spec, found.design.spec.plant
    if (tolerable := plant.max_accident_frequency) is not None:
        yield Given(plant, "plant", "tolerable frequency", f"{numbers.given(tolerable)} /yr")
    if plant.demand_rate is not None:
        yield Given(plant, "plant", "demands", f"{numbers.given(plant.demand_rate)} /yr")
    elif plant.demand_probability is not None:
        yield Given(plant, "plant", "chance of a demand in a year", numbers.given(plant.demand_probability))
    for cause in spec.causes:
        yield Given(cause, cause.name, "frequency of the cause", f"{numbers.given(cause.frequency)} /yr")
    for credit in (each for each in spec.credits if each.name not in found.design.left_out):
        what = "PFDavg of the safeguard" if credit.kind == "safeguard" else "probability of the modifier"
        yield Given(credit, credit.name, what, numbers.given(credit.factor))
    for common in spec.common_causes:
        yield Given(common, common.name, "β of the common cause", numbers.given_percent(common.beta))
