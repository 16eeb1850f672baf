"""Warnings about a chosen design: where its figures may be better than the plant would be."""

from collections.abc import Iterator

from ildsl.diagnostics import Code, Diagnostic
from ildsl.model import annex_b
from ildsl.model.modes import links_of
from ildsl.spec.design import LayerDesign
from ildsl.spec.hardware import ProofTested
from ildsl.spec.logic import given, is_monotone
from ildsl.spec.plant import VOTED, Role
from ildsl.syntax.names import listed, shown


def cautions(layer: LayerDesign) -> Iterator[Diagnostic]:
    yield from _simplified_equations(layer)
    for role in VOTED:
        yield from _common_cause(layer, role)
    # The checker has already warned of logic that the user wrote.
    if layer.alarm.text is None and not is_monotone(layer.table("measure"), len(layer.of_role("measure"))):
        message = f"in this design of {layer.layer.name}, one more alarm can cancel the trip"
        hint = "the default method of `ilk optimize` gives monotone logic only"
        yield Diagnostic("warning", Code.NON_MONOTONE_LOGIC, message, hint, layer.layer.span)


def _simplified_equations(layer: LayerDesign) -> Iterator[Diagnostic]:
    for channel, option in zip(layer.layer.channels, layer.options, strict=True):
        if option and isinstance(option.component, ProofTested):
            exposure = max(
                annex_b.exposure(part, option) for part, _ in links_of(option.leg) + links_of(option.shared)
            )
            if exposure > annex_b.MAX_EXPOSURE:
                message = (
                    f"the simplified equations of IEC 61508-6 do not hold for {channel.tag}: a failure rate "
                    f"times the time that a failure lasts is {exposure:.3g}, above {annex_b.MAX_EXPOSURE}"
                )
                hint = "test, overhaul or repair sooner, or check the figure with `ilk simulate`"
                yield Diagnostic("warning", Code.SIMPLIFIED_EQUATIONS, message, hint, channel.span)


def _common_cause(layer: LayerDesign, role: Role) -> Iterator[Diagnostic]:
    """`beta` holds within a channel, so two tags of one kind of hardware escape it."""
    channels, table = layer.layer.of_role(role), layer.table(role)
    by_hardware: dict[str, list[int]] = {}
    for index, option in enumerate(layer.of_role(role)):
        if option and isinstance(option.component, ProofTested):
            for name in dict.fromkeys(each.name for each in option.components):
                by_hardware.setdefault(name, []).append(index)

    def with_down(down: list[int], among: list[int]) -> int:
        rest = table
        for index in among:
            rest = given(rest, index, len(channels), index not in down)
        return rest

    for name, members in by_hardware.items():
        # Losing them all is worse than losing one: the logic leans on their being independent.
        backed_up = (with_down([index], members) & ~with_down(members, members) for index in members)
        if any(backed_up):
            tags = listed((channels[index].tag for index in members), "and")
            message = f"{tags} back each other up, but a failure common to their {shown(name)} is not counted"
            hint = "the PFD may be far too low; write like units as one channel, such as `voting = 1oo2`, with `beta`"
            yield Diagnostic("warning", Code.UNCOUNTED_COMMON_CAUSE, message, hint, channels[members[1]].span)
