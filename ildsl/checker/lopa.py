"""Checks causes, safeguards and modifiers."""

from collections.abc import Iterator, Sequence
from typing import Any

from ildsl.checker.fields import Checking, Fields, read_fields
from ildsl.checker.outline import blocks_of, distinct, kind_of, name_of
from ildsl.diagnostics import Code, Diagnostic, Report
from ildsl.spec.lopa import Cause, Credit
from ildsl.spec.plant import Spec
from ildsl.syntax import limits
from ildsl.syntax.names import key, listed, shown, suggest
from ildsl.syntax.tree import Block

_DEMANDS = "write `demand_probability`, or `demand_rate` for one cause, or a `cause` block for each"
# The usual floor for a control system, 1e-5 an hour; docs/lopa.md gives the source.
_LEAST_CONTROL_FAILURES = 1e-5 * 8760


def read_causes(file: Block, report: Checking) -> tuple[Cause, ...]:
    blocks = blocks_of(file, "cause")
    _refuse_past(limits.CAUSES, blocks, "causes", report)
    distinct(blocks, "cause", report)
    read = [read_fields(block, "cause", report) for block in blocks]
    return tuple(
        Cause(name=name_of(each.block), **each.declared, **_values(each)) for each in read if each.is_sound
    )


def read_credits(file: Block, report: Checking) -> tuple[Credit, ...]:
    _refuse_past(limits.CREDITS, blocks_of(file, "safeguard", "modifier"), "safeguards and modifiers", report)
    credits, optional, position = [], [], 0
    for block in blocks_of(file, "safeguard", "modifier", "layer"):
        if kind_of(block) == "layer":
            position += 1
        elif (fields := read_fields(block, kind_of(block), report)).is_sound:
            values = _values(fields)
            values |= {"kind": kind_of(block), "against": read_against(fields, file)}
            credits.append(Credit(name=name_of(block), position=position, **fields.declared, **values))
            optional += [block] * credits[-1].is_optional
    _refuse_past(limits.OPTIONAL_SAFEGUARDS, optional, "optional safeguards", report)
    return tuple(credits)


def read_against(fields: Fields, file: Block) -> tuple[str, ...] | None:
    """The causes' names as they were declared."""
    if "against" not in fields.values:
        return None
    causes = {key(name_of(block)): name_of(block) for block in blocks_of(file, "cause")}
    for name in fields.values["against"]:
        if key(name.text) not in causes:
            known = f"the causes are {listed(list(causes.values())[:12], 'and')}" if causes else None
            hint = suggest(
                name.text, causes.values(), known or "declare it with `cause NAME { frequency = ... }`"
            )
            hint = "leave `against` out to count it for every cause" if key(name.text) == "all" else hint
            fields.error(Code.UNKNOWN_NAME, f"there is no cause named {shown(name.text)}", hint, name.span)
    return tuple(dict.fromkeys(causes.get(key(name.text), name.text) for name in fields.values["against"]))


def check_demands(plant: Fields, file: Block) -> None:
    """The demands are given in one way, and in some way if they have a limit."""
    ways: list[str] = [name for name in ("demand_probability", "demand_rate") if name in plant.written]
    ways += ["cause"] * bool(blocks_of(file, "cause"))
    if len(ways) > 1:
        message = f"the demands are given twice, by {listed(ways[:2], 'and')}"
        plant.error(
            Code.CONFLICTING_SETTINGS, message, f"keep one: {_DEMANDS}", plant.written[ways[0]].name.span
        )
    elif not ways and "max_accident_frequency" in plant.values and not plant.block.is_damaged:
        message = "`max_accident_frequency` cannot be judged without the demands"
        plant.error(Code.MISSING_SETTING, message, _DEMANDS, plant.span("max_accident_frequency"))


def doubt_credits(spec: Spec) -> Iterator[Diagnostic]:
    """Equipment that earns credit twice, as far as its name tells, and a control system that is too good."""
    for credit in (each for each in spec.credits if each.kind == "safeguard" and any(each.installed)):
        causes = [cause for cause in spec.causes if credit.counts_for(cause)]
        others = {key(cause.name): "a cause that it counts for" for cause in causes}
        for layer in (each for each in spec.layers if any(map(each.counts_for, causes or spec.demands))):
            others |= {key(channel.tag): f"a channel of {shown(layer.name)}" for channel in layer.channels}
        if other := others.get(key(credit.name)):
            message = f"{shown(credit.name)} is taken to be independent, but is also the name of {other}"
            hint = "the same equipment earns credit once: narrow `against`, or rename one if they are not the same"
            yield Diagnostic("warning", Code.SUSPICIOUS_VALUE, message, hint, credit.span)
    own = [cause for cause in spec.causes if cause.control_system]
    if own and (frequency := sum(cause.frequency for cause in own)) < _LEAST_CONTROL_FAILURES * (1 - 1e-9):
        message = f"the control system is taken to start this hazard only {frequency:.3g} times a year"
        hint = "the usual floor is 1e-5 /h, about 0.1 /yr; an enabling condition is a `modifier`"
        yield Diagnostic("warning", Code.SUSPICIOUS_VALUE, message, hint, own[0].span)


def _values(fields: Fields) -> dict[str, Any]:
    values = dict(fields.values)
    if "control_system" in values:
        values["control_system"] = values["control_system"] == "yes"
    if "installed" in values:
        values["installed"] = tuple(word == "yes" for word in values["installed"].values)
    return values


def _refuse_past(limit: int, blocks: Sequence[Block], what: str, report: Report) -> None:
    if len(blocks) > limit:
        message = f"this is past the limit of {limit} {what}"
        report.error(
            Code.LIMIT, message, "join or decide some, or write a spec for each hazard", blocks[limit].span
        )
        report.stop_on_errors()
