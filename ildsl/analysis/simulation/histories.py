"""One channel over a batch of lives, whatever its maintenance policy."""

from dataclasses import replace
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np

from ildsl.analysis.simulation import corrective, preventive, proof_tested
from ildsl.analysis.simulation.bypasses import Rota
from ildsl.analysis.simulation.outages import Outages, Record, overlap
from ildsl.spec.design import Option
from ildsl.spec.hardware import Corrective, ProofTested
from ildsl.spec.legs import SINGLE


class Views(NamedTuple):
    """The same thing as a plant would live it, and under the model's assumptions."""

    lived: Record
    as_assumed: Record


class History:
    """`size` is the most lives that it is asked for at once."""

    def __init__(
        self, option: Option, rota: Rota, life: float, size: int, random: np.random.Generator
    ) -> None:
        self._option, self._rota, self._life, self._size, self._random = option, rota, life, size, random

    def live(self, plants: int, is_queued: bool) -> Views:
        """As lived, a common cause fails every unit that is online. So it does in the model if the channel
        `is_queued`; else the model adds β of a single unit's outages.
        """
        option, life, random = self._option, self._life, self._random
        if isinstance(option.component, ProofTested):
            channels = (
                proof_tested.Channel(option, self._rota, life, plants, random, e) for e in (False, True)
            )
            return Views(*(each.record() for each in channels))
        beta = (option.component.beta or 0.0) if option.voting.online > 1 else 0.0
        assumed = self._independent(plants)
        if isinstance(option.component, Corrective):
            lived = corrective.Units(option, plants, random, beta=beta).run(life, plants)
        else:
            lived = preventive.live(option, life, plants, random, beta) if beta else assumed
        if is_queued:
            settled = self._struck.run(life, plants) if isinstance(option.component, Corrective) else lived
            assumed = assumed._replace(outages=settled.outages)
        elif beta and option.voting.defeat > 1:
            assumed = assumed._replace(outages=overlap([assumed.outages, self.of_one_unit(beta, plants)]))
        return Views(lived, assumed)

    def of_one_unit(self, share: float, plants: int) -> Outages:
        """That share of the outages of a single unit with the same spares. A share above 1 takes several units."""
        parts, copies = [], ceil(share)
        for _ in range(copies):
            start, end = overlap([self._single._independent(plants).outages])
            kept = self._random.random(len(start)) < share / copies
            parts.append(Outages(start[kept], end[kept]))
        return overlap(parts)

    def _independent(self, plants: int) -> Record:
        if isinstance(self._option.component, Corrective):
            return self._settled.run(self._life, plants)
        return preventive.live(self._option, self._life, plants, self._random)

    @cached_property
    def _single(self) -> "History":
        return History(replace(self._option, voting=SINGLE), [], self._life, self._size, self._random)

    @cached_property
    def _settled(self) -> corrective.Units:
        return corrective.settled(self._option, self._size, self._random)

    @cached_property
    def _struck(self) -> corrective.Units:
        return corrective.settled(self._option, self._size, self._random, self._option.component.beta or 0.0)
