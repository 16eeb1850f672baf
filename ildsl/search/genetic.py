"""The genetic algorithm: ranked mating, local search on the elite, and restarts."""

import numpy as np

from ildsl.compiler.fitness import Scores
from ildsl.model.arrays import Ints
from ildsl.search.effort import Genetics
from ildsl.search.genome import Genome
from ildsl.search.local import LocalSearch
from ildsl.search.run import Run

# A start ends after so many generations without a gain. A lone start has a proof to follow it, and is brief.
# Under a requirement the proof gains more from a good design, and the start is twice as patient.
_PATIENCE, _BRIEF_PATIENCE = 12, 3
# The optimum lies at a limit, so this share of the population is kept for cheaper designs that just miss one.
_NEAR_MISSES = 0.3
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
        self.starts, self.start, self._spent_before = starts, 0, run.problem.judge.spent
        self._patience = _PATIENCE if starts > 1 else _BRIEF_PATIENCE * (1 + run.problem.judge.minds_time)
        self._kicks = range(1, self._patience, 3) if starts > 1 else range(0)
        self.local = LocalSearch(genome, self._score, self.random, lambda: self._has_work)

    @property
    def _work(self) -> int:
        return self.run.problem.judge.spent - self._spent_before

    @property
    def _has_work(self) -> bool:
        return self._work < _WORK_PER_START * self.starts

    def evolve(self) -> None:
        """Each start runs until it stalls. The last one begins with the winners of the others."""
        winners, self._spent_before = list[Ints](), self.run.problem.judge.spent
        for start in range(self.starts):
            self.start = start
            columns = range(len(self.genome.choices))
            genes = np.stack([self.genome.draw(c, self.population, self.random) for c in columns], axis=1)
            # The starts between begin from chance alone, or all would end alike.
            seeds = winners if start == self.starts - 1 else []
            seeds = (
                [*seeds, *self.genome.seeds()] if start in (0, self.starts - 1) else [self.genome.cheapest]
            )
            genes[: len(seeds)] = seeds[: self.population]
            winners.append(self._converge(genes))
            if not self._has_work or len(self.run.history) >= self.generations:
                break

    def _converge(self, genes: Ints) -> Ints:
        scores, stalled, climbed = self._score(genes), 0, None
        self.run.history.append(self.run.total)
        while len(self.run.history) < self.generations and self._has_work and stalled < self._patience:
            before = scores.excess.min(), scores.total[scores.ranking()[0]]
            mates = genes[scores.ranking()] if climbed is None else genes
            genes, scores = self._survivors(genes, scores, self._children(mates))
            if climbed is None or (stalled == self._patience // 2 and (genes[0] != climbed).any()):
                climbed = self.local.climb(genes[0])
                genes, scores = self._survivors(genes, scores, climbed[None])
            elif stalled in self._kicks:
                other = self.local.climb(genes[self.random.integers(len(genes))])
                genes, scores = self._survivors(genes, scores, other[None])
            stalled = 0 if (scores.excess[0], scores.total[0]) < before else stalled + 1
            self.run.history.append(self.run.total)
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
        """The best of parents and children, with the near misses among them. Twins are dropped, or one would be all."""
        both = Scores.joined([scores, self._score(children)])
        order = both.ranking()
        order = order[
            (np.diff(both.total[order], prepend=-1) != 0) | (np.diff(both.excess[order], prepend=-1) != 0)
        ]
        is_near = both.total[order] < both.total[order[0]]
        places = np.where(
            is_near, np.cumsum(is_near) / _NEAR_MISSES, np.cumsum(~is_near) / (1 - _NEAR_MISSES)
        )
        kept = order[np.argsort(places, kind="stable")][: self.population]
        return np.concatenate([genes, children])[kept], both.take(kept)

    def _score(self, genes: Ints) -> Scores:
        done = max(self._work / _WORK_PER_START, self.start) / self.starts
        return self.run.offer_in_parts(genes, self.genome.express, "evolving", done)
