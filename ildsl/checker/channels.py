"""Checks a channel's settings against the hardware that it may be built from."""

from ildsl.checker.catalogue import Catalogue
from ildsl.checker.fields import Checking, Fields, read_fields
from ildsl.checker.outline import kind_of, name_of
from ildsl.checker.quantities import too_many_options
from ildsl.diagnostics import Code, Report
from ildsl.spec.hardware import Component, Corrective, Preventive, ProofTested
from ildsl.spec.plant import Channel, Choice, Role
from ildsl.syntax import limits
from ildsl.syntax.names import listed, shown
from ildsl.syntax.tree import Block

KIND_OF: dict[Role, str] = {"measure": "sensor", "trip": "actuator"}


def role_of(block: Block) -> Role:
    return "measure" if kind_of(block) == "measure" else "trip"


def read_channel_fields(block: Block, report: Checking) -> Fields:
    fields = read_fields(block, "channel", report)
    if "online" in fields.values and "voting" in fields.values:
        hint = "keep one: `voting = 2oo3` already says that 3 units are online"
        message = "`online` and `voting` are both set"
        fields.error(Code.CONFLICTING_SETTINGS, message, hint, fields.written["voting"].name.span)
    return fields


def read_channel(fields: Fields, catalogue: Catalogue, report: Report) -> Channel | None:
    """The channel as written, or None if it or its hardware has errors."""
    block, values = fields.block, fields.values
    entries = [catalogue.find(name, KIND_OF[role_of(block)], report) for name in block.hardware]
    found = [entry.hardware for entry in entries if entry and isinstance(entry.hardware, Component)]
    if not fields.is_sound or len(found) < len(entries):
        return None
    return Channel(
        tag=name_of(block),
        role=role_of(block),
        span=block.span,
        components=tuple({component.name: component for component in found}.values()),
        online=values.get("online", None if "voting" in values else Choice((1,))),
        voting=values.get("voting"),
        spares=values.get("spares", Choice((0,))),
        inspect_every=values.get("inspect_every"),
        partial_test_every=values.get("partial_test_every"),
    )


def check_channel(
    channel: Channel, fields: Fields, catalogue: Catalogue, hft_rule: str, report: Report
) -> None:
    """A setting must suit some alternative, and is needed if any alternative needs it."""
    votings = channel.votings
    if not votings:
        return
    _check_spares(channel, fields, report)
    _check_tests(channel, fields, report)
    options = sum(
        len(channel.spares_for(each))
        * len(channel.intervals_for(each))
        * len(channel.partial_intervals_for(each))
        for each in channel.components
    )
    if options * len(votings) + channel.is_optional > limits.OPTIONS:
        report.add(too_many_options(channel.span).diagnostics)
    is_redundant = any(voting.online > 1 for voting in votings)
    for component in channel.components:
        _check_hardware(component, catalogue.fields_of(component), is_redundant, hft_rule, report)


def _check_spares(channel: Channel, fields: Fields, report: Report) -> None:
    components, counts = channel.components, channel.spares.values
    unusable = [count for count in counts if not any(each.keeps(count) for each in components)]
    needy = next((each for each in components if not each.keeps(0)), None)
    first = components[0]
    if needy and (0 in unusable or not any(counts)):
        message = f"{shown(needy.name)} has a `repair_rate`, so {shown(channel.tag)} needs at least 1 spare"
        hint = (
            "write `spares = 1` or a range from 1, or remove the `repair_rate` to renew units at inspection"
        )
    elif not unusable:
        return
    elif isinstance(first, Corrective | Preventive):
        rate = "replacement_rate" if isinstance(first, Corrective) else "repair_rate"
        message = f"spares need a `{rate}`, and {shown(first.name)} has none"
        hint = f"add `{rate}` to {shown(first.name)}, or remove `spares`"
    else:
        message = f"{shown(first.name)} is proof-tested, and that model has no spares"
        hint = "remove `spares`, and show a spare on the shelf as a shorter `mttr`"
    report.error(Code.WRONG_SPARES, message, hint, fields.span("spares"))


def _check_tests(channel: Channel, fields: Fields, report: Report) -> None:
    inspected = [each.name for each in channel.components if each.is_inspected]
    partial = [each.name for each in channel.components if each.is_partially_tested]
    first, tag = shown(channel.components[0].name), shown(channel.tag)
    inspections, partial_tests = channel.inspect_every, channel.partial_test_every
    if inspected and not inspections:
        message = f"{tag} needs `inspect_every`, as failures of {shown(inspected[0])} stay hidden until then"
        report.error(
            Code.MISSING_SETTING, message, "add a line such as `inspect_every = 12 mo`", channel.span
        )
    elif inspections and not inspected:
        message = f"`inspect_every` would be ignored, as {first} has `corrective` maintenance"
        hint = "remove it, or give the component another `maintenance`"
        report.error(Code.IGNORED_SETTING, message, hint, fields.span("inspect_every"))
    if partial_tests and not partial:
        message = f"`partial_test_every` would be ignored, as {first} has no `partial_test_coverage`"
        hint = "remove it, or give the coverage in a `proof_tested` component"
        report.error(Code.IGNORED_SETTING, message, hint, fields.span("partial_test_every"))
    elif partial and not partial_tests:
        message = (
            f"{tag} has no partial tests, so the coverage of {listed(partial[:3], 'and')} earns no credit"
        )
        report.warn(Code.NO_CREDIT, message, "add `partial_test_every` if they are done", channel.span)
    elif partial_tests and inspections and min(partial_tests.values) >= max(inspections.values):
        message = "the partial tests are no more frequent than the proof tests"
        hint = "check that `partial_test_every` and `inspect_every` are not swapped"
        report.warn(Code.SUSPICIOUS_VALUE, message, hint, fields.span("partial_test_every"))


def _check_hardware(
    component: Component, fields: Fields, is_redundant: bool, hft_rule: str, report: Report
) -> None:
    """What a component needs only once it is put to use."""
    name, span = shown(component.name), component.span
    if not isinstance(component, ProofTested):
        if hft_rule == "route_1h":
            message = f"`route_1h` reads {name} as type B with a safe failure fraction under 60 %"
            hint = "that is the most cautious row; `maintenance = proof_tested` lets its own figures count"
            report.warn(Code.CAUTIOUS_HFT, message, hint, span)
        return
    if is_redundant and "beta" not in fields.values:
        message = f"{name} needs `beta`, as a channel can have 2 or more of it online"
        report.error(Code.MISSING_SETTING, message, "add its common-cause share, such as `beta = 10 %`", span)
    if hft_rule == "route_1h" and component.device_type is None:
        message = f"{name} needs `device_type` under `hft_rule = route_1h`"
        report.error(
            Code.MISSING_SETTING, message, "add `device_type = A` or `B`, from its certificate", span
        )
    if "proof_test_coverage" not in fields.values:
        message = f"{name} has no `proof_test_coverage`, so its proof tests are taken to find every failure"
        hint = "real tests miss some: give the figure from its safety manual, or write `100 %`"
        report.warn(Code.PERFECT_PROOF_TEST, message, hint, span)
