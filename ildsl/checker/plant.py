"""From the syntax of a spec or a library to the checked spec."""

from ildsl.checker.catalogue import Catalogue, read_catalogue
from ildsl.checker.fields import Checking, described, read_fields
from ildsl.checker.layers import read_layer
from ildsl.checker.library import hardware_blocks
from ildsl.checker.outline import HEADERS, SPEC, blocks_of, check_outline, distinct, name_of, only
from ildsl.diagnostics import Code, Report
from ildsl.spec.decided import missing_equipment_costs
from ildsl.spec.plant import Plant, Spec
from ildsl.spec.settings import settings_of
from ildsl.syntax import limits
from ildsl.syntax.tree import Block


def check_library(file: Block, report: Checking) -> None:
    check_outline(file, SPEC, "a spec", report)
    read_catalogue(hardware_blocks(file, report), limits.YEARS, report)
    _currency(report)
    report.stop_on_errors()


def check_spec(file: Block, report: Checking) -> tuple[Spec, Catalogue]:
    check_outline(file, SPEC, "a spec", report)
    for kind in ("plant", "layer"):
        if not blocks_of(file, kind):
            hint = f"add `{HEADERS[kind]} ... }}`; `ilk init` writes a spec to start from"
            report.error(
                Code.MISSING_BLOCK, f"the spec has no `{kind}` block", hint, file.blocks[0].kind.span
            )
    fields = read_fields(only(file, "plant", report), "plant", report) if blocks_of(file, "plant") else None
    values = fields.values if fields else {}
    catalogue = read_catalogue(hardware_blocks(file, report), values.get("life", limits.YEARS), report)
    blocks = blocks_of(file, "layer")
    distinct(blocks, "layer name", report)
    distinct((channel for block in blocks for channel in block.blocks), "tag", report)
    layers = tuple(read_layer(block, catalogue, values, report) for block in blocks)
    if fields and "max_accident_frequency" in values:
        fields.require([settings_of("plant")["demand_probability"]])
    currency = _currency(report)
    report.stop_on_errors()

    assert fields
    plant = Plant(title=name_of(fields.block), **fields.declared, **values)
    _warn_unused(file, catalogue, report)
    if plant.budget is not None and any(missing_equipment_costs(layers)):
        message = "the budget cannot be judged, as some equipment costs are missing"
        hint = "give every cost of the hardware in use, or remove `budget`"
        report.warn(Code.UNJUDGED_BUDGET, message, hint, fields.span("budget"))
    return Spec(plant=plant, layers=layers, currency=currency, warnings=report.diagnostics), catalogue


def _currency(report: Checking) -> str | None:
    """The code written most often. Each other code is one error."""
    uses = report.currencies
    usual = max(uses, key=lambda code: len(uses[code]), default=None)
    for code, spans in uses.items():
        if code != usual:
            message = f"this amount is in {code}, but the spec is in {usual}"
            hint = f"convert every amount in {code} to {usual}: a spec has one currency"
            report.error(Code.MIXED_CURRENCIES, message, hint, spans[0])
    return usual


def _warn_unused(file: Block, catalogue: Catalogue, report: Report) -> None:
    """A library is there to be picked from, so only the spec's own hardware counts."""
    for name, entry in catalogue.entries.items():
        block = entry.fields.block
        if name not in catalogue.used and block.span.source is file.span.source:
            hint = "use it in a layer, remove it, or move it to a library"
            report.warn(Code.UNUSED_COMPONENT, f"{described(block)} is never used", hint, block.span)
