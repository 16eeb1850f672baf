"""The genetic algorithm: ranked mating, local search on the elite, and restarts."""

from math import ceil

import numpy as np

from ildsl.compiler.fitness import Scores
from ildsl.model.arrays import Ints
from ildsl.search.effort import Genetics
from ildsl.search.genome import Genome
from ildsl.search.run import Run

_PATIENCE = 12
# The safest designs at these weights of a spurious signal are among the first, so that some meet the requirements.
_TRIP_WEIGHTS = (0, 1e-3, 0.03, 1)
_NEIGHBOURS = 1200
_WORK_PER_START = 600_000_000


def ranked_roulette(pool: int, count: int, random: np.random.Generator) -> Ints:
    """Draws among the best `pool` with chances that fall in a straight line from first to last."""
    weights = np.arange(pool, 0, -1)
    return random.choice(pool, size=count, p=weights / weights.sum())


class Evolution:
    def __init__(self, run: Run, genome: Genome, seed: int, genetics: Genetics, starts: int) -> None:
        self.run, self.genome, self.random = run, genome, np.random.default_rng(seed)
        self.population = genetics.population or 96
        self.generations = genetics.generations or 80 * starts
        self.pool = max(round((genetics.selection_rate or 0.5) * self.population), 2)
        self.mating_rate = 0.9 if genetics.mating_rate is None else genetics.mating_rate
        genes = max(len(self.genome.open), 1)
        self.mutation_rate = (
            min(1.2 / genes, 0.4) if genetics.mutation_rate is None else genetics.mutation_rate
        )
        self.starts, self.start, self.work = starts, 0, 0

    @property
    def _has_work(self) -> bool:
        return self.work < _WORK_PER_START * self.starts

    def evolve(self) -> None:
        """Each start runs until it stalls. The last one begins with the winners of the others."""
        winners, safest = [self.genome.cheapest], [self.genome.safest(weight) for weight in _TRIP_WEIGHTS]
        for start in range(self.starts):
            self.start = start
            columns = range(len(self.genome.choices))
            genes = np.stack([self.genome.draw(c, self.population, self.random) for c in columns], axis=1)
            seeds = np.array([*(winners[::-1] if start == self.starts - 1 else winners[:1]), *safest])[
                : self.population
            ]
            genes[: len(seeds)] = seeds
            winners.append(self._converge(genes))
            if not self._has_work or len(self.run.history) >= self.generations:
                break

    def _converge(self, genes: Ints) -> Ints:
        scores, stalled = self._score(genes), 0
        self.run.history.append(self.run.total)
        while len(self.run.history) < self.generations and self._has_work:
            before = scores.excess.min(), scores.total[scores.ranking()[0]]
            genes, scores = self._survivors(genes, scores, self._children(genes[scores.ranking()]))
            stalled = 0 if (scores.excess[0], scores.total[0]) < before else stalled + 1
            if stalled == _PATIENCE // 2 or len(self.run.history) % _PATIENCE == 1:
                genes, scores = self._survivors(genes, scores, self.climb(genes[0])[None])
            self.run.history.append(self.run.total)
            if stalled >= _PATIENCE:
                break
        return np.asarray(genes[scores.ranking()[0]])

    def _children(self, ranked: Ints) -> Ints:
        pool, count = min(self.pool, len(ranked)), self.population
        mothers, fathers = (ranked[ranked_roulette(pool, count, self.random)] for _ in range(2))
        crossed = (self.random.random((count, 1)) < self.mating_rate) & (
            self.random.random(mothers.shape) < 0.5
        )
        children = np.where(crossed, fathers, mothers)
        for column in self.genome.open:
            rows = np.flatnonzero(self.random.random(count) < self.mutation_rate)
            leaps, steps = rows[: len(rows) // 3], rows[len(rows) // 3 :]
            children[leaps, column] = self.genome.draw(column, len(leaps), self.random)
            children[steps, column] = self.genome.step(column, children[steps, column], self.random)
        return children

    def _survivors(self, genes: Ints, scores: Scores, children: Ints) -> tuple[Ints, Scores]:
        """The best of parents and children, best first. Twins are dropped, or one would soon be all."""
        is_full = len(genes) >= self.population and not scores.excess.any()
        new = self._score(children, scores.total.max() if is_full else None)
        both = Scores(np.append(scores.total, new.total), np.append(scores.excess, new.excess))
        order = both.ranking()
        distinct = (np.diff(both.total[order], prepend=-1) != 0) | (
            np.diff(both.excess[order], prepend=-1) != 0
        )
        kept = order[distinct][: self.population]
        return np.concatenate([genes, children])[kept], Scores(both.total[kept], both.excess[kept])

    def climb(self, genes: Ints) -> Ints:
        """Local search: tries single changes, then the best of each column added one after another."""
        while self._has_work and self.genome.open:
            trials, columns = self._neighbours(genes)
            own = self._score(genes[None])
            order = self._score(trials, None if own.excess[0] else own.total[0] * (1 + 1e-9)).ranking()
            better = order[: np.flatnonzero(order == 0)[0]]
            if not len(better):
                break
            better = better[np.sort(np.unique(columns[better], return_index=True)[1])]
            stacked = np.tile(genes, (len(better), 1))
            for first, row in enumerate(better):
                stacked[first:, columns[row]] = trials[row, columns[row]]
            genes = stacked[self._score(stacked).ranking()[0]]
        return genes

    def _neighbours(self, genes: Ints) -> tuple[Ints, Ints]:
        """The design itself, then designs that differ from it in one column, with that column."""
        affordable = min(_NEIGHBOURS, _WORK_PER_START // 200 // self.run.problem.judge.work)
        each = max(ceil(affordable / len(self.genome.open)), 4)
        values, columns = [genes[:1]], [np.zeros(1, dtype=np.int64)]
        for column in self.genome.open:
            choices = self.genome.choices[column]
            leaps = choices if len(choices) <= each else self.genome.draw(column, each, self.random)
            steps = self.genome.step(column, np.full(min(each, 40), genes[column]), self.random)
            values.append(np.setdiff1d(np.append(leaps, steps), genes[column]))
            columns.append(np.full(len(values[-1]), column))
        changed = np.concatenate(columns)
        trials = np.tile(genes, (len(changed), 1))
        trials[np.arange(len(changed)), changed] = np.concatenate(values)
        return trials, changed

    def _score(self, genes: Ints, to_beat: float | None = None) -> Scores:
        self.work += self.run.problem.judge.work * len(genes)
        done = max(self.work / _WORK_PER_START, self.start) / self.starts
        return self.run.offer_in_parts(genes, self.genome.express, "evolving", done, to_beat)
