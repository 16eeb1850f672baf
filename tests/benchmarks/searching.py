"""The speed, memory and quality of the searches. Each function gives a Markdown table."""

from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import ildsl
from ildsl.resources import shipped
from tests.benchmarks.generator import plant, sil_plant
from tests.benchmarks.timing import optimized, python, table
from tests.plants import example
from tests.search.paper_runs import OPTIMA, RUNS

_MEASURED = "Result", "Time / floor", "MB"
_SHARED = Path(__file__).parents[3] / "shared" / "benchmarks"


def paper_runs():
    rows = []
    for name, printed in RUNS.items():
        for budget, total in printed.items():
            run = optimized(shipped("specs") / f"{name}.ilk", "--budget", budget)
            rows.append(
                (f"`{name}`", f"{budget:,}", f"{total:,.1f}", f"{run.result['total']:,.1f}", *run.cells)
            )
    return table(("Spec", "Budget", "Printed total", "Our total", *_MEASURED), rows)


def _pymoo(spec, seed):
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling
    from pymoo.optimize import minimize

    compiled = ildsl.compile(spec)

    class Interlock(Problem):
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
    for seed in range(5):
        for name, search in searches.items():
            start = perf_counter()
            totals.setdefault(name, []).append(search(seed))
            times.setdefault(name, []).append(perf_counter() - start)
    peer = median(next(iter(times.values())))
    rows = ((name, _excess(totals[name], optimum), f"{peer / median(times[name]):.1f}") for name in searches)
    return table(("Method", "Above the optimum, seeds 0 to 4", "Speed / pymoo's"), rows)


def genetic_seeds():
    rows = []
    for name in OPTIMA:
        totals = [ildsl.optimize(example(name), method="ga", seed=seed).total for seed in range(10)]
        rows.append((f"`{name}`", _excess(totals, ildsl.optimize(example(name)).total)))
    return table(("Spec", "`ga` above the optimum, seeds 0 to 9"), rows)


def _generated(text):
    with TemporaryDirectory() as folder:
        Path(folder, "plant.ilk").write_text(text, encoding="utf-8")
        return optimized(Path(folder, "plant.ilk"), repeats=1)


def named_plants():
    """The starter's target is 3 times the floor and 150 MB, since it is every user's first run."""
    paths = [shipped("specs") / f"{name}.ilk" for name in ("starter", "hipps", "fired_heater")]
    paths += sorted(_SHARED.glob("*.ilk"))
    return table(("Spec", *_MEASURED), ((f"`{path.stem}`", *optimized(path).cells) for path in paths))


def growth():
    shapes = {
        plant: [
            (1, 4, 2),
            (1, 8, 2),
            (1, 10, 2),
            (1, 12, 2),
            (2, 4, 2),
            (3, 3, 2),
            (5, 2, 2),
            (8, 3, 2),
            (8, 12, 8),
        ],
        sil_plant: [(1, 2, 2), (1, 4, 2), (1, 6, 2), (2, 3, 2), (3, 3, 2)],
    }
    rows = []
    for make, sizes in shapes.items():
        for size in sizes:
            runs = [_generated(make(*size, seed=seed)) for seed in range(3)]
            proofs = ", ".join(dict.fromkeys(run.proof for run in runs))
            floors = sorted(run.floors for run in runs)
            times, memory = (
                f"{floors[0]:.1f} to {floors[-1]:.1f}",
                f"{max(run.megabytes for run in runs):.0f}",
            )
            rows.append(("SIL 3" if make is sil_plant else "None", *size, proofs, times, memory))
    return table(("Requirement", "Layers", "Sensors", "Valves", *_MEASURED), rows)


def binding_requirements():
    rows = []
    for name in OPTIMA:
        spec = example(name).with_budget(None)
        layers = ildsl.optimize(spec).to_dict()["layers"]
        strict = replace(spec.layers[0], max_pfd=layers[0]["pfd_avg"] / 2)
        result = ildsl.optimize(replace(spec, layers=(strict, *spec.layers[1:])))
        rows.append(
            (f"`{name}`", f"gap {100 * result.gap:.2g} %" if result.status == "feasible" else result.status)
        )
    return table(("Spec", "Result with `max_pfd` at half its optimum's PFDavg"), rows)


def site():
    seconds = {}
    for count in (20, 200):
        with TemporaryDirectory() as folder:
            for index in range(count):
                Path(folder, f"{index}.ilk").write_text(plant(1, 3, 2, seed=index % 20), encoding="utf-8")
            for jobs in (1, 2):
                seconds[count, jobs] = python("-m", "ildsl", "optimize", folder, "--jobs", jobs).seconds
    rows = [
        (count, *(f"{seconds[count, jobs] / seconds[20, 1]:.1f}" for jobs in (1, 2))) for count in (20, 200)
    ]
    return table(("Specs", "Time with `--jobs 1`", "With `--jobs 2`"), rows)


def largest():
    sizes = (1, 12, 8), (8, 12, 8)
    rows = ((*size, *_generated(plant(*size, largest=True)).cells) for size in sizes)
    return table(("Layers", "Sensors", "Valves", *_MEASURED), rows)
