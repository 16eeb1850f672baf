"""Units with several ways to fail, alone or all together, each found by its own kind of test."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ildsl.analysis.simulation.outages import Diary, Record, overlap, waits
from ildsl.spec.design import Option
from ildsl.spec.hardware import ProofTested


class _Mode(NamedTuple):
    """A way to fail. It shows at the next of its `tests`, or at once if it has none."""

    rate: float
    common_share: float
    tests: tuple[float, ...]
    repair_time: float
    is_counted: bool = True


def _modes(option: Option, as_assumed: bool) -> Iterator[_Mode]:
    unit = option.component
    assert isinstance(unit, ProofTested)
    assert option.inspect_every
    tests, missed = [unit.overhaul_every], 1.0
    lesser = [(option.inspect_every, unit.proof_test_coverage)]
    if option.partial_test_every and unit.partial_test_coverage is not None:
        lesser.append((option.partial_test_every, unit.partial_test_coverage))
    repair_time = 0 if as_assumed else unit.mrt
    for interval, coverage in lesser:
        yield _Mode(unit.lambda_du * (missed - coverage), unit.beta or 0, tuple(tests), repair_time)
        tests, missed = [*tests, interval], coverage
    yield _Mode(unit.lambda_du * missed, unit.beta or 0, tuple(tests), repair_time)
    yield _Mode(unit.lambda_dd, unit.beta_d, (), unit.mttr)
    yield _Mode(unit.lambda_s, unit.beta or 0, (), 0)
    if as_assumed:
        yield _Mode(unit.lambda_du, unit.beta or 0, (), unit.mrt, is_counted=False)


def live(
    option: Option, life: float, plants: int, random: np.random.Generator, as_assumed: bool = False
) -> Record:
    """`as_assumed` follows the model: repair work is spread evenly over time, failures go on while a unit
    is down, and each costs a repair whether or not a test ever finds it.
    """
    vote, online = option.voting

    def strike(common: bool) -> Record:
        diary = Diary(life)
        for mode in _modes(option, as_assumed):
            rate = mode.rate * (mode.common_share if common else 1 - mode.common_share)
            lives, now = np.arange(plants), np.full(plants, -mode.repair_time if as_assumed else 0.0)
            while rate > 0 and lives.size:
                now = now + waits(random, rate, lives.size)
                lives, now = lives[now < life], now[now < life]
                found = np.min([(now // each + 1) * each for each in mode.tests] or [now], axis=0)
                diary.down(lives, now, found + mode.repair_time)
                if mode.is_counted:
                    counted = now >= 0 if as_assumed else found < life * (1 - 1e-10)
                    diary.repaired(lives[counted], now[counted])
                now = now if as_assumed else found + mode.repair_time
        return diary.record()

    units, together = [strike(common=False) for _ in range(online)], strike(common=True)
    outvoted = overlap((overlap([unit.outages]) for unit in units), least=online - vote + 1)
    repairs = [unit.repairs for unit in units] + [together.repairs] * online
    return Record(overlap([outvoted, together.outages]), np.concatenate(repairs))
