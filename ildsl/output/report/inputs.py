"""Every input of a spec, and every assumption behind a design's figures, as the report lists them."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from ildsl.analysis.owners import Owner, hardware_of
from ildsl.analysis.stated import stated
from ildsl.output.common import numbers
from ildsl.spec.decisions import DECISIONS, yes_or_no
from ildsl.spec.declared import Declared
from ildsl.spec.hardware import Component, Corrective, LogicSolver, Preventive, ProofTested
from ildsl.spec.plant import Channel, Layer, Spec
from ildsl.spec.settings import NOTES
from ildsl.spec.units import format_time

_MOST_LISTED = 24
_BETA = "Units share a common cause only if their hardware has a beta."
_BY_HARDWARE = {
    Corrective: "Corrective channels: a failure shows at once, and one crew swaps or repairs one unit at a time. "
    "Figures are those of the steady state. Spares do not fail on the shelf. " + _BETA,
    Preventive: "Preventive channels: a failure stays hidden until an inspection, which is perfect and takes no "
    "time. Standbys do not fail on the shelf. " + _BETA,
    ProofTested: "Proof-tested channels: the simplified equations of IEC 61508-6 where it has them, with common cause "
    "by the beta factor. A test with no stated duration takes no time, and an overhaul finds every failure.",
    LogicSolver: "A logic solver is taken at the figures of its certificate.",
}
_HFT_RULES = {"iec61511": "IEC 61511", "route_1h": "Route 1H of IEC 61508-2"}


class Block(NamedTuple):
    """Settings with their values, as a spec would spell them. `implied` names the numbers that were not written."""

    kind: str
    name: str
    settings: dict[str, str]
    implied: frozenset[str] = frozenset()


def plant_blocks(spec: Spec) -> Iterator[Block]:
    """For a saved design, the choices are those that its spec offered."""
    yield _block("plant", "", spec.plant, spec.currency)
    offered, seen = spec.offered, set()
    for cause in offered.causes:
        yield _statement("cause", cause.name, cause, control_system="yes" * cause.control_system)
    for layer in offered.layers:
        block = _block("layer", layer.name, layer, spec.currency)
        yield block._replace(settings=block.settings | _layer_choices(layer))
        for channel in (each for each in layer.channels if each.tag not in seen):
            yield Block("shared " * channel.is_shared + channel.role, channel.tag, _channel_choices(channel))
            seen.add(channel.tag)
    for credit in offered.credits:
        installed = " | ".join(map(yes_or_no, credit.installed))
        yield _statement(
            credit.kind,
            credit.name,
            credit,
            against=", ".join(credit.against or ()),
            installed=installed * (credit.kind == "safeguard"),
            control_system="yes" * credit.control_system,
        )
    for common in offered.common_causes:
        yield _statement("common_cause", common.name, common, between=", ".join(common.between))
    yield from (_statement("accept", each.code, each) for each in offered.accepted)


def _statement(kind: str, name: str, owner: Declared, **words: str) -> Block:
    """`words` are the settings that are no numbers. Those that are empty are left out."""
    settings = {key: each.text for key, each in owner.written.items()} | words
    settings |= {key: getattr(owner, key) for key in NOTES}
    return Block(kind, name, {key: text for key, text in settings.items() if text})


def hardware_blocks(spec: Spec) -> Iterator[Block]:
    for each in hardware_of(spec.offered, spec):
        yield _block(each.kind, each.name, each, spec.currency)


def _block(kind: str, name: str, owner: Owner, currency: str | None) -> Block:
    inputs = stated(owner, currency)
    implied = (key for key, each in inputs.items() if not (each.is_written or isinstance(each.value, str)))
    return Block(kind, name, {key: each.text for key, each in inputs.items()}, frozenset(implied))


def _channel_choices(channel: Channel) -> dict[str, str]:
    choices = {"online": _spelt(channel.online.values, str)} if channel.online else {}
    for each in DECISIONS:
        if (choice := getattr(channel, each.name)) and choice.values != (each.default,):
            choices[each.setting] = _spelt(choice.values, each.spell)
    notes = {name: text for name in NOTES if (text := getattr(channel, name))}
    return choices | {name: written.text for name, written in channel.written.items()} | notes


def assumptions(spec: Spec, hardware: Sequence[Component], not_assessed: Sequence[str]) -> Iterator[str]:
    plant = spec.plant
    yield "Failure rates are constant, and tests count from the first day of the life."
    yield from (words for kind, words in _BY_HARDWARE.items() if any(type(each) is kind for each in hardware))
    if any(not (layer.of_role("logic") or layer.is_wired_direct) for layer in spec.layers):
        yield "A layer that names no logic solver is taken to have one that never fails."
    yield (
        "PFDavg is the larger of two figures: one from the channels' means, and the mean of the layer's curve over "
        "time. Neither takes credit for a spurious trip."
    )
    if plant.applies("between_channels"):
        yield (
            "Channels that back each other up have a common cause, by the beta of their hardware, and so has one kind "
            "of hardware in several layers, unless the spec states another beta for them."
        )
    yield f"Hardware fault tolerance limits the SIL as in {_HFT_RULES[plant.hft_rule]}."
    if spec.currency:
        interest = numbers.given_percent(plant.interest)
        yield f"Money is today's value over {format_time(plant.life)}, at {interest} interest."
    if plant.conventions == "lepar2017":
        yield (
            "The shortcuts of Lepar, Wang and Chang (2017) are kept, for comparison with that paper. They change "
            "spurious trips, means over intervals and the cost of upkeep. Do not use them for a real plant."
        )
    yield f"Not assessed: {'; '.join(not_assessed)}. This report is a calculation, and no certificate."


def _layer_choices(layer: Layer) -> dict[str, str]:
    choices = {
        "against": [", ".join(layer.against)] if layer.against else [],
        "alarm": [each.text or each.kind for each in layer.alarm],
        "shutdown": [each.text or each.kind for each in layer.shutdown],
        "logic_solver": [each.name for each in layer.logic_solvers] or ["none"] * layer.is_wired_direct,
    }
    return {name: " | ".join(values) for name, values in choices.items() if values}


def _spelt(values: Sequence[Any], spell: Callable[[Any], str]) -> str:
    if len(values) > 4 and isinstance(values[0], int | float):
        step = (values[-1] - values[0]) / (len(values) - 1)
        if step > 0 and all(abs(each - values[0] - index * step) < 1e-9 for index, each in enumerate(values)):
            return f"{spell(values[0])} to {spell(values[-1])} in {len(values) - 1:,} even steps"
    more = f" and {len(values) - _MOST_LISTED:,} more" * (len(values) > _MOST_LISTED)
    return " | ".join(map(spell, values[:_MOST_LISTED])) + more
