"""Local search: changes one gene of a design, or two that make up for each other at a limit."""

from collections.abc import Callable
from math import ceil
from typing import NamedTuple

import numpy as np

from ildsl.compiler.fitness import Scores
from ildsl.model.arrays import Ints
from ildsl.search.genome import Genome
from ildsl.search.pareto import staircase

# A step tries about so many single changes and so many pairs, or fewer if they would take more than this work.
_MOST_CHANGES, _MOST_PAIRS, _WORK_PER_STEP = 800, 300, 20_000_000


class _Changes(NamedTuple):
    """The first leaves the design as it is."""

    columns: Ints
    values: Ints


class LocalSearch:
    def __init__(
        self,
        genome: Genome,
        score: Callable[[Ints], Scores],
        random: np.random.Generator,
        may_go_on: Callable[[], bool],
    ) -> None:
        self._genome, self._score, self._random, self._may_go_on = genome, score, random, may_go_on
        self._affordable = _WORK_PER_STEP // genome.problem.judge.work + 1

    def climb(self, genes: Ints) -> Ints:
        while self._may_go_on() and self._genome.open:
            changes = self._changes(genes)
            singles = _applied(genes, changes, np.arange(len(changes.values))[:, None])
            scores = self._score(singles)
            trials = np.vstack([genes, _stacked(genes, changes, scores), self._pairs(genes, changes, scores)])
            if not (best := self._score(trials).ranking()[0]):
                break
            genes = trials[best]
        return genes

    def _changes(self, genes: Ints) -> _Changes:
        genome = self._genome
        each = max(ceil(min(_MOST_CHANGES, self._affordable) / len(genome.open)), 4)
        values, columns = [genes[:1]], [np.zeros(1, dtype=np.int64)]
        for column in genome.open:
            choices = genome.choices[column]
            leaps = choices if len(choices) <= each else genome.draw(column, each, self._random)
            steps = genome.step(column, np.full(min(each, 40), genes[column]), self._random)
            values.append(np.setdiff1d(np.append(leaps, steps), genes[column]))
            columns.append(np.full(len(values[-1]), column))
        return _Changes(np.concatenate(columns), np.concatenate(values))

    def _pairs(self, genes: Ints, changes: _Changes, scores: Scores) -> Ints:
        """Those that would gain most within the limits, if the effects of two changes added up."""
        gains, effects = scores.total - scores.total[0], scores.loads - scores.loads[0]
        useful = [np.zeros(0, dtype=np.int64)]
        for column in self._genome.open:
            rows = np.flatnonzero(changes.columns == column)
            binding = (scores.loads[rows] > 0).any(axis=0) | (scores.loads[0] > -0.3)
            useful += [rows[staircase(gains[rows], each)] for each in effects[rows].T[binding]]
        rows = self._random.permutation(np.unique(np.concatenate(useful)))[:_MOST_PAIRS]
        first, second = (rows[each] for each in np.triu_indices(len(rows), 1))
        gain = gains[first] + gains[second]
        excess = np.maximum(scores.loads[first] + effects[second], 0).sum(axis=1)
        kept = np.flatnonzero(
            (changes.columns[first] != changes.columns[second]) & ((gain < 0) | (scores.excess[0] > 0))
        )
        # Half have the most to gain, and half the most room, as the sum is only an estimate.
        count, within = min(_MOST_PAIRS, self._affordable) // 2, kept[excess[kept] == 0]
        room = (scores.loads[first[kept]] + effects[second[kept]]).max(axis=1)
        kept = np.union1d(within[np.argsort(gain[within])[:count]], kept[np.argsort(room)[:count]])
        return _applied(genes, changes, np.column_stack([first[kept], second[kept]]))


def _applied(genes: Ints, changes: _Changes, chosen: Ints) -> Ints:
    """A design for each row of `chosen`, with those changes made."""
    designs = np.tile(genes, (len(chosen), 1))
    designs[np.arange(len(chosen))[:, None], changes.columns[chosen]] = changes.values[chosen]
    return designs


def _stacked(genes: Ints, changes: _Changes, scores: Scores) -> Ints:
    """The best change, then with it the best in another column, and so on while each alone is a gain."""
    order = scores.ranking()
    better = order[: np.flatnonzero(order == 0)[0]]
    better = better[np.sort(np.unique(changes.columns[better], return_index=True)[1])]
    chosen = np.where(np.tri(len(better), dtype=bool), better, better[:1])
    return _applied(genes, changes, chosen)
