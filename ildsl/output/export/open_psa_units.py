"""A channel in a fault tree: a basic event for each unit, common cause and bypass. Times are in hours.

It takes no formula from the model, so that another tool's answer checks ours. Common causes are plain events,
because SCRAM passes over a CCF group unless it is told not to.
"""

from collections.abc import Sequence
from math import expm1
from xml.etree.ElementTree import Element

from ildsl.analysis.simulation.failure_modes import Mode, Test, bypassed_share, modes, units_of
from ildsl.model.channel import ChannelFigures
from ildsl.model.sil import HOURS
from ildsl.output.common.wording import option_text
from ildsl.output.export.open_psa_tree import Tree, at_least, joined, node, number
from ildsl.spec.design import Option
from ildsl.spec.hardware import Component, Corrective, Preventive, ProofTested
from ildsl.spec.legs import Leg


def channel_fails(tree: Tree, figures: ChannelFigures) -> Element:
    """Spares and repair crews tie units together as no fault tree can, so such a channel is one event."""
    option, tag = figures.option, figures.channel.tag
    assert option
    label = f"{tag} fails on demand: {option.hardware}, {option_text(option)}"
    if isinstance(option.component, Corrective) or option.spares:
        return tree.event(tag, f"{label}; its mean over the life", number(figures.fail_dangerous))
    gate = tree.reserve(tag, label)
    gate.append(_Channel(tree, tag, gate.attrib["name"], option).fails())
    return Element("gate", name=gate.attrib["name"])


class _Channel:
    def __init__(self, tree: Tree, tag: str, name: str, option: Option) -> None:
        self._tree, self._tag, self._name, self._option = tree, tag, name, option
        units = units_of(option) if isinstance(option.component, ProofTested) else {}
        self._with_common_cause = [
            kind
            for kind, count in units.items()
            if count > 1 and any(mode.common_share for mode in self._modes(kind, None))
        ]

    def fails(self) -> Element:
        option, legs = self._option, []
        for leg, bypass in enumerate(self._bypasses()):
            down = at_least(1, self._links(option.leg, leg) + bypass)
            name = f"leg {leg + 1}"
            legs.append(self._tree.gate(name, f"{self._tag}, {name} is down", down, self._name))
        common = map(self._common_cause, self._with_common_cause)
        return at_least(1, [at_least(option.voting.defeat, legs), *self._links(option.shared, None), *common])

    def _event(self, name: str, what: str, chance: Element) -> Element:
        return self._tree.event(name, f"{self._tag}, {name}: {what}", chance, self._name)

    def _modes(self, kind: Component, leg: int | None) -> list[Mode]:
        """Those that leave a unit down for some time."""
        if isinstance(kind, Preventive):
            every = self._option.inspect_every
            assert every
            return [Mode("hidden", kind.failure_rate, 0, tests=(Test(every, every),))] * (
                kind.failure_rate > 0
            )
        assert isinstance(kind, ProofTested)
        found = modes(kind, self._option, leg, as_assumed=True)
        return [mode for mode in found if mode.kind == "hidden" or mode.down_time]

    def _links(self, parts: Leg, leg: int | None) -> list[Element]:
        place, links = "shared" if leg is None else f"leg {leg + 1}", []
        for kind, voting in parts.links:
            has_common = kind in self._with_common_cause
            shares = ((mode, 1 - mode.common_share * has_common) for mode in self._modes(kind, leg))
            chance = _any_of([_down(mode, share) for mode, share in shares if share])
            suffixes = [f" {unit + 1}" for unit in range(voting.online)] if voting.online > 1 else [""]
            units = [
                self._event(f"{place} {kind.name}{each}", "fails on its own", chance) for each in suffixes
            ]
            links.append(at_least(voting.defeat, units))
        return links

    def _common_cause(self, kind: ProofTested) -> Element:
        """It holds the channel down until enough legs, and any shared unit of the kind, have been tested."""
        option = self._option
        vote, online = option.voting if option.is_staggered and kind.is_inspected else (1, 1)
        in_legs, is_shared = (
            any(link.component == kind for link in e.links) for e in (option.leg, option.shared)
        )
        chances = []
        for shared, *legs in zip(*(self._modes(kind, leg) for leg in (None, *range(online))), strict=True):
            if not (share := shared.common_share):
                continue
            waits = [_down(shared, share)]
            if in_legs and online > 1 and legs[0] != legs[-1]:
                # The legs that were tested last are neighbours in the rota.
                down = [_down(mode, share) for mode in legs] * 2
                runs = [joined("max", down[first : first + vote]) for first in range(online)]
                waits = [joined("min", runs), *waits * is_shared]
            chances.append(joined("max", waits))
        return self._event(f"common cause {kind.name}", "all its units fail", _any_of(chances))

    def _bypasses(self) -> list[list[Element]]:
        """For each leg its bypass, if any. One counts only if no earlier one does, so no two come together."""
        bypasses: list[list[Element]] = []
        earlier: list[Element] = []
        left = 1.0
        for leg in range(self._option.voting.online):
            if not (share := bypassed_share(self._option, leg)):
                bypasses.append([])
                continue
            chance = number(share / max(left, share))
            event = self._event(f"leg {leg + 1} bypass", "under test, given that no earlier leg is", chance)
            bypasses.append([joined("and", [event, *earlier])])
            earlier.append(node("not", event))
            left -= share
        return bypasses


def _down(mode: Mode, share: float) -> Element:
    """The chance of being down from a share of the mode's failures, at the mission time."""
    if mode.kind == "flat":
        return number(-expm1(-mode.rate * share * mode.down_time))
    rate, now = number(mode.rate * share / HOURS), Element("system-mission-time")
    if not mode.tests:
        return node("exponential", rate, now if mode.kind == "hidden" else number(mode.down_time * HOURS))
    # The latest of the tests leaves the least chance.
    times = ((number(test.every * HOURS), number(test.first * HOURS)) for test in mode.tests)
    return joined("min", [node("periodic-test", rate, every, first, now) for every, first in times])


def _any_of(chances: Sequence[Element]) -> Element:
    if len(chances) < 2:
        return chances[0] if chances else number(0)
    return node("sub", number(1), node("mul", *(node("sub", number(1), each) for each in chances)))
