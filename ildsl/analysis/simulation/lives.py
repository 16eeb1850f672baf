"""Lives a design many times over, twice: as a plant would live it, and under the model's assumptions."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from ildsl.analysis.simulation import bypasses, corrective, preventive, proof_tested
from ildsl.analysis.simulation.failure_modes import bypassing_tests, modes, units_of
from ildsl.analysis.simulation.outages import Bools, Floats, Outages, Record, overlap, patterns, per_life
from ildsl.spec.design import Design, LayerDesign, Option
from ildsl.spec.hardware import Corrective, Preventive
from ildsl.spec.plant import ROLES, VOTED, Plant, Role

Measure = Literal["unavailability", "repairs_per_year", "pfd_avg", "pfh"]
HOURS = 8760  # in a year
MOST_FAILURES = 50_000  # in one life
_FAILURES_AT_ONCE = 1_500_000


class Key(NamedTuple):
    """`tag` is None for a figure of the whole layer."""

    layer: str
    tag: str | None
    measure: Measure


class Pair(NamedTuple):
    """A figure in each life of a batch."""

    lived: Floats
    as_assumed: Floats


def failures_per_life(design: Design) -> float:
    """At most about this many, bypasses included, which sets the work and the memory."""
    total = 0.0
    for option in (each for layer in design.layers for role in ROLES for each in _side(layer, role).values()):
        if isinstance(option.component, Corrective | Preventive):
            total += option.voting.online * option.component.failure_rate
            continue
        for kind, units in units_of(option).items():
            total += units * sum(mode.rate for mode in modes(kind, option, None, as_assumed=True))
        legs = range(option.voting.online)
        total += sum(1 / test.every for leg in legs for test in bypassing_tests(option, leg))
    return total * design.spec.plant.life


def batches(design: Design, lives: int, seed: int) -> Iterator[dict[Key, Pair]]:
    """No batch is larger than the first. Places in a batch are independent of each other; one place's lives
    are not, since a settled channel goes on from where it stopped.
    """
    plant, random = design.spec.plant, np.random.default_rng(seed)
    size = min(lives, int(np.clip(_FAILURES_AT_ONCE / max(failures_per_life(design), 1), 100, 10_000)))
    layers = [_Layer(layer, plant, size, random) for layer in design.layers if layer.is_installed]
    for done in range(0, lives, size):
        yield {key: pair for layer in layers for key, pair in layer.live(min(size, lives - done))}


class _Views(NamedTuple):
    """A channel as lived, under the model's assumptions, and as the curve of its layer counts it."""

    lived: Record
    as_assumed: Record
    in_layer: Record


class _Layer:
    def __init__(self, design: LayerDesign, plant: Plant, size: int, random: np.random.Generator) -> None:
        self._design, self._plant, self._random = design, plant, random
        sides = [_side(design, role) for role in ROLES]
        self._options = {tag: option for side in sides for tag, option in side.items()}
        self._rotas = {tag: rota for side in sides for tag, rota in bypasses.rotas(side, plant.life).items()}
        self._settled = {
            tag: corrective.settled(option, size, random)
            for tag, option in self._options.items()
            if isinstance(option.component, Corrective)
        }
        self._acts = {role: self._acts_when_down(role) for role in VOTED if design.layer.of_role(role)}

    def live(self, plants: int) -> Iterator[tuple[Key, Pair]]:
        name, life = self._design.layer.name, self._plant.life
        records = {tag: self._channel(tag, option, plants) for tag, option in self._options.items()}
        for tag, views in records.items():
            option = self._options[tag]
            lived, assumed = (
                (_time_down(each.outages, plants), per_life(each.repairs, None, plants) / life)
                for each in (views.lived, views.as_assumed)
            )
            if isinstance(option.component, Preventive) and self._plant.conventions == "lepar2017":
                assumed = preventive.as_the_paper_counts(option, life, views.lived, plants, self._random)
            yield Key(name, tag, "unavailability"), Pair(lived[0], assumed[0])
            yield Key(name, tag, "repairs_per_year"), Pair(lived[1], assumed[1])
        lived = self._figures({tag: views.lived for tag, views in records.items()}, plants)
        assumed = self._figures({tag: views.in_layer for tag, views in records.items()}, plants)
        yield Key(name, None, "pfd_avg"), Pair(lived[0], assumed[0])
        yield Key(name, None, "pfh"), Pair(lived[1], assumed[1])

    def _channel(self, tag: str, option: Option, plants: int) -> _Views:
        life, random = self._plant.life, self._random
        if isinstance(option.component, Corrective):
            new = corrective.Units(option, plants, random).run(life, plants)
            settled = self._settled[tag].run(life, plants)
            return _Views(new, settled, settled)
        if isinstance(option.component, Preventive):
            record = preventive.live(option, life, plants, random)
            return _Views(record, record, record)
        lived = proof_tested.Channel(option, self._rotas[tag], life, plants, random).record()
        assumed = proof_tested.Channel(option, self._rotas[tag], life, plants, random, as_assumed=True)
        record = assumed.record()
        outages = assumed.with_causes_apart() if option.is_staggered else record.outages
        return _Views(lived, record, record._replace(outages=outages))

    def _acts_when_down(self, role: Role) -> Bools:
        """Whether a side's logic is true on a demand, for each pattern of channels that are down."""
        table, installed = self._design.table(role), self._design.installed(role)
        size = len(self._design.of_role(role))
        return np.array([table >> (installed & ~down) & 1 for down in range(1 << size)], dtype=bool)

    def _unprotected(self, records: dict[str, Record], plants: int) -> Outages:
        births = np.arange(0, 2 * plants, 2, dtype=np.float64)
        causes = [records[tag].outages for tag in _side(self._design, "logic")]
        for role, acts in self._acts.items():
            tags = (channel.tag for channel in self._design.layer.of_role(role))
            channels = (records[tag].outages if tag in records else Outages.of([]) for tag in tags)
            (start, end), down = patterns([Outages(births, births + 1), *channels])
            failing = (down & 1 == 1) & ~acts[down >> 1]
            causes.append(Outages(start[failing], end[failing]))
        return overlap(causes)

    def _figures(self, records: dict[str, Record], plants: int) -> tuple[Floats, Floats]:
        """The share of the time down, and how often an hour a failure, not a bypass or a repair, brings that on."""
        down = self._unprotected(records, plants)
        failures = np.setdiff1d(
            Outages.of(each.outages for each in records.values()).start,
            np.concatenate([each.upkeep for each in records.values()]),
        )
        falls = down.start[np.isin(down.start, failures) & (down.start % 2 > 0)]
        return _time_down(down, plants), per_life(falls, None, plants) / (self._plant.life * HOURS)


def _side(design: LayerDesign, role: Role) -> dict[str, Option]:
    """The channels that are installed, by tag. A `logic_solver` block is one flat part with an empty tag."""
    pairs = zip(design.layer.of_role(role), design.of_role(role), strict=True)
    return {channel.tag: option for channel, option in pairs if option}


def _time_down(outages: Outages, plants: int) -> Floats:
    return per_life(outages.start, outages.end - outages.start, plants)
