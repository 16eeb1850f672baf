"""Minimizes a sum of tables over discrete variables, by bucket elimination.

A bucket that would grow too large is split into mini-buckets, each with its own copy of the variable. The
minimum and the margins are then lower bounds, and the assignment is only a good guess.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf, prod

import numpy as np

from ildsl.model.arrays import Floats, Ints
from ildsl.search.site.sharing import Scope

# A table of this size takes about a millisecond, and the search for a price builds each some twenty times.
MOST_CELLS = 250_000
# Well within NumPy's limit.
MOST_AXES = 32


@dataclass(eq=False)
class Table:
    """`values` has an axis for each variable of `scope`, which rises. Infinity forbids a combination."""

    scope: Scope
    values: Floats


@dataclass(eq=False)
class _Bucket:
    """`least` is the sum of `tables` over `scope`, with the first variable at its best."""

    scope: Scope
    tables: list[Table]
    least: Table


class Elimination:
    """Each variable must stand in some table. They are eliminated in rising order."""

    def __init__(self, sizes: Sequence[int], tables: Sequence[Table]) -> None:
        self._sizes, self._tables = sizes, tables
        self._waiting: list[list[Table]] = [[] for _ in sizes]
        self._constants: list[Table] = []
        self._buckets: list[_Bucket] = []
        for table in tables:
            self._file(table)
        for waiting in self._waiting:
            for scope, part in self._partition(waiting):
                least = Table(scope[1:], self._sum(part, scope).min(axis=0))
                self._buckets.append(_Bucket(scope, part, least))
                self._file(least)
        self.minimum = float(sum(each.values for each in self._constants))

    def assignment(self) -> Ints:
        chosen = np.zeros(len(self._sizes), dtype=np.int64)
        for variable in reversed(range(len(chosen))):
            rows = (each.values[:, *chosen[list(each.scope[1:])]] for each in self._waiting[variable])
            chosen[variable] = np.argmin(sum(rows))
        return chosen

    def margins(self) -> list[Floats]:
        """For each cell of each given table, how far above the (finite) minimum the sum is at best, with it."""
        above = {each: np.zeros(()) for each in self._constants}
        for bucket in reversed(self._buckets):
            least = np.where(bucket.least.values < inf, bucket.least.values, 0)
            joint = self._sum(bucket.tables, bucket.scope) - least + above.pop(bucket.least)
            for table in bucket.tables:
                others = tuple(axis for axis, each in enumerate(bucket.scope) if each not in table.scope)
                above[table] = joint.min(axis=others)
        return [above[table] for table in self._tables]

    def conflicts(self) -> Iterator[Scope]:
        """The variables of each bucket that is the first to allow nothing."""
        hopeless: set[Table] = set()
        for bucket in self._buckets:
            if bucket.least.values.min() == inf:
                yield from [bucket.scope] * hopeless.isdisjoint(bucket.tables)
                hopeless.add(bucket.least)

    def _file(self, table: Table) -> None:
        (self._waiting[table.scope[0]] if table.scope else self._constants).append(table)

    def _partition(self, tables: Sequence[Table]) -> list[tuple[Scope, list[Table]]]:
        parts: list[tuple[set[int], list[Table]]] = []
        for table in tables:
            part = next((part for part in parts if self._fits(part[0].union(table.scope))), None)
            if part is None:
                parts.append(part := (set(), []))
            part[0].update(table.scope)
            part[1].append(table)
        return [(tuple(sorted(scope)), members) for scope, members in parts]

    def _fits(self, scope: set[int]) -> bool:
        return len(scope) <= MOST_AXES and prod(self._sizes[each] for each in scope) <= MOST_CELLS

    def _sum(self, tables: Sequence[Table], scope: Scope) -> Floats:
        total = np.zeros([self._sizes[each] for each in scope])
        for table in tables:
            total += table.values.reshape([self._sizes[each] if each in table.scope else 1 for each in scope])
        return total
