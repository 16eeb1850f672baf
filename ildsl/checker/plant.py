"""From the syntax of a spec or a library to the checked spec."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ildsl.checker.catalogue import Catalogue, read_catalogue
from ildsl.checker.fields import Checking, Fields, described, read_fields
from ildsl.checker.layers import read_layer
from ildsl.checker.library import library_blocks
from ildsl.checker.lopa import check_demands, doubt_credits, read_causes, read_credits
from ildsl.checker.outline import (
    HARDWARE,
    HEADERS,
    LOPA,
    SPEC,
    blocks_of,
    check_outline,
    distinct,
    kind_of,
    name_of,
    only,
)
from ildsl.checker.quantities import one_currency
from ildsl.checker.sharing import Channels, check_sharing, distinct_tags
from ildsl.checker.statements import doubt_common_causes, read_accepted, read_common_causes
from ildsl.diagnostics import Code, Diagnostic, Report
from ildsl.spec.control_system import control_system_warnings
from ildsl.spec.decided import missing_equipment_costs
from ildsl.spec.plant import VOTED, Plant, Spec
from ildsl.syntax import limits
from ildsl.syntax.tree import Block


def check_library(file: Block, report: Checking) -> None:
    check_outline(file, SPEC, "a spec", report)
    catalogue, channels = _equipment(file, (), None, report)
    report.add(doubt for entry in catalogue.entries.values() for doubt in entry.doubts)
    for block in channels.shared.values():
        channels.read_shared(block)
    one_currency(report.currencies, "spec", report)
    report.stop_on_errors()


def check_spec(file: Block, report: Checking) -> tuple[Spec, Catalogue]:
    check_outline(file, SPEC, "a spec", report)
    fields = read_fields(only(file, "plant", report), "plant", report) if blocks_of(file, "plant") else None
    _require_blocks(file, fields, report)
    blocks = blocks_of(file, "layer")
    distinct(blocks_of(file, "layer", "safeguard", "modifier"), "name", report)
    catalogue, channels = _equipment(file, blocks, fields, report)
    limits_accidents = fields is not None and "max_accident_frequency" in fields.values
    layers = tuple(read_layer(block, file, catalogue, channels, limits_accidents, report) for block in blocks)
    check_sharing(layers, report)
    causes, credits = read_causes(file, report), read_credits(file, report)
    tags = [name_of(channel) for block in blocks for channel in block.blocks]
    declared = {channel.tag.casefold(): channel.tag for layer in layers for channel in layer.channels}
    common_causes = tuple(
        read_common_causes(file, [declared.get(tag.casefold(), tag) for tag in tags], report)
    )
    accepted = tuple(read_accepted(file, report))
    unused = list(_unused(file, catalogue, channels))
    currency = one_currency(report.currencies, "spec", report)
    report.stop_on_errors()

    assert fields
    spec = Spec(
        plant=Plant(title=name_of(fields.block), **fields.declared, **fields.values),
        layers=layers,
        causes=causes,
        credits=credits,
        common_causes=common_causes,
        accepted=accepted,
        currency=currency,
    )
    report.add([*unused, *_doubts(spec, fields)])
    return replace(spec, warnings=spec.weighed(report.diagnostics)), catalogue


def _require_blocks(file: Block, plant: Fields | None, report: Report) -> None:
    """A layer-of-protection analysis comes before any layer."""
    is_analysis = blocks_of(file, *LOPA) or (plant and "demand_rate" in plant.written)
    for kind in ("plant",) if is_analysis else ("plant", "layer"):
        if not blocks_of(file, kind):
            hint = f"add `{HEADERS[kind]} ... }}`; `ilk init` writes a spec to start from"
            report.error(
                Code.MISSING_BLOCK, f"the spec has no `{kind}` block", hint, file.blocks[0].kind.span
            )
    if plant:
        check_demands(plant, file)


def _equipment(
    file: Block, layers: Sequence[Block], plant: Fields | None, report: Checking
) -> tuple[Catalogue, Channels]:
    """The hardware and the shared channels of a file and its libraries."""
    values, blocks = plant.values if plant else {}, library_blocks(file, report)
    hardware = (block for block in blocks if kind_of(block) in HARDWARE)
    catalogue = read_catalogue(hardware, values.get("life", limits.YEARS), report, values.get("confidence"))
    shared = [block for block in blocks if kind_of(block) not in HARDWARE]
    distinct_tags(shared, layers, report)
    return catalogue, Channels(shared, catalogue, values.get("hft_rule", ""), report)


def _unused(file: Block, catalogue: Catalogue, channels: Channels) -> Iterator[Diagnostic]:
    """A library is there to be picked from, so only the spec's own declarations count."""
    source = file.span.source
    blocks = [
        each
        for name, each in channels.shared.items()
        if name not in channels.used and each.span.source is source
    ]
    for block in blocks:
        channels.read_shared(block)
    blocks += [entry.fields.block for name, entry in catalogue.entries.items() if name not in catalogue.used]
    for block in (each for each in blocks if each.span.source is source):
        hint = "use it in a layer, remove it, or move it to a library"
        yield Diagnostic(
            "warning", Code.UNUSED_COMPONENT, f"{described(block)} is never used", hint, block.span
        )


def _doubts(spec: Spec, plant: Fields) -> Iterator[Diagnostic]:
    if spec.plant.budget is not None and any(missing_equipment_costs(spec.layers)):
        message = "the budget cannot be judged, as some equipment costs are missing"
        hint = "give every cost of the hardware in use, or remove `budget`"
        yield Diagnostic("warning", Code.UNJUDGED_BUDGET, message, hint, plant.span("budget"))
    channels = (channel for layer in spec.layers for channel in layer.channels)
    hardware = [each for channel in channels for each in channel.components]
    if spec.plant.confidence and not any(each.estimate for each in hardware):
        message = "`confidence` changes nothing, as no rate is uncertain"
        hint = "give hardware an `error_factor`, or `observed_failures` and `observed_time`"
        yield Diagnostic("warning", Code.SUSPICIOUS_VALUE, message, hint, plant.span("confidence"))
    widths = (len(layer.of_role(role)) for layer in spec.layers for role in VOTED)
    is_redundant = len(spec.layers) > 1 or max(widths, default=0) > 1
    if spec.plant.conventions == "lepar2017" and is_redundant and any(each.beta for each in hardware):
        message = "under `lepar2017`, `beta` holds within a channel only, and not between channels or layers"
        hint = "remove this line for a real plant"
        yield Diagnostic("warning", Code.SUSPICIOUS_VALUE, message, hint, plant.span("conventions"))
    yield from doubt_common_causes(spec)
    yield from doubt_credits(spec)
    yield from control_system_warnings(spec, [each.name for each in spec.credits if not all(each.installed)])
