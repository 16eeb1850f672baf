"""Numbers the shared channels of a site, and the cases that their options make for each hazard.

A hazard's scope is the shared channels that it uses, and a case is one option for each. Given its case, nothing
but the budget ties a hazard to the others.
"""

from collections.abc import Mapping, Sequence
from math import prod

import numpy as np

from ildsl.model.arrays import Floats, Ints
from ildsl.spec.site import Site

Scope = tuple[int, ...]


def scopes_of(site: Site) -> tuple[list[str], list[Scope]]:
    """The shared tags, and each hazard's scope in rising order.

    Those that meet the fewest others come first, which is a good order to eliminate them in.
    """
    used = [[tag for tag in hazard.channels if tag in site.shared] for hazard in site.hazards]
    meets = {tag: {other for each in users for other in used[each]} for tag, users in site.shared.items()}
    tags = sorted(meets, key=lambda tag: len(meets[tag]))
    places = {tag: place for place, tag in enumerate(tags)}
    return tags, [tuple(sorted(places[tag] for tag in each)) for each in used]


def case_costs(costs: Sequence[Floats]) -> Floats:
    """What the shared channels of a scope cost in each case. The last channel's option changes fastest."""
    total = np.zeros(1)
    for each in costs:
        total = np.add.outer(total, each).ravel()
    return total


class Sharing:
    """`costs` has those of each shared channel's options. The site's cases are numbered hazard by hazard.

    Hazards with one scope add up case by case, into the cells of one table.
    """

    def __init__(self, scopes: Sequence[Scope], costs: Mapping[int, Floats]) -> None:
        self.scopes, self.costs = scopes, [costs[channel] for channel in range(len(costs))]
        self.shapes = {scope: tuple(len(costs[channel]) for channel in scope) for scope in scopes}
        self.cells: dict[Scope, slice] = {}
        self.cell_count = 0
        for scope, shape in self.shapes.items():
            self.cells[scope] = slice(self.cell_count, self.cell_count + prod(shape))
            self.cell_count += prod(shape)
        cells = [np.arange(self.cells[scope].start, self.cells[scope].stop) for scope in scopes]
        self.cell_of_case: Ints = np.concatenate(cells)
        self.first_case: Ints = np.cumsum([0, *map(len, cells)])
        self.users: list[list[int]] = [[] for _ in self.costs]
        for hazard, scope in enumerate(scopes):
            for channel in scope:
                self.users[channel].append(hazard)

    def cases(self, options: Ints) -> Ints:
        """Each hazard's, given an option for every shared channel."""
        within = dict.fromkeys(self.shapes, 0)
        for scope, shape in self.shapes.items():
            for channel, size in zip(scope, shape, strict=True):
                within[scope] = within[scope] * size + int(options[channel])
        return self.first_case[:-1] + np.array([within[scope] for scope in self.scopes], dtype=np.int64)

    def options(self, hazard: int, cases: Ints) -> tuple[Ints, ...]:
        """For each channel of the hazard's scope, its option in each of `cases`."""
        shape = self.shapes[self.scopes[hazard]]
        return np.unravel_index(cases - self.first_case[hazard], shape) if shape else ()
