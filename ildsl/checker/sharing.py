"""Checks channels that are declared at the top of a file, and that layers use by their tag."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ildsl.checker.catalogue import Catalogue
from ildsl.checker.channels import check_channel, read_channel, read_channel_fields
from ildsl.checker.fields import Checking
from ildsl.checker.outline import CHANNELS, distinct, kind_of, name_of
from ildsl.diagnostics import Code, Report
from ildsl.spec.decided import is_installed
from ildsl.spec.plant import Channel, Layer
from ildsl.syntax import limits
from ildsl.syntax.names import key, shown, spell, suggest
from ildsl.syntax.tree import Block


def distinct_tags(shared: Iterable[Block], layers: Iterable[Block], report: Report) -> dict[str, Block]:
    """The declaration of each channel, by the key of its tag."""

    def sharing(block: Block) -> str:
        use = f"{kind_of(block)} {spell(name_of(block))}"
        hardware = block.hardware[0].span.to(block.hardware[-1].span).text
        declaration = shown(f"{use}: {hardware} {{ ... }}")
        return f"rename one or, to share it, write {declaration} once outside the layers, and {shown(use)} in each"

    declared = list(shared)
    for layer in layers:
        declared += [block for block in distinct(layer.blocks, "tag", report).values() if block.hardware]
    return distinct(declared, "tag", report, sharing)


class Channels:
    """Reads each channel once, when it is first needed. A library may hold many that a spec does not use."""

    def __init__(
        self, blocks: Sequence[Block], catalogue: Catalogue, hft_rule: str, report: Checking
    ) -> None:
        self._catalogue, self._hft_rule, self._report = catalogue, hft_rule, report
        self.shared = {key(name_of(block)): block for block in blocks if kind_of(block) in CHANNELS}
        self.used: dict[str, Channel | None] = {}

    def read(self, block: Block) -> Channel | None:
        """Of a block in a layer. None if it has errors."""
        if block.hardware:
            return self._declared(block)
        tag, declaration = name_of(block), self.shared.get(key(name_of(block)))
        if declaration is None:
            hint = f"name its hardware, as in {shown(f'{kind_of(block)} {spell(tag)}: NAME')}, or declare it to share"
            hint = suggest(tag, map(name_of, self.shared.values()), hint)
            message = f"{shown(tag)} names no hardware, and is not a shared channel"
            self._report.error(Code.UNKNOWN_NAME, message, hint, block.span)
        elif kind_of(declaration) != kind_of(block):
            message = f"{shown(tag)} is declared as a `{kind_of(declaration)}` channel"
            self._report.error(
                Code.WRONG_COMPONENT, message, f"write `{kind_of(declaration)}` here", block.kind.span
            )
        else:
            return self.read_shared(declaration)
        return None

    def read_shared(self, declaration: Block) -> Channel | None:
        name = key(name_of(declaration))
        if name not in self.used:
            channel = self._declared(declaration)
            self.used[name] = channel and replace(channel, is_shared=True)
        return self.used[name]

    def _declared(self, block: Block) -> Channel | None:
        fields = read_channel_fields(block, self._report)
        if channel := read_channel(fields, self._catalogue, self._report):
            check_channel(channel, fields, self._hft_rule, self._report)
        return channel


def check_sharing(layers: Sequence[Layer], report: Report) -> None:
    """One design must do for every layer, so no layer may be left with nothing but channels that can go."""
    seen: set[str] = set()
    repeated: dict[str, Channel] = {}
    for layer in layers:
        for channel in (each for each in layer.channels if each.is_shared):
            repeated |= {channel.tag: channel} if channel.tag in seen else {}
            seen.add(channel.tag)
            if (
                channel.role != "logic"
                and channel.votings
                and all(e.is_optional for e in layer.of_role(channel.role))
            ):
                message = f"{shown(channel.tag)} is shared, but may be left out, and {shown(layer.name)} depends on it"
                hint = f"start its `online` at 1, or give the layer a `{channel.role}` channel that is always there"
                report.error(Code.MISSING_CHANNEL, message, hint, channel.span)
    check_left_out(layers, report)
    for channel in list(repeated.values())[limits.SHARED_CHANNELS :][:1]:
        message = f"this is past the limit of {limits.SHARED_CHANNELS} channels that stand in several layers"
        report.error(Code.LIMIT, message, "join channels that are in series into one leg", channel.span)


def check_left_out(layers: Sequence[Layer], report: Report) -> None:
    """Logic channels go with their layer, and one that another layer needs cannot."""
    absent = [each for each in layers if not is_installed(each)]
    needed = {channel.tag for layer in layers if is_installed(layer) for channel in layer.channels}
    for layer in absent:
        for channel in (each for each in layer.channels if each.votings and each.tag in needed):
            message = (
                f"{shown(layer.name)} is left out, but shares {shown(channel.tag)} with a layer that is not"
            )
            hint = f"remove {shown(f'logic {spell(channel.tag)}')} from this layer in the spec, or install the layer"
            report.error(Code.MISSING_CHANNEL, message, hint, layer.span)
