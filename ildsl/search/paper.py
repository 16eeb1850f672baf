"""The genetic algorithm of section 5 of Lepar, Wang and Chang (2017), as printed."""

import numpy as np

from ildsl.compiler.template import Template
from ildsl.model.arrays import Bools
from ildsl.search.effort import Genetics
from ildsl.search.genetic import ranked_roulette
from ildsl.search.run import Run

# The paper stops after 10 generations that each gain under 1e-4, between two limits that it does not print.
_TOLERANCE, _QUIET_GENERATIONS = 1e-4, 10
_FEWEST_GENERATIONS, _MOST_GENERATIONS = 100, 500


def _screened(template: Template, count: int, random: np.random.Generator) -> Bools:
    """Random chromosomes with no zero where a count belongs. Redrawing the gene alone gives the same odds."""
    bits = random.random((count, template.bits)) < 0.5
    for gene in template.genes:
        if gene.first:
            values = random.integers(1, 1 << gene.bits, size=(count, 1))
            bits[:, gene.start : gene.start + gene.bits] = values >> np.arange(gene.bits) & 1
    return bits


def evolve(run: Run, seed: int, genetics: Genetics) -> None:
    problem, random = run.problem, np.random.default_rng(seed)
    count, most = genetics.population or 180, genetics.generations or _MOST_GENERATIONS
    pool = max(round((genetics.selection_rate or 0.5) * count), 2)
    mating_rate = 0.9 if genetics.mating_rate is None else genetics.mating_rate
    mutation_rate = 0.1 if genetics.mutation_rate is None else genetics.mutation_rate
    length = problem.template.bits

    bits, quiet, last = _screened(problem.template, count, random), 0, np.inf
    for generation in range(1, most + 1):
        scores = run.offer_in_parts(bits, problem.batch, "evolving", generation / most, is_exact=True)
        order = scores.ranking()
        run.history.append(run.total)
        best = np.inf if run.total is None else run.total
        quiet, last = quiet + 1 if last * (1 - _TOLERANCE) <= best < np.inf else 0, best
        if not length or (generation >= _FEWEST_GENERATIONS and quiet >= _QUIET_GENERATIONS):
            return

        pairs = bits[order][ranked_roulette(pool, count + count % 2, random)].reshape(-1, 2, length)
        mating = random.random(len(pairs)) < mating_rate
        pairs[mating, :, length // 2 :] = pairs[mating, ::-1, length // 2 :]
        children = pairs.reshape(-1, length)[: count - 1]
        mutants = np.flatnonzero(random.random(len(children)) < mutation_rate)
        children[mutants, random.integers(length, size=len(mutants))] ^= True
        bits = np.concatenate([bits[order[:1]], children])
