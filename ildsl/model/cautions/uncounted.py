"""Finds redundancy that a safety requirement leans on, though no common cause is counted for it."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from ildsl.diagnostics import Code, Diagnostic, Span
from ildsl.model.logic import cut_sets
from ildsl.model.susceptibility import kinds
from ildsl.spec.design import Design, LayerDesign
from ildsl.spec.hardware import Component
from ildsl.spec.logic import members
from ildsl.spec.plant import ROLES, VOTED, Spec
from ildsl.syntax.names import listed, shown

_HINT = "the figure may be far too low: give the hardware a `beta`, such as `10 %`"
_OR_STATE = ", or state one for these channels in a `common_cause` block"


def uncounted_common_causes(design: Design) -> Iterator[Diagnostic]:
    spec = design.spec
    if spec.plant.conventions == "lepar2017":
        return
    limits_accidents = spec.plant.max_accident_frequency is not None
    for layer in design.layers:
        if layer.layer.has_safety_requirement or limits_accidents:
            yield from _within_channels(layer)
            yield from _between_channels(layer, spec)
    if limits_accidents:
        yield from _between_layers(design)


def has_uncounted_common_cause(design: Design) -> bool:
    """Whether or not a requirement leans on it."""
    found = [_within_channels(layer) for layer in design.layers]
    if design.spec.plant.conventions != "lepar2017":
        found += [_between_layers(design), *(_between_channels(each, design.spec) for each in design.layers)]
    return any(map(any, found))


def _warning(message: str, hint: str, span: Span) -> Diagnostic:
    return Diagnostic("warning", Code.UNCOUNTED_COMMON_CAUSE, message, hint, span)


def _is_stated(tags: Collection[str], spec: Spec) -> bool:
    return any(set(tags) <= set(each.between) for each in spec.common_causes)


def _within_channels(layer: LayerDesign) -> Iterator[Diagnostic]:
    """The checker asks this of proof-tested hardware."""
    for channel, option in zip(layer.layer.channels, layer.options, strict=True):
        if option and option.voting.defeat > 1 and option.component.beta is None:
            name = shown(option.component.name)
            yield _warning(
                f"{shown(channel.tag)} is {option.voting}, but {name} has no `beta`", _HINT, channel.span
            )


def _between_channels(layer: LayerDesign, spec: Spec) -> Iterator[Diagnostic]:
    for role in VOTED:
        channels, options = layer.layer.of_role(role), layer.of_role(role)
        betas = [[each.beta for each in option.components] if option else [] for option in options]
        for group in cut_sets(layer.table(role), len(channels)):
            for listing in map(members, group):
                tags, span = [channels[index].tag for index in listing], channels[listing[-1]].span
                if _is_stated(tags, spec):
                    continue
                if all(beta is None for index in listing for beta in betas[index]):
                    message = f"{listed(tags, 'and')} back each other up, but no `beta` is known for them"
                    yield _warning(message, _HINT + _OR_STATE, span)
                    break
                # One factor of 0 makes the geometric mean 0 for the whole set.
                rated = [channels[index].tag for index in listing if any(beta != 0 for beta in betas[index])]
                if 1 < len(rated) < len(tags) and not _is_stated(rated, spec):
                    message = f"a `beta` of 0 beside {listed(rated, 'and')} cancels the cause that they have in common"
                    yield _warning(message, "give every channel here a `beta` above 0" + _OR_STATE, span)
                    break


def _between_layers(design: Design) -> Iterator[Diagnostic]:
    # For each kind of hardware with no beta, the channels that hold it, and the layers in which each stands.
    holders: dict[Component, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for layer in design.layers:
        for role in ROLES:
            for channel, option in layer.channels_of(role):
                for kind in kinds(option) if option else ():
                    if kind.beta is None:
                        holders[kind][channel.tag or layer.layer.name].add(layer.layer.name)
    for kind, channels in holders.items():
        layers = set.union(*channels.values())
        if len(channels) > 1 and len(layers) > 1 and not _is_stated(channels, design.spec):
            message = f"{shown(kind.name)} stands in several layers, but has no `beta`"
            yield _warning(message, _HINT, kind.span)
