"""The register in words and figures: a row for each layer, and what stands against it."""

from collections import Counter
from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

from ildsl.analysis.register import Entry, Register
from ildsl.diagnostics import Diagnostic
from ildsl.model.evaluation import LayerFigures
from ildsl.model.expression import logic_text
from ildsl.model.requirements import Requirement
from ildsl.output.common import numbers, wording
from ildsl.output.common.findings import findings, remarks
from ildsl.output.common.materials import items, worked_on
from ildsl.output.common.sheet import Column, Figure, Row, Sheet
from ildsl.spec.plant import VOTED, Role
from ildsl.spec.units import format_time

NOT_MET, STALE, NO_DESIGN = "NOT MET", "STALE", "NO DESIGN"
FAILING = (NOT_MET, STALE, NO_DESIGN)

_COLUMNS = (
    Column("hazard", "Hazard"),
    Column("layer", "Layer"),
    Column("status", "Status"),
    Column("target", "Target"),
    Column("pfd_avg", "PFDavg", "e", 2),
    Column("risk_reduction_factor", "RRF", "f"),
    Column("required_risk_reduction", "Required RRF", "f"),
    Column("pfh", "PFH [1/h]", "e", 2),
    Column("sil", "SIL", "f"),
    Column("sil_limited_by", "SIL limited by"),
    Column("years_between_trips", "Between trips [yr]", "f", 1),
    Column("tags", "Tags"),
    Column("sensors", "Sensors"),
    Column("logic_solver", "Logic solver"),
    Column("final_elements", "Final elements"),
    Column("intervals", "Test intervals"),
    Column("shared", "Shared with other hazards"),
    Column("cost", "Equipment cost", "f"),
    Column("currency", "Currency"),
    Column("warnings", "Warnings of the hazard"),
    Column("file", "File"),
)
_TARGETS = {
    "target_sil": "{}",
    "target_rrf": "RRF at least {}",
    "max_pfd": "PFDavg at most {}",
    "max_pfh": "PFH at most {}",
    "min_time_between_trips": "{} between trips",
    "max_accident_frequency": "accidents at most {}",
}


class Shortfall(NamedTuple):
    """Why the register does not pass. `status` is one of FAILING."""

    file: str
    status: str
    message: str


def shortfalls(register: Register) -> list[Shortfall]:
    found = [Shortfall(file, NO_DESIGN, "this spec has no saved design") for file in register.missing]
    if register.site and (budget := register.budget) and not budget.met:
        message = f"the site's {wording.requirement_text(budget, register.currency)}"
        found.append(Shortfall(PurePath(register.site.span.source.name).name, NOT_MET, message))
    for entry in register.entries:
        for each in findings(entry.verdict):
            found.append(
                Shortfall(entry.file, NOT_MET if each.kind == "requirement" else STALE, each.message)
            )
    for tag, entry, first in register.disagreements():
        found.append(
            Shortfall(entry.file, STALE, f"{tag} is shared, but {first.file} has another design of it")
        )
    return found


def notes(register: Register) -> Iterator[tuple[str, str]]:
    """What a reader should know, though it fails nothing, each with its file."""
    designs = Counter(entry.origin for entry in register.entries)
    for entry in register.entries:
        if designs[entry.origin] > 1:
            yield entry.file, "another design here is of the same spec, and the totals count both"
        yield from ((entry.file, remark) for remark in remarks(entry.verdict))


def register_sheet(register: Register) -> Sheet:
    disputed = {entry for _, entry, _ in register.disagreements()}
    rows: list[Row] = []
    for entry in register.entries:
        of_hazard: Row = {"hazard": entry.title, "file": entry.file, "currency": entry.spec.currency}
        of_hazard["warnings"] = list(dict.fromkeys(map(_code, register.warnings_of(entry))))
        # A hazard that its safeguards make safe has no layer, but still has a row.
        for layer in entry.found.layers or [None]:
            required = [
                each for each in entry.found.requirements if each.layer in (None, layer and layer.name)
            ]
            row = of_hazard | {"layer": layer.name if layer else None, "target": _targets(entry, required)}
            row["status"] = _status(required, layer, entry.is_stale or entry in disputed)
            if layer and layer.design.is_installed:
                row |= _figures(entry, layer) | _equipment(register, entry, layer)
            rows.append(row)
    rows += [{"hazard": file, "status": NO_DESIGN, "file": file} for file in register.missing]
    return Sheet("Register", _COLUMNS, rows, frozen=2)


def _code(warning: Diagnostic) -> str:
    return warning.code.value + " (accepted)" * (warning.accepted is not None)


def _status(required: list[Requirement], layer: LayerFigures | None, is_stale: bool) -> str:
    if not all(each.met for each in required):
        return NOT_MET
    if is_stale:
        return STALE
    if layer and not layer.design.is_installed:
        return "left out"
    return wording.verdict_text(required) if any(each.name in _TARGETS for each in required) else "no target"


def _targets(entry: Entry, required: list[Requirement]) -> list[str]:
    limits = (
        _TARGETS[each.name].format(wording.requirement_text(each, None).limit)
        for each in required
        if each.name in _TARGETS
    )
    texts, factor = list(limits), entry.spec.plant.safety_factor
    return texts + [f"safety factor of {numbers.limit(factor)} included"] * (bool(texts) and factor != 1)


def _figures(entry: Entry, layer: LayerFigures) -> Row:
    safety, plant, offered = layer.safety, entry.spec.plant, layer.design.layer
    required, years = layer.required_risk_reduction, layer.years_between_trips
    pfds = (*numbers.SIL_EDGES, *wording.pfd_limits(offered, plant), *([1 / required] if required else []))
    pfhs = (*numbers.PFH_EDGES, *wording.pfh_limits(offered, plant))
    factors, factor = tuple(1 / each for each in pfds), safety.risk_reduction
    row: Row = {
        "pfd_avg": Figure(safety.pfd_avg, numbers.pfd(safety.pfd_avg, *pfds), pfds),
        "risk_reduction_factor": Figure(factor, numbers.risk_reduction(factor, *factors), factors),
        "sil": Figure(safety.sil, str(safety.sil or "none")),
        "sil_limited_by": wording.sil_limits_text(safety),
        "years_between_trips": Figure(
            years if layer.design.has_safe_rates else None,
            wording.trips_text(layer),
            (offered.min_time_between_trips, 0),
        ),
    }
    if plant.max_accident_frequency is not None:
        row["required_risk_reduction"] = Figure(required, wording.required_text(layer), (factor,))
    if offered.is_judged_by_pfh:
        row["pfh"] = Figure(safety.pfh, numbers.pfh(safety.pfh, *pfhs), pfhs)
    return row


def _equipment(register: Register, entry: Entry, layer: LayerFigures) -> Row:
    tags = [each.channel.tag for each in layer.channels if each.option]
    intervals = (
        f"{worked_on(item, task)}: {task.name} every {format_time(task.every)}"
        + ", staggered" * (len(task.starts) > 1)
        for item in items(entry.found)
        if item.tag in tags
        for task in item.tasks
    )
    users = {tag: register.users(entry, tag) for tag in tags}
    shared = (
        f"{tag}: {len(hazards):,} hazards, paid for "
        + ("here" if hazards[0] is entry else f"in {hazards[0].title}")
        for tag, hazards in users.items()
        if len(hazards) > 1
    )
    cost = register.layer_cost(entry, layer)
    return {
        "tags": tags,
        "sensors": _structure(layer, "measure"),
        "logic_solver": _structure(layer, "logic") or [wording.solver_text(layer.design)],
        "final_elements": _structure(layer, "trip"),
        "intervals": list(dict.fromkeys(intervals)),
        "shared": list(shared),
        "cost": Figure(cost, numbers.money(cost)),
    }


def _structure(layer: LayerFigures, role: Role) -> list[str]:
    """A line for each channel, such as `LT-1: 2oo3 radar`, and then the logic between them."""
    lines = []
    for each in layer.of_role(role):
        if option := each.option:
            leg = f"({option.leg})" if len(option.leg.links) > 1 else option.leg
            spares = f", {wording.counted(option.spares, 'spare')}" * bool(option.spares)
            shared = f", with one {option.shared} for all legs" * bool(option.shared.links)
            lines.append(f"{each.channel.tag}: {option.voting} {leg}{shared}{spares}")
    if role in VOTED and len(lines) > 1:
        lines.append(f"{VOTED[role]} = {logic_text(layer.design, role)}")
    return lines
