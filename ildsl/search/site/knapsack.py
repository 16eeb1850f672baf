"""The best selection among known designs.

A point whose reduced cost exceeds the gap between the incumbent and the priced bound is in no better selection.
HiGHS gets the rest: first a small core of the least reduced costs, whose answer narrows the gap.
"""

from functools import partial
from heapq import heappop, heappush
from itertools import count
from math import inf

import numpy as np

from ildsl.model.arrays import Bools
from ildsl.search.site.highs import Answer, Program
from ildsl.search.site.pricing import Allowed, Candidates, Relaxation
from ildsl.search.site.run import Incumbent, SiteRun

# Beyond one point for each hazard. Each further core is four times as large.
_FIRST_CORE = 100
# HiGHS needs some hundred megabytes for a core of this size.
_LARGEST_CORE = 110_000
# When a channel with this many users changes at the best price, the cost jumps far past the budget. Each of
# its options then deserves a price of its own.
MANY_USERS = 16


def best_selection(candidates: Candidates, best: Incumbent, run: SiteRun, is_whole: bool) -> float:
    """Offers `best` the selection with the least value, and returns a bound on that value.

    `is_whole` says that the site has no other designs, so that each bound on the way is one for the site.
    """
    closed, order = inf, count()
    branches: list[tuple[float, int, Allowed]] = [(0.0, next(order), {})]
    while branches:
        inherited, _, allowed = heappop(branches)
        if is_whole:
            best.raise_bound(min(closed, inherited))
        if inherited >= best.ceiling:
            return min(closed, inherited)
        relaxation = Relaxation(candidates, best.goal, allowed, run.poll)
        best.offer(relaxation.within)
        bound = max(inherited, relaxation.bound)
        if is_whole:
            best.raise_bound(min(closed, bound, *(each[0] for each in branches[:1])))
        if bound >= best.ceiling:
            closed = min(closed, bound)
        elif split := _split(candidates, relaxation, allowed):
            for each in split:
                heappush(branches, (bound, next(order), each))
        else:
            closed = min(closed, max(bound, _close_gap(candidates, relaxation, best, run)))
    return closed


def _split(candidates: Candidates, relaxation: Relaxation, allowed: Allowed) -> list[Allowed]:
    within, beyond, sharing = relaxation.within, relaxation.beyond, candidates.sharing
    if within is None or beyond is None:
        return []
    users = sharing.users * (within.options != beyond.options)
    if users.max(initial=0) < max(MANY_USERS, len(sharing.scopes) // 10):
        return []
    channel = int(users.argmax())
    is_it: Bools = np.arange(len(sharing.costs[channel])) == within.options[channel]
    return [{**allowed, channel: is_it}, {**allowed, channel: ~is_it & allowed.get(channel, True)}]


def _close_gap(candidates: Candidates, relaxation: Relaxation, best: Incumbent, run: SiteRun) -> float:
    """Returns a bound for the branch."""
    reduced, hazards = relaxation.reduced_costs(), len(candidates.sharing.scopes)
    places = np.flatnonzero(reduced < best.ceiling - relaxation.bound)
    places = places[np.argsort(reduced[places], kind="stable")]
    bound, size = relaxation.bound, _FIRST_CORE
    while True:
        places = places[relaxation.bound + reduced[places] < best.ceiling]
        core, answer = np.sort(places[: hazards + size]), Answer(None, inf)
        if len(np.unique(candidates.hazards(core))) == hazards:
            program = Program.of(candidates, core, best.goal)
            (answer,) = run.each([partial(program.solve, best.tolerance(bound), run.seconds_left)])
        if answer.places is not None:
            best.offer(candidates.selection(answer.places))
        outside = np.delete(reduced, core).min(initial=inf)
        bound = max(bound, min(answer.bound, relaxation.bound + outside))
        if bound >= best.ceiling or len(core) == len(places) or size >= _LARGEST_CORE:
            return bound
        size *= 4
