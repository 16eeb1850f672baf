"""How near the genetic algorithms come to the proved optimum, and two other tools beside them."""

from functools import partial
from itertools import pairwise, product
from statistics import median
from time import perf_counter

import ildsl
from ildsl.compiler.problem import Problem
from ildsl.search.driver import solve
from tests.benchmarks.generator import pressed_plant
from tests.benchmarks.timing import table
from tests.plants import block, example
from tests.search.paper_runs import RUNS


def _pymoo(spec, seed):
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core import problem as theirs
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling
    from pymoo.optimize import minimize

    compiled = ildsl.compile(spec)

    class Interlock(theirs.Problem):
        def _evaluate(self, bits, out, *_, **__):
            out["F"] = compiled.fitness(bits)

    algorithm = GA(180, BinaryRandomSampling(), crossover=TwoPointCrossover(), mutation=BitflipMutation())
    problem = Interlock(n_var=compiled.template.bits, n_obj=1, xl=0, xu=1, vtype=bool)
    found = minimize(problem, algorithm, ("n_gen", 500), seed=seed).X
    result = ildsl.evaluate(compiled.decode(found))
    return result.total if result.acceptable else None


def _excess(totals, optimum):
    found = sorted(100 * max(total / optimum - 1, 0) for total in totals if total)
    missing = f", no design in {len(totals) - len(found)}" * (len(found) < len(totals))
    return f"{found[0]:.2f} % to {found[-1]:.2f} %{missing}"


def methods():
    spec = example("example2_refrigeration")
    searches = {"pymoo's GA, 180 x 500": lambda seed: _pymoo(spec, seed)}
    for name in ("paper", "ga", "exact", "auto"):
        searches[f"`{name}`"] = lambda seed, name=name: ildsl.optimize(spec, method=name, seed=seed).total
    optimum, times, totals = ildsl.optimize(spec).total, {}, {}
    for seed in range(3):
        for name, search in searches.items():
            start = perf_counter()
            totals.setdefault(name, []).append(search(seed))
            times.setdefault(name, []).append(perf_counter() - start)
    peer = median(next(iter(times.values())))
    rows = ((name, _excess(totals[name], optimum), f"{peer / median(times[name]):.1f}") for name in searches)
    return table(("Method", "Above the optimum, seeds 0 to 2", "Speed / pymoo's"), rows)


def genetic_seeds():
    rows = []
    for name, budgets in RUNS.items():
        ratios, known = [], None
        for budget in budgets:
            problem = Problem(example(name).with_budget(budget), reuse=known)
            optimum, known = solve(problem).total, problem.known
            ratios += [solve(problem, method="ga", seed=seed).total / optimum for seed in range(20)]
        rows.append((f"`{name}`", len(ratios), sum(each <= 1.001 for each in ratios), _excess(ratios, 1)))
    return table(("Spec", "Searches", "Within 0.1 %", "Above the optimum"), rows)


def generated_plants():
    """Of 24 with one layer and four small ones with two, those that are proved optimal in 5 s. pymoo gets a few."""
    ratios = {}
    for layers, seed in [*product([1], range(24)), *product([2], (0, 4, 5, 8))]:
        spec = ildsl.loads(pressed_plant(layers, seed))
        start, best = perf_counter(), solve(ildsl.compile(spec), time_limit=5, explains=False)
        if best.status != "optimal":
            continue
        searches = {"`ga`": lambda spec=spec: ildsl.optimize(spec, method="ga").total}
        if layers == 1 and seed < 12:
            searches["pymoo's GA, 180 x 500"] = partial(_pymoo, spec, 0)
        ours = perf_counter() - start
        for name, search in searches.items():
            start, total = perf_counter(), search()
            ratios.setdefault((name, layers), []).append(
                (total and total / best.total, (perf_counter() - start) / ours)
            )
    rows = []
    for (name, layers), runs in ratios.items():
        totals, times = zip(*runs, strict=True)
        near = sum(bool(each and each <= 1.01) for each in totals)
        rows.append((name, layers, len(runs), near, _excess(totals, 1), f"{median(times):.1f}"))
    return table(
        ("Method", "Layers", "Plants", "Within 1 %", "Above the optimum", "Time / the proof's"), rows
    )


# Four units in series: failures a year, and the cost of a test.
_UNITS = {"A": (0.002, 300), "B": (0.0006, 170), "C": (0.005, 900), "D": (0.011, 4000)}
_MONTHS = 3, 6, 12, 24, 36, 48


def _our_intervals(limit):
    text = block('plant "Series"', life="12 yr", interest="0 %", demand_rate="0.1 /yr", accident_cost="0 USD")
    channels, free = [], {"purchase_cost": "0 USD", "repair_cost": "0 USD"}
    for (tag, (rate, cost)), role in zip(_UNITS.items(), ("measure", "measure", "trip", "trip"), strict=True):
        perfect = {"mttr": "0 h", "proof_test_coverage": "100 %"}
        text += block(
            f"part {tag}_kind", lambda_du=f"{rate} /yr", inspection_cost=f"{cost} USD", **perfect, **free
        )
        channels.append(
            block(f"{role} {tag}: {tag}_kind", inspect_every=" | ".join(map(str, _MONTHS)) + " mo")
        )
    text += block("layer series", *channels, alarm="all", shutdown="all", trip_cost="0 USD", max_pfd=limit)
    return [
        round(12 * each.inspect_every) for each in ildsl.optimize(ildsl.loads(text)).design.layers[0].options
    ]


def _their_intervals(limit):
    from repyability import RepairableRBD
    from surpyval import Exponential

    units = {
        tag: {
            "reliability": Exponential.from_params([rate / 12]),
            "repairability": "instant",
            "inspection": {"interval": 12, "cost": cost},
        }
        for tag, (rate, cost) in _UNITS.items()
    }
    diagram = RepairableRBD(list(pairwise(["start", *_UNITS, "end"])), units)
    plan = diagram.optimal_inspection_intervals(allowed=_MONTHS, min_availability=1 - limit)
    return [round(plan.intervals[tag]) for tag in _UNITS]


def intervals():
    """The cheapest tests under a limit on PFDavg. The first round, which imports, is not shown."""
    rows = []
    for limit in (0.03, 0.004, 0.008, 0.016):
        start, ours = perf_counter(), _our_intervals(limit)
        middle, theirs = perf_counter(), _their_intervals(limit)
        speed = (perf_counter() - middle) / (middle - start)
        rows.append((limit, *(", ".join(map(str, each)) for each in (ours, theirs)), f"{speed:.1f}"))
    return table(("`max_pfd`", "Our intervals, in months", "RePyability's", "Its time / ours"), rows[1:])
