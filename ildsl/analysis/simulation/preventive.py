"""Units whose failures stay hidden until an inspection renews them or swaps in standbys."""

import numpy as np

from ildsl.analysis.simulation.outages import Diary, Floats, Record, per_life, waits
from ildsl.spec.design import Option
from ildsl.spec.hardware import Preventive


def inspections(option: Option, life: float) -> int:
    """Nobody inspects on the last day."""
    assert option.inspect_every
    return int(life * (1 - 1e-10) // option.inspect_every)


def live(option: Option, life: float, plants: int, random: np.random.Generator, beta: float = 0.0) -> Record:
    """Each step goes to the next inspection that has something to find, or to the end of the life.

    The share `beta` of the failures takes down every unit that is online.
    """
    component, (vote, online), interval = option.component, option.voting, option.inspect_every
    assert isinstance(component, Preventive)
    assert interval
    diary, lives, last = Diary(life), np.arange(plants), inspections(option, life)
    alone, common = (1 - beta) * component.failure_rate, beta * component.failure_rate
    fails_at, shock = waits(random, alone, (plants, online)), waits(random, common, plants)
    visit, in_workshop = np.zeros(plants), np.zeros(plants, dtype=np.int64)
    while lives.size:
        fails_at = np.sort(np.minimum(fails_at, shock[:, None]), axis=1)
        now, visit = visit * interval, np.maximum(fails_at[:, 0] // interval, visit) + 1
        going = visit <= last
        then = np.where(going, visit * interval, life)
        diary.down(lives, np.maximum(fails_at[:, online - vote], now), then)

        renewed = (fails_at < then[:, None]) & going[:, None]
        if component.repair_rate is None:
            found = renewed.nonzero()[0]
            diary.repaired(lives[found], then[found])
        else:
            busy = np.flatnonzero(in_workshop)
            while busy.size:
                now[busy] += waits(random, component.repair_rate, busy.size)
                busy = busy[now[busy] < then[busy]]
                diary.repaired(lives[busy], now[busy])
                in_workshop[busy] -= 1
                busy = busy[in_workshop[busy] > 0]
            renewed &= np.arange(online) < (option.spares - in_workshop)[:, None]
            in_workshop += renewed.sum(axis=1)
        rows = renewed.nonzero()[0]
        fails_at[renewed] = then[rows] + waits(random, alone, rows.size)
        past = shock < then
        shock[past] = then[past] + waits(random, common, int(past.sum()))
        shock = shock[going]
        lives, visit, fails_at, in_workshop = lives[going], visit[going], fails_at[going], in_workshop[going]
    return diary.record()


def as_the_paper_counts(
    option: Option, life: float, record: Record, plants: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Each life's share of time down and repairs a year under `conventions = lepar2017`.

    A short last interval counts as much as a whole one. With no standbys, the repairs are those of one unit
    over whole intervals, even if the life ends before the first inspection.
    """
    assert option.inspect_every
    count = inspections(option, life)
    whole = option.inspect_every / life

    def evenly(moments: Floats) -> Floats:
        return 1 / (count + 1) / np.where(moments % 2 < count * whole, whole, 1 - count * whole)

    start, end = record.outages
    # An outage may last from the whole intervals into the short one.
    cut = np.clip(start - start % 2 + count * whole, start, end)
    down = per_life(
        start, (cut - start) * evenly((start + cut) / 2) + (end - cut) * evenly((cut + end) / 2), plants
    )
    if option.spares:
        return down, per_life(record.repairs, evenly(record.repairs), plants) / life
    inspected = max(count, 1) * option.inspect_every
    repairs = record.repairs if count else live(option, 1.5 * inspected, plants, random).repairs
    return down, per_life(repairs, None, plants) / (option.voting.online * inspected)
