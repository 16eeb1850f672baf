from dataclasses import replace
from functools import partial

import pytest

import ildsl
from ildsl.analysis.sweep import sweep
from tests.benchmarks.generator import plant
from tests.extent import extent
from tests.plants import example, optimized
from tests.search.paper_runs import OPTIMA, RUNS


@pytest.mark.parametrize("name", RUNS)
def test_the_runs_of_the_paper_are_proved(name):
    budgets = sorted(RUNS[name])
    results = sweep(example(name), extent([budgets[0], budgets[-1]], budgets))
    assert results[-1].total == pytest.approx(OPTIMA[name], abs=0.01)
    for result in results:
        budget = result.spec.plant.budget
        assert result.status == "optimal"
        assert result.total * (1 - 1e-6) <= result.lower_bound <= result.total
        assert result.evaluation.equipment_cost <= budget
        # The printed totals for three layers do not follow from their data, and lie below the optimum.
        assert (result.total <= RUNS[name][budget]) == (name != "example4_three_layers")


@pytest.mark.parametrize("name", OPTIMA)
def test_the_exact_search_alone_finds_the_optimum(name):
    result = ildsl.optimize(example(name), method="exact")
    assert (result.status, result.total) == ("optimal", pytest.approx(OPTIMA[name], abs=0.01))


@pytest.mark.parametrize("name", extent(["example1_vessel"], OPTIMA))
def test_the_genetic_algorithm_comes_within_a_thousandth_and_claims_no_proof(name):
    """The benchmarks try seeds 0 to 9."""
    result = ildsl.optimize(example(name), method="ga", seed=list(OPTIMA).index(name))
    assert OPTIMA[name] - 0.01 <= result.total <= OPTIMA[name] * 1.001
    assert (result.status, result.lower_bound) == ("feasible", None)


@pytest.mark.parametrize("method", ["auto", "ga", "paper"])
def test_a_seed_repeats_its_search(method):
    spec, brief = example("example4_two_layers"), ildsl.Genetics(population=20, generations=4)
    first, again, other = (
        ildsl.optimize(spec, method=method, seed=seed, genetics=brief, budget=30_000) for seed in (1, 1, 2)
    )
    assert first.to_dict() == again.to_dict()
    assert first.history == again.history != other.history
    assert len(first.history) == 4


def test_the_method_of_the_paper_improves_on_its_start_and_keeps_its_elite():
    history = ildsl.optimize(example("example1_vessel"), method="paper", seed=1).history
    assert list(history) == sorted(history, reverse=True)
    assert OPTIMA["example1_vessel"] - 0.01 <= history[-1] < history[0]


@pytest.mark.parametrize("method", ["ga", "exact", "paper"])
def test_requirements_bind_every_method(method):
    spec = example("example1_vessel")
    assert optimized("example1_vessel").evaluation.layers[0].safety.pfd_avg > 1e-3
    strict = replace(spec, layers=(replace(spec.layers[0], max_pfd=1e-3),))
    search = partial(ildsl.optimize, method=method, genetics=ildsl.Genetics(population=100, generations=10))
    assert search(strict).evaluation.layers[0].safety.pfd_avg <= 1e-3
    impossible = replace(spec, layers=(replace(spec.layers[0], max_pfd=1e-12),))
    assert search(impossible).design is None


@pytest.mark.parametrize("name", ["starter", "vessel", "hipps", "fired_heater"])
def test_the_realistic_specs_are_proved_with_no_warning(name):
    result = optimized(name)
    assert (result.status, result.acceptable, result.warnings) == ("optimal", True, ())


def test_a_time_limit_leaves_a_design_and_a_true_bound():
    spec = ildsl.loads(plant(2, 2, 1))
    hurried, best = ildsl.optimize(spec, time_limit=1e-6), ildsl.optimize(spec)
    assert (hurried.status, best.status) == ("feasible", "optimal")
    assert hurried.lower_bound <= best.total <= hurried.total


def test_an_interrupt_returns_the_best_design_so_far():
    def interrupt(progress):
        if progress.total:
            raise KeyboardInterrupt

    result = ildsl.optimize(ildsl.loads(plant(3, 3, 2)), progress=interrupt)
    assert (result.interrupted, result.status, result.acceptable) == (True, "feasible", True)


@pytest.mark.parametrize(
    "arguments", [{"method": "best"}, {"budget": -1}, {"budget": float("nan")}, {"time_limit": 0}]
)
def test_bad_arguments_are_refused_by_name(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        ildsl.optimize(example("starter"), **arguments)
