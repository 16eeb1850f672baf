"""Lives a design many times over, twice: as a plant would live it, and under the model's assumptions."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from ildsl.analysis.simulation import corrective, preventive, proof_tested
from ildsl.analysis.simulation.outages import Bools, Diary, Floats, Outages, Record, patterns, per_life
from ildsl.spec.design import Design, LayerDesign, Option
from ildsl.spec.hardware import Corrective, Preventive, ProofTested
from ildsl.spec.plant import VOTED, Plant, Role

Measure = Literal["unavailability", "repairs_per_year", "pfd_avg"]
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
    """At most about this many, which sets the work and the memory."""
    total = 0.0
    for option in (option for layer in design.layers for option in layer.options if option):
        unit = option.component
        if isinstance(unit, ProofTested):
            total += option.voting.online * (2 * unit.lambda_du + unit.lambda_dd + unit.lambda_s)
        elif isinstance(unit, Corrective | Preventive):
            total += option.voting.online * unit.failure_rate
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


class _Layer:
    def __init__(self, design: LayerDesign, plant: Plant, size: int, random: np.random.Generator) -> None:
        self._design, self._plant, self._random = design, plant, random
        pairs = zip(design.layer.channels, design.options, strict=True)
        self._options = {channel.tag: option for channel, option in pairs if option}
        self._settled = {
            tag: corrective.settled(option, size, random)
            for tag, option in self._options.items()
            if isinstance(option.component, Corrective)
        }
        self._acts = [self._acts_when_down(role) for role in VOTED]

    def live(self, plants: int) -> Iterator[tuple[Key, Pair]]:
        name, life = self._design.layer.name, self._plant.life
        records = {tag: self._channel(tag, option, plants) for tag, option in self._options.items()}
        for tag, pair in records.items():
            option = self._options[tag]
            lived, assumed = (
                (_time_down(each.outages, plants), per_life(each.repairs, None, plants) / life)
                for each in pair
            )
            if isinstance(option.component, Preventive) and self._plant.conventions == "lepar2017":
                assumed = preventive.as_the_paper_counts(option, life, pair[0], plants, self._random)
            yield Key(name, tag, "unavailability"), Pair(lived[0], assumed[0])
            yield Key(name, tag, "repairs_per_year"), Pair(lived[1], assumed[1])
        solver = self._solver(plants)
        views = ({tag: pair[view].outages for tag, pair in records.items()} for view in (0, 1))
        yield Key(name, None, "pfd_avg"), Pair(*(self._unprotected(view, solver, plants) for view in views))

    def _channel(self, tag: str, option: Option, plants: int) -> tuple[Record, Record]:
        life, random = self._plant.life, self._random
        if isinstance(option.component, Corrective):
            new = corrective.Units(option, plants, random)
            return new.run(life, plants), self._settled[tag].run(life, plants)
        if isinstance(option.component, Preventive):
            record = preventive.live(option, life, plants, random)
            return record, record
        lived = proof_tested.live(option, life, plants, random)
        return lived, proof_tested.live(option, life, plants, random, as_assumed=True)

    def _solver(self, plants: int) -> Outages:
        """A certificate gives only a share of the time. It falls at a random place, and wraps round the end."""
        diary = Diary(1)
        if solver := self._design.logic_solver:
            start = self._random.random(plants)
            for shift in (0, 1):
                diary.down(np.arange(plants), start - shift, start - shift + solver.pfd_avg)
        return diary.record().outages

    def _acts_when_down(self, role: Role) -> Bools:
        """Whether a side's logic is true on a demand, for each pattern of channels that are down."""
        table, installed = self._design.table(role), self._design.installed(role)
        size = len(self._design.of_role(role))
        return np.array([table >> (installed & ~down) & 1 for down in range(1 << size)], dtype=bool)

    def _unprotected(self, outages: dict[str, Outages], solver: Outages, plants: int) -> Floats:
        channels = [channel for role in VOTED for channel in self._design.layer.of_role(role)]
        births = np.arange(0, 2 * plants, 2, dtype=np.float64)
        running = Outages(births, births + 1)
        parts = [running, solver, *(outages.get(channel.tag, Outages.of([])) for channel in channels)]
        (start, end), down = patterns(parts)
        alarms, shuts = self._acts
        shutdown, alarm = np.divmod(down >> 2, len(alarms))
        failing = (down & 1 == 1) & ~(alarms[alarm] & shuts[shutdown] & (down & 2 == 0))
        return _time_down(Outages(start[failing], end[failing]), plants)


def _time_down(outages: Outages, plants: int) -> Floats:
    return per_life(outages.start, outages.end - outages.start, plants)
