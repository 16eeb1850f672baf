"""The multiple-choice knapsack over some of the candidates, as an integer program.

A column counts the hazards of a class that take some point, or the shared channels of a class that take some
option. A class holds those that can trade places, like the tanks of a farm: told apart, their orders would swamp
the branch and bound. Each hazard takes one point. The points with some option add up to that option's column,
which bears the channel's cost once.
"""

from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ildsl.model.arrays import Floats, Ints
from ildsl.search.site.pricing import Candidates, Goal


class Program(NamedTuple):
    """To minimize `values` @ x for whole x up to `most`, with matrix @ x = `sums` and `costs` @ x <= `room`.

    `entries` has the matrix as data, rows and columns. A selection's value is `base` above that of its columns.
    """

    values: Floats
    costs: Floats
    most: Floats
    entries: tuple[Floats, tuple[Ints, Ints]]
    sums: Floats
    base: float
    room: float


def _classes(keys: Iterable[tuple[int, Hashable]]) -> list[list[int]]:
    found: dict[Hashable, list[int]] = {}
    for member, key in keys:
        found.setdefault(key, []).append(member)
    return list(found.values())


class Core:
    """`places` rises, and has some of every hazard. A shared channel is open if they give it several options."""

    def __init__(self, candidates: Candidates, places: Ints) -> None:
        self._candidates, sharing = candidates, candidates.sharing
        starts = np.searchsorted(places, candidates.first_row[1:-1])
        self._places = np.split(places, starts)
        options = [
            dict(zip(scope, sharing.options(hazard, candidates.case[own]), strict=True))
            for hazard, (scope, own) in enumerate(zip(sharing.scopes, self._places, strict=True))
        ]
        self._offered = [
            np.unique(np.concatenate([options[hazard][channel] for hazard in users]))
            for channel, users in enumerate(sharing.users)
        ]
        # For each hazard and each of its open channels, the place of each point's option among those offered.
        self._options = [
            {
                at: self._offered[at].searchsorted(each)
                for at, each in own.items()
                if len(self._offered[at]) > 1
            }
            for own in options
        ]
        fingerprints = [
            b"".join(
                each.tobytes() for each in (candidates.cost[own], candidates.loss[own], *options.values())
            )
            for own, options in zip(self._places, self._options, strict=True)
        ]
        self._channels = _classes(self._channel_keys(fingerprints))
        kinds = {channel: kind for kind, members in enumerate(self._channels) for channel in members}
        self._kinds = [tuple(kinds[channel] for channel in options) for options in self._options]
        self._hazards = _classes(enumerate(zip(fingerprints, self._kinds, strict=True)))
        widths = [len(self._places[first]) for first, *_ in self._hazards]
        widths += [len(self._offered[first]) for first, *_ in self._channels]
        self._columns = np.split(np.arange(sum(widths)), np.cumsum(widths)[:-1])

    def _channel_keys(self, fingerprints: list[bytes]) -> Iterator[tuple[int, Hashable]]:
        """Two open channels can trade places if their hazards can, and those have no other open channel."""
        sharing = self._candidates.sharing
        for channel, (users, offered) in enumerate(zip(sharing.users, self._offered, strict=True)):
            if len(offered) > 1:
                key = sharing.costs[channel][offered].tobytes(), *sorted(fingerprints[each] for each in users)
                yield channel, key if all(len(self._options[each]) == 1 for each in users) else channel

    def program(self, goal: Goal) -> Program:
        candidates, costs = self._candidates, self._candidates.sharing.costs
        places = (self._places[first] for first, *_ in self._hazards)
        figures = [
            np.array([goal.weight * candidates.loss[own], 0 * own]) + candidates.cost[own] for own in places
        ]
        figures += [np.tile(costs[first][self._offered[first]], (2, 1)) for first, *_ in self._channels]
        sizes = np.array([*map(len, self._hazards), *map(len, self._channels)], dtype=float)
        # Each choice counts from its least, so that the numbers are differences and not totals.
        least = np.array([each.min(axis=1) for each in figures])
        values, spent = np.hstack([each - low[:, None] for each, low in zip(figures, least, strict=True)])
        settled = sum(
            each[offered[0]] for each, offered in zip(costs, self._offered, strict=True) if len(offered) == 1
        )
        base, paid = (sizes @ least + settled).tolist()

        entries, sums = [], list[int]()
        for members, columns in zip(self._hazards, self._columns, strict=False):
            ones, first = np.ones(len(columns)), members[0]
            entries.append((ones, np.full(len(columns), len(sums)), columns))
            sums.append(len(members))
            for kind, options in zip(self._kinds[first], self._options[first].values(), strict=True):
                theirs = self._columns[len(self._hazards) + kind]
                per_channel = len(members) / len(self._channels[kind])
                entries.append((ones, len(sums) + options, columns))
                entries.append(
                    (np.full(len(theirs), -per_channel), len(sums) + np.arange(len(theirs)), theirs)
                )
                sums += [0] * len(theirs)
        data, row, column = map(np.concatenate, zip(*entries, strict=True))
        most = np.repeat(sizes, list(map(len, self._columns)))
        return Program(
            values, spent, most, (data, (row, column)), np.array(sums, dtype=float), base, goal.budget - paid
        )

    def places(self, counts: Ints) -> Ints:
        """One for each hazard, from a solution of the program."""
        chosen: dict[int, int] = {}
        for members, columns in zip(self._channels, self._columns[len(self._hazards) :], strict=True):
            chosen |= zip(members, np.repeat(np.arange(len(columns)), counts[columns]).tolist(), strict=True)
        found = np.zeros(len(self._places), dtype=np.int64)
        for members, columns in zip(self._hazards, self._columns, strict=False):
            left = counts[columns]
            for hazard in members:
                fits = [left > 0, *(options == chosen[at] for at, options in self._options[hazard].items())]
                point = np.flatnonzero(np.all(fits, axis=0))[0]
                found[hazard] = self._places[hazard][point]
                left[point] -= 1
        return found
