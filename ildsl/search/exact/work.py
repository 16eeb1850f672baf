"""Counts the work of a proof in array cells, so that it ends at the same point on any machine."""

from collections.abc import Iterator
from math import inf

from ildsl.search.exact import rules
from ildsl.search.run import Run

# Some tens of seconds.
WORK_LIMIT = 12_000_000_000
# What a round of array calls costs however small the arrays are.
_OVERHEAD = 30_000
# An array of this size stays in the processor's cache.
_CELLS_AT_ONCE = 400_000
# Keeps memory to a few hundred megabytes.
_MOST_CELLS_KEPT = 12_000_000


class OutOfWorkError(Exception):
    """This pass would take more than its allowance of work or of memory."""


class Work:
    def __init__(self, run: Run) -> None:
        self._run, self.rules = run, rules.ENABLED
        # A user who sets a time limit means it in place of ours.
        self.limit = WORK_LIMIT if run.deadline == inf else inf
        self.used, self._stop_at = 0.0, self.limit

    def allow(self, cells: float) -> None:
        """So many from now on, within the limit."""
        self._stop_at = min(self.used + cells, self.limit)

    def spend(self, cells: float) -> None:
        """Also where the time limit and Ctrl-C take effect."""
        self.used += cells + _OVERHEAD
        self._run.report("proving", self.used / WORK_LIMIT)
        if self.used > self._stop_at:
            raise OutOfWorkError

    def keep(self, cells: float) -> None:
        if cells > _MOST_CELLS_KEPT:
            raise OutOfWorkError

    def parts(self, count: int, width: int, passes: float = 1) -> Iterator[slice]:
        """Slices of `count` rows, each `width` cells wide and gone over `passes` times."""
        step = max(_CELLS_AT_ONCE // max(width, 1), 1)
        for start in range(0, count, step):
            self.spend(min(step, count - start) * width * passes)
            yield slice(start, start + step)
