"""Every input of a spec, and every assumption behind a design's figures, as the report lists them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ildsl.analysis.inputs import Owner, block_of, hardware_of
from ildsl.model.safety import NOT_ASSESSED
from ildsl.output.common import numbers
from ildsl.output.common.wording import joined
from ildsl.spec.hardware import Component, Corrective, LogicSolver, Preventive, ProofTested
from ildsl.spec.plant import Channel, Choice, Layer, Spec
from ildsl.spec.settings import POLICIES, Kind, settings_of
from ildsl.spec.units import format_time

_POLICY_NAMES = {policy: name for name, policy in POLICIES.items()}
_BY_HARDWARE = {
    Corrective: "Corrective channels: a failure shows at once, and one crew swaps or repairs one unit at a time. "
    "Figures are those of the steady state. Spares do not fail on the shelf, and units share no common cause.",
    Preventive: "Preventive channels: a failure stays hidden until an inspection, which is perfect and takes no "
    "time. Standbys do not fail on the shelf, and units share no common cause.",
    ProofTested: "Proof-tested channels: the simplified low-demand equations of IEC 61508-6, with common cause by "
    "the beta factor. Tests take no time, and an overhaul finds every failure.",
    LogicSolver: "A logic solver is taken at the figures of its certificate.",
}
_HFT_RULES = {"iec61511": "IEC 61511", "route_1h": "Route 1H of IEC 61508-2"}


class Block(NamedTuple):
    """Settings with their values, as a spec would spell them."""

    kind: str
    name: str
    settings: dict[str, str]


def input_blocks(spec: Spec) -> Iterator[Block]:
    """For a saved design, the choices are those that its spec offered."""
    offered, currency = spec.saved.spec if spec.saved else spec, spec.currency
    yield Block("plant", "", _settings(spec.plant, currency))
    for layer in offered.layers:
        yield Block("layer", layer.name, _settings(layer, currency) | _layer_choices(layer))
    for each in hardware_of(offered, spec):
        if isinstance(each, Component):
            yield Block(
                each.kind, each.name, {"maintenance": _POLICY_NAMES[type(each)]} | _settings(each, currency)
            )
        else:
            yield Block("logic_solver", each.name, _settings(each, currency))


def channel_choices(spec: Spec) -> Iterator[tuple[str, ...]]:
    """Each channel's tag, hardware, units, spares, and intervals between full and partial tests."""
    for layer in (spec.saved.spec if spec.saved else spec).layers:
        for channel in layer.channels:
            times = (_spelt_times(choice) for choice in (channel.inspect_every, channel.partial_test_every))
            hardware = " | ".join(each.name for each in channel.components)
            yield channel.tag, hardware, _units(channel), _spelt_counts(channel.spares.values), *times


def assumptions(spec: Spec, hardware: Sequence[Component | LogicSolver]) -> Iterator[str]:
    plant = spec.plant
    yield "Demands are rare, failure rates are constant, and all tests count from the first day of the life."
    yield from (
        words for kind, words in _BY_HARDWARE.items() if any(isinstance(each, kind) for each in hardware)
    )
    if any(not layer.logic_solvers for layer in spec.layers):
        yield "A layer that names no logic solver is taken to have one that never fails."
    yield (
        "PFDavg is the larger of two figures: one from the channels' means, and the mean of the layer's curve over "
        "time. Neither takes credit for a spurious trip."
    )
    yield f"Hardware fault tolerance limits the SIL as in {_HFT_RULES[plant.hft_rule]}."
    if spec.currency:
        yield f"Money is today's value over {format_time(plant.life)}, at {_percent(plant.interest)} interest."
    if plant.conventions == "lepar2017":
        yield (
            "The shortcuts of Lepar, Wang and Chang (2017) are kept, for comparison with that paper. They change "
            "spurious trips, means over intervals and the cost of upkeep. Do not use them for a real plant."
        )
    yield f"Not assessed: {joined(NOT_ASSESSED)}. This report is a calculation, and no certificate."


def _percent(share: float) -> str:
    return f"{numbers.limit(100 * share)} %"


def _settings(owner: Owner, currency: str | None) -> dict[str, str]:
    spelt = {}
    for name, setting in settings_of(block_of(owner)).items():
        value = None if setting.is_choice else getattr(owner, name, None)
        if value is None:
            continue
        if setting.kind is Kind.TIME:
            spelt[name] = format_time(value)
        elif setting.kind is Kind.MONEY:
            spelt[name] = numbers.budget(value, currency)
        elif setting.kind is Kind.FRACTION or name.endswith("coverage") or name.startswith("beta"):
            spelt[name] = _percent(value)
        elif name.startswith("lambda"):
            spelt[name] = f"{numbers.limit(value / 8760e-9)} FIT"
        else:
            spelt[name] = (
                value
                if isinstance(value, str)
                else numbers.limit(value) + " /yr" * (setting.kind is Kind.RATE)
            )
    return spelt


def _layer_choices(layer: Layer) -> dict[str, str]:
    choices = {
        "alarm": [each.text or each.kind for each in layer.alarm],
        "shutdown": [each.text or each.kind for each in layer.shutdown],
        "logic_solver": [each.name for each in layer.logic_solvers],
    }
    return {name: " | ".join(values) for name, values in choices.items() if values}


def _units(channel: Channel) -> str:
    if channel.online:
        return f"{_spelt_counts(channel.online.values)} online"
    return " | ".join(map(str, channel.votings))


def _spelt_counts(values: Sequence[int]) -> str:
    is_run = len(values) > 2 and list(values) == list(range(values[0], values[-1] + 1))
    return f"{values[0]}..{values[-1]}" if is_run else " | ".join(map(str, values))


def _spelt_times(choice: Choice[float] | None) -> str:
    values = choice.values if choice else ()
    if len(values) > 4:
        step = (values[-1] - values[0]) / (len(values) - 1)
        if step > 0 and all(
            abs(value - values[0] - index * step) < 1e-9 for index, value in enumerate(values)
        ):
            return f"{format_time(values[0])} to {format_time(values[-1])} in {len(values) - 1:,} even steps"
    return " | ".join(map(format_time, values)) or numbers.MISSING
