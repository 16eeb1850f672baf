"""Checks a layer: its channels, its logic and its logic solvers."""

from collections.abc import Sequence
from dataclasses import replace

from ildsl.checker.catalogue import Catalogue
from ildsl.checker.channels import check_channel, read_channel, read_channel_fields, role_of
from ildsl.checker.expressions import SETTING_OF, LogicReader
from ildsl.checker.fields import Checking, Fields, described, read_fields
from ildsl.checker.outline import HEADERS, name_of
from ildsl.diagnostics import Code, Report
from ildsl.spec.hardware import LogicSolver
from ildsl.spec.logic import ANY, AUTO, Logic
from ildsl.spec.plant import ROLES, Channel, Layer, Role
from ildsl.syntax.tree import Block, Name

_AS_WRITTEN = ("trip_cost", "target_sil", "max_pfd", "min_time_between_trips")


def read_layer(block: Block, catalogue: Catalogue, hft_rule: str, report: Checking) -> Layer:
    """If `report` gains errors, the layer lacks the parts that have them."""
    fields = read_fields(block, "layer", report)
    channels = []
    for each in block.blocks:
        channel_fields = read_channel_fields(each, report)
        if channel := read_channel(channel_fields, catalogue, report):
            check_channel(channel, channel_fields, catalogue, hft_rule, report)
            channels.append(channel)
    layer = Layer(
        name=name_of(block),
        span=block.span,
        channels=tuple(channels),
        alarm=(AUTO,),
        shutdown=(ANY,),
        logic_solvers=read_solvers(fields.values.get("logic_solver", ()), catalogue, report),
        **{name: fields.values.get(name) for name in _AS_WRITTEN},
    )
    check_roles(block, channels, report)
    return with_logic(layer, fields, [(role_of(each), name_of(each)) for each in block.blocks], report)


def read_solvers(names: Sequence[Name], catalogue: Catalogue, report: Report) -> tuple[LogicSolver, ...]:
    entries = (catalogue.find(name, "logic_solver", report) for name in names)
    return tuple(dict.fromkeys(e.hardware for e in entries if e and isinstance(e.hardware, LogicSolver)))


def check_roles(block: Block, channels: Sequence[Channel], report: Report) -> None:
    missing = [role for role in ROLES if role not in map(role_of, block.blocks)]
    if missing and not block.is_damaged:
        message = f"{described(block)} has no `{missing[0]}` channel"
        report.error(Code.MISSING_CHANNEL, message, f"add `{HEADERS[missing[0]]} ... }}`", block.span)
    absent = [role for role in ROLES if not any(each.votings for each in channels if each.role == role)]
    if not missing and len(absent) == 1 and len(channels) == len(block.blocks):
        message = f"{described(block)} leaves out every `{absent[0]}` channel, but not the others"
        hint = "install one, or leave the whole layer out with `online = 0` in every channel"
        report.error(Code.MISSING_CHANNEL, message, hint, block.span)


def with_logic(layer: Layer, fields: Fields, tags: Sequence[tuple[Role, str]], report: Report) -> Layer:
    """The layer with the logic that `fields` gives. `tags` also holds channels that have errors."""

    def read(role: Role) -> tuple[Logic, ...]:
        own = [tag for each, tag in tags if each == role]
        if SETTING_OF[role] not in fields.values or not own or fields.block.is_damaged:
            return layer.logics(role)
        installable = sum(1 << index for index, each in enumerate(layer.of_role(role)) if each.votings)
        reader = LogicReader(role, own, (tag for _, tag in tags), report)
        return reader.read(fields.values[SETTING_OF[role]], installable)

    return replace(layer, alarm=read("measure"), shutdown=read("trip"))
