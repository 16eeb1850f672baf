"""The logics worth trying on hardware that has been chosen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ildsl.model.arrays import Bools, Floats, Ints
from ildsl.model.batch import Side, through
from ildsl.model.logic import pattern_chances
from ildsl.search.genome import evidence
from ildsl.spec.logic import AUTO

# Five channels have 7,579 monotone logics; six have nearly eight million.
_MOST_LISTED = 5


@dataclass(frozen=True)
class Menu:
    """Figures as [row, logic]. `table` gives the truth tables of chosen cells.

    A menu that is not `real` holds bounds on logics that are not listed, with the table most tolerant of faults.
    """

    spurious: Floats
    missed: Floats
    valid: Bools
    table: Callable[[Ints, Ints], Bools]
    real: bool = True

    def floors(self) -> tuple[Floats, Floats]:
        """The lowest of each figure that a row's logics reach."""
        return np.where(self.valid, self.spurious, 1).min(axis=1), np.where(self.valid, self.missed, 1).min(
            axis=1
        )


@cache
def monotone_tables(size: int) -> tuple[Bools, Ints]:
    """Every monotone, non-constant table, and the pattern of the channels that each depends on."""
    tables = np.array([[False], [True]])
    for _ in range(size):
        quiet, signal = np.nonzero((tables[:, None] <= tables).all(axis=2))
        tables = np.hstack([tables[quiet], tables[signal]])
    tables = tables[~tables[:, 0] & tables[:, -1]]
    flipped = np.arange(1 << size)[:, None] ^ (1 << np.arange(size))
    return tables, (tables[:, flipped] != tables[:, :, None]).any(axis=1) @ (1 << np.arange(size))


@dataclass(frozen=True)
class Logics:
    """One of a side's alternative logics.

    `constrained` says that a requirement may favour a logic that no price would, and `perverse` that the
    total may fall with both figures.
    """

    side: Side
    index: int
    constrained: bool
    perverse: bool

    @property
    def _is_free(self) -> bool:
        return self.side.logics[self.index] == AUTO and self.side.size > 1

    def width(self, options: Sequence[Ints]) -> int:
        """The most cells that a row of the menus takes, for hardware from these options."""
        pairs = zip(self.side.tables, options, strict=True)
        misleading = any(
            (t.figures.fail_safe + t.figures.fail_dangerous >= 1)[n[n > 0]].any() for t, n in pairs
        )
        if (
            self._is_free
            and self.side.size <= _MOST_LISTED
            and (self.constrained or self.perverse or misleading)
        ):
            return len(monotone_tables(self.side.size)[0])
        return 1 << self.side.size

    def menus(self, picks: Ints) -> list[Menu]:
        fail_safe, fail_dangerous, _ = self.side.gather(picks)
        chances = pattern_chances(fail_safe, fail_dangerous)
        fixed = self.side.rows(picks, np.full(len(picks), self.index)).table
        if not self._is_free:
            spurious, missed = through(fixed, *chances)
            return [Menu(spurious[:, None], missed[:, None], np.array(True), lambda rows, _: fixed[rows])]

        installed = self.side.installed(picks)
        misleading = ((fail_safe + fail_dangerous >= 1) & (picks > 0)).any(axis=1, keepdims=True)
        tests = self._tests(picks, installed, evidence(fail_safe, fail_dangerous), chances)
        unproved = misleading | (self.constrained or self.perverse)
        if not unproved.any():
            return [tests]
        if self.side.size <= _MOST_LISTED:
            tables, used = monotone_tables(self.side.size)
            valid = unproved & (used & ~installed[:, None] == 0)
            listed = Menu(
                chances[0] @ tables.T, chances[1] @ ~tables.T, valid, lambda _, cells: tables[cells]
            )
            return [listed] if unproved.all() else [tests, listed]

        # Beyond the tests lie the two constants, the worst logic for both figures, and those that a requirement needs.
        loudest, deafest = (
            np.where(tests.valid, tests.spurious, 0).max(axis=1),
            np.where(tests.valid, tests.missed, 0).max(axis=1),
        )
        spurious = np.column_stack([tests.spurious, np.zeros(len(picks)), np.ones(len(picks)), loudest])
        missed = np.column_stack([tests.missed, np.ones(len(picks)), np.zeros(len(picks)), deafest])
        worst = np.full(len(picks), self.perverse)
        valid = np.column_stack([tests.valid & self.constrained, misleading, misleading, worst])
        return [tests, Menu(spurious, missed, valid, lambda rows, _: fixed[rows], real=False)]

    def _tests(self, picks: Ints, installed: Ints, ratios: Floats, chances: tuple[Floats, Floats]) -> Menu:
        """Likelihood-ratio tests at every threshold. Ties go to the fuller pattern, which keeps them monotone."""
        order = np.argsort(ratios, axis=1, kind="stable")[:, ::-1]
        no_demand, demand = (np.take_along_axis(each, order, axis=1) for each in chances)
        spurious = np.cumsum(no_demand, axis=1)[:, :-1]
        missed = np.cumsum(demand[:, ::-1], axis=1)[:, -2::-1]

        def table(rows: Ints, cells: Ints) -> Bools:
            free = np.zeros((len(rows), order.shape[1]), dtype=bool)
            np.put_along_axis(free, order[rows], np.arange(order.shape[1]) <= cells[:, None], axis=1)
            return self.side.rows(picks[rows], np.full(len(rows), self.index), free).table

        return Menu(spurious, missed, order[:, :-1] & ~installed[:, None] == 0, table)
