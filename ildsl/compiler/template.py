"""The chromosome template of section 4.1 of the paper."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ildsl.spec.decisions import DECISIONS
from ildsl.spec.logic import AUTO
from ildsl.spec.plant import VOTED, Channel, Choice, Layer, Spec

TRUTH_TABLE = "truth_table"
# These have their places in stored chromosomes. Any other decision goes at the end of its layer.
_PLACED = ("spares", "inspect_every", "voting", "partial_test_every", "leg")


@dataclass(frozen=True)
class Gene:
    """`bits` bits from `start`, least significant first, that decide one setting of a layer or a channel.

    The `layer` of a safeguard's gene is the safeguard.

    They hold a number from `first` to `first + count - 1`, and any other is clamped to that range.
    """

    layer: str
    tag: str | None
    setting: str
    start: int
    bits: int
    values: str
    first: int
    count: int

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("layer", "tag", "setting", "start", "bits", "values")}


# A gene's tag, if it is a channel's, and its setting.
Locus = tuple[str | None, str]


class _Open(NamedTuple):
    tag: str | None
    setting: str
    choice: Choice[Any] | None
    show: Callable[[Any], str] = str


def locus(channel: Channel, name: str) -> Locus:
    """Where a channel's decision of that name lies."""
    if name == "leg":
        return (channel.tag, "component") if channel.tag else (None, "logic_solver")
    return channel.tag, name


def free_votes(channel: Channel) -> Choice[int] | None:
    if channel.online is None or channel.role == "trip":
        return None
    return Choice(tuple(range(1, max(channel.online.values) + 1)), first=1)


def _settings(layer: Layer) -> Iterator[_Open]:
    """The paper's order, then the choices that it lacks."""
    decisions = {each.name: each for each in DECISIONS}

    def genes(name: str, channels: Sequence[Channel]) -> Iterator[_Open]:
        spell = decisions[name].spell if name in decisions else str
        for each in channels:
            yield _Open(
                *locus(each, name), free_votes(each) if name == "vote" else getattr(each, name), spell
            )

    logic = tuple(each for each in layer.channels if each.role == "logic")
    voters, trip = layer.of_role("measure") + logic, layer.of_role("trip")
    for name in ("online", "spares", "vote"):
        yield from genes(name, voters)
    yield _Open(None, TRUTH_TABLE, None)
    for name in ("online", "spares"):
        yield from genes(name, trip)
    yield from genes("inspect_every", trip + voters)
    for name in ("voting", "partial_test_every", "leg"):
        yield from genes(name, layer.channels)
    for role, setting in VOTED.items():
        yield _Open(None, setting, Choice(layer.logics(role)), lambda logic: logic.text or logic.kind)
    yield from genes("leg", layer.of_role("logic") if layer.logic_solvers else ())
    for name in (name for name in decisions if name not in _PLACED):
        yield from genes(name, layer.channels)


def _genes(spec: Spec) -> Iterator[Gene]:
    """A shared channel has its genes in its first layer. The optional safeguards come last."""
    start, earlier = 0, set()
    for layer in spec.layers:
        sensors = len(layer.of_role("measure"))
        for tag, setting, choice, show in _settings(layer):
            if setting == TRUTH_TABLE and AUTO in layer.alarm and sensors > 1:
                bits = (1 << sensors) - 2
                yield Gene(layer.name, None, setting, start, bits, f"patterns 1..{bits}", 0, 0)
            elif choice and len(choice.values) > 1 and tag not in earlier:
                first, count = choice.first or 0, len(choice.values)
                bits = (first + count - 1).bit_length()
                if choice.first is None and count <= 8:
                    values = " | ".join(map(show, choice.values))
                else:
                    values = f"{show(choice.values[0])}..{show(choice.values[-1])}"
                    values += f" ({count} values)" if choice.first is None else ""
                yield Gene(layer.name, tag, setting, start, bits, values, first, count)
            else:
                continue
            start += bits
        earlier |= {channel.tag for channel in layer.channels}
    for place, credit in enumerate(each for each in spec.credits if each.is_optional):
        yield Gene(credit.name, None, "installed", start + place, 1, "no | yes", 0, 2)


@dataclass(frozen=True)
class Template:
    """Where each choice lies on the chromosome. Every bit string of this length is a design."""

    genes: tuple[Gene, ...]

    @property
    def bits(self) -> int:
        return sum(gene.bits for gene in self.genes)

    def to_dict(self) -> dict[str, Any]:
        return {"bits": self.bits, "genes": [gene.to_dict() for gene in self.genes]}


def lay_out(spec: Spec) -> Template:
    return Template(tuple(_genes(spec)))
