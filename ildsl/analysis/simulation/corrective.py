"""Units whose failures show at once, and the one crew that looks after them."""

import numpy as np

from ildsl.analysis.simulation.outages import Diary, Floats, Ints, Record, waits
from ildsl.spec.design import Option
from ildsl.spec.hardware import Corrective

_PILOTS = 1000
# A pilot that has not settled after this many repairs stops there, to keep the work finite.
_MOST_REPAIRS = 4000


class Units:
    """The same channel in many plants. It keeps its state from one run to the next.

    The share `beta` of the failures takes down every unit that is online.
    """

    def __init__(
        self, option: Option, plants: int, random: np.random.Generator, new: bool = True, beta: float = 0.0
    ) -> None:
        assert isinstance(option.component, Corrective)
        self._option, self._component, self._random = option, option.component, random
        self._alone, self._common = (share * option.component.failure_rate for share in (1 - beta, beta))
        self._working = np.full((plants, option.voting.online), new)
        self._broken_spares = np.full(plants, 0 if new else option.spares)

    @property
    def broken(self) -> Ints:
        return np.asarray((~self._working).sum(axis=1) + self._broken_spares)

    def run(self, years: float, plants: int, recording: bool = True) -> Record:
        """The crew swaps in a spare if it can, else repairs in place, and mends spares when all is well."""
        component, random, (vote, online) = self._component, self._random, self._option.voting
        diary, lives, now = Diary(years), np.arange(plants), np.zeros(plants)
        working, broken_spares = self._working[:plants], self._broken_spares[:plants].copy()
        fails_at = np.where(working, waits(random, self._alone, working.shape), np.inf)
        failed = online - working.sum(axis=1)
        while lives.size:
            unit = fails_at.argmin(axis=1)
            failure = fails_at[np.arange(lives.size), unit]
            swapping = (failed > 0) & (broken_spares < self._option.spares)
            pace = np.where(swapping, component.replacement_rate or 0, component.repair_rate)
            job_done = now + waits(random, pace * (failed + broken_spares > 0), lives.size)
            shock = now + waits(random, self._common, lives.size) if self._common else np.inf
            is_common, failure = shock < failure, np.minimum(failure, shock)
            then = np.minimum(failure, job_done)
            going = then < years
            finished = going & (job_done < failure)
            if recording:
                down, repaired = online - failed < vote, finished & ~swapping
                diary.down(lives[down], now[down], then[down])
                diary.repaired(lives[repaired], then[repaired])

            broken_spares += finished & swapping
            broken_spares -= finished & (failed == 0)
            restored, lost = np.flatnonzero(finished & (failed > 0)), np.flatnonzero(going & ~finished)
            lifetimes = waits(random, self._alone, restored.size)
            fails_at[restored, fails_at[restored].argmax(axis=1)] = then[restored] + lifetimes
            fails_at[lost, unit[lost]] = np.inf
            failed[restored] -= 1
            failed[lost] += 1
            struck = lost[is_common[lost]]
            fails_at[struck], failed[struck] = np.inf, online

            now = then
            if not going.all():
                self._keep(lives[~going], fails_at[~going], broken_spares[~going])
                lives, now, fails_at = lives[going], now[going], fails_at[going]
                failed, broken_spares = failed[going], broken_spares[going]
        return diary.record()

    def _keep(self, plants: Ints, fails_at: Floats, broken_spares: Ints) -> None:
        self._working[plants], self._broken_spares[plants] = np.isfinite(fails_at), broken_spares


def settled(option: Option, plants: int, random: np.random.Generator, beta: float = 0.0) -> Units:
    """Units that have run long enough to forget that they were once new.

    That is three times as long as it takes new channels and wholly broken ones to look alike.
    """
    assert isinstance(option.component, Corrective)
    pilots = [Units(option, _PILOTS, random, new, beta) for new in (True, False)]
    years, step, repairs = 0.0, 1 / option.component.repair_rate, 0
    while repairs < _MOST_REPAIRS * _PILOTS:
        repairs += max(len(each.run(step, _PILOTS).repairs) for each in pilots)
        years += step
        step = years / 2
        gap = pilots[1].broken - pilots[0].broken
        if gap.mean() <= 2 * gap.std() / _PILOTS**0.5:
            break
    units = Units(option, plants, random, beta=beta)
    units.run(3 * years, plants, recording=False)
    return units
