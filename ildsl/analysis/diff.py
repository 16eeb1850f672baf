"""What differs between two designs: their decisions, and the inputs of their specs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ildsl.analysis.inputs import Owner, block_of
from ildsl.analysis.stated import Stated, stated
from ildsl.model.expression import logic_text
from ildsl.spec.decisions import DECISIONS
from ildsl.spec.design import Design, LayerDesign, Option
from ildsl.spec.plant import VOTED, Role
from ildsl.spec.settings import settings_of
from ildsl.spec.units import format_time
from ildsl.syntax.names import key

LEFT_OUT, NONE = "left out", "none"
_UNSET = Stated(None, NONE, is_written=False)


@dataclass(frozen=True)
class Change:
    """`subject` is a tag, or the name of a layer, of a kind of hardware or of the plant."""

    subject: str
    setting: str
    old: str
    new: str

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


def paired_layers(old: Design, new: Design) -> Iterator[tuple[str, LayerDesign | None, LayerDesign | None]]:
    """Layers of the same name, in the new order; those that are gone come last."""
    before, after = ({key(each.layer.name): each for each in design.layers} for design in (old, new))
    for name, layer in (after | before | after).items():
        yield layer.layer.name, before.get(name), after.get(name)


def decision_changes(old: Design, new: Design) -> Iterator[Change]:
    orders = [[each.layer.name for each in design.layers] for design in (old, new)]
    shared = set(map(key, orders[0])) & set(map(key, orders[1]))
    before, after = ([key(name) for name in order if key(name) in shared] for order in orders)
    if before != after:
        yield Change("plant", "layer order", *(", ".join(order) for order in orders))
    for name, first, second in paired_layers(old, new):
        there = [bool(layer and layer.is_installed) for layer in (first, second)]
        if there[0] != there[1]:
            yield Change(name, "layer", *("installed" if each else LEFT_OUT for each in there))
        channels = [_channels(layer) for layer in (first, second)]
        for place, (tag, _) in (channels[1] | channels[0] | channels[1]).items():
            yield from _channel_changes(tag, *(each.get(place, (tag, None))[1] for each in channels))
        if first and second and all(there):
            yield from _layer_changes(name, first, second)


def _channels(layer: LayerDesign | None) -> dict[tuple[str, Role], tuple[str, Option | None]]:
    pairs = zip(layer.layer.channels, layer.options, strict=True) if layer else ()
    return {(key(channel.tag), channel.role): (channel.tag, option) for channel, option in pairs}


def _decisions(option: Option) -> dict[str, str]:
    decisions = {each.setting: each.spell(each.of(option)) for each in DECISIONS}
    return decisions | {"test_duration": format_time(option.test_duration) if option.test_duration else NONE}


def _channel_changes(tag: str, old: Option | None, new: Option | None) -> Iterator[Change]:
    if old and new:
        yield from _compared(tag, _decisions(old), _decisions(new))
    elif old or new:
        yield Change(
            tag, "channel", *(f"{each.hardware} {each}" if each else LEFT_OUT for each in (old, new))
        )


def _layer_changes(name: str, old: LayerDesign, new: LayerDesign) -> Iterator[Change]:
    for role, setting in VOTED.items():
        texts = logic_text(old, role), logic_text(new, role)
        if texts[0] != texts[1] and _meaning(old, role) != _meaning(new, role):
            yield Change(name, setting, *texts)
    solvers = ({"logic_solver": each.logic_solver.name if each.logic_solver else NONE} for each in (old, new))
    yield from _compared(name, *solvers)


def _meaning(layer: LayerDesign, role: Role) -> set[frozenset[str]]:
    """The sets of signalling channels that make the logic true, whatever their order or its spelling."""
    tags = [key(channel.tag) for channel in layer.layer.of_role(role)]
    table, installed = layer.table(role), layer.installed(role)
    true = (pattern for pattern in range(1 << len(tags)) if table >> pattern & 1 and not pattern & ~installed)
    return {frozenset(tag for index, tag in enumerate(tags) if pattern >> index & 1) for pattern in true}


def input_changes(old: Design, new: Design) -> Iterator[Change]:
    """Of the plant, and of the layers and hardware that both designs have."""
    owners: list[tuple[str, Owner, Owner]] = [("plant", old.spec.plant, new.spec.plant)]
    owners += [
        (name, first.layer, second.layer)
        for name, first, second in paired_layers(old, new)
        if first and second
    ]
    before, after = (
        {(block_of(each), key(each.name)): each for layer in design.layers for each in layer.components}
        for design in (old, new)
    )
    owners += [(hardware.name, before[name], hardware) for name, hardware in after.items() if name in before]
    for subject, first_owner, second_owner in owners:
        were, are = stated(first_owner, old.spec.currency), stated(second_owner, new.spec.currency)
        for name in settings_of(block_of(second_owner)):
            was, now = were.get(name, _UNSET), are.get(name, _UNSET)
            # A default that follows another setting is no change of its own.
            if was.value != now.value and (was.is_written or now.is_written or name == "maintenance"):
                yield Change(subject, name, was.text, now.text)


def _compared(subject: str, old: dict[str, str], new: dict[str, str]) -> Iterator[Change]:
    return (Change(subject, name, old[name], new[name]) for name in new if key(old[name]) != key(new[name]))
