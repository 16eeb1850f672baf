"""The model against the simulation. `python -m tests.analysis.test_simulation N` tries N random designs."""

import sys
from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np
import pytest

import ildsl
from ildsl.analysis.simulation.estimates import Tally
from ildsl.analysis.simulation.verdicts import simulate
from tests.checker.support import spec
from tests.plants import best_of, random_evaluation

PROOF_TESTED = (
    "maintenance = proof_tested; lambda_du = 0.06 /yr; lambda_dd = 1 /yr; lambda_s = 0.2 /yr; mttr = 3 d; "
    "beta = 10 %; proof_test_coverage = 85 %; partial_test_coverage = 50 %; overhaul_every = 3 yr"
)
# Repairs are so quick that the steady state comes at once.
SETTLED = "failure_rate = 2 /yr; repair_rate = 60 /yr; replacement_rate = 200 /yr"


def evaluated(**changes):
    return ildsl.evaluate(spec(**changes)).evaluation


def comparisons(evaluation, lives=20_000):
    return {(each.key.tag, each.key.measure): each for each in simulate(evaluation, lives, 0).comparisons}


@pytest.mark.parametrize(
    "changes",
    [
        {"trip": "voting = 1oo2; inspect_every = 14 mo"},
        {"trip": "voting = 1oo2; spares = 2", "actuator": "failure_rate = 1.2 /yr; repair_rate = 2.8 /yr"},
        {"measure": "voting = 2oo2; spares = 1", "layer": "alarm = all"},
    ],
)
def test_all_agrees_where_the_assumptions_hold(changes):
    found = comparisons(evaluated(sensor=SETTLED, **changes), 5000)
    assert {each.verdict for each in found.values()} == {"agrees"}
    for each in found.values():
        assert each.simulated.mean == pytest.approx(each.calculated, rel=0.08)


def test_a_proof_tested_channel_follows_its_curve_and_the_simplified_equations_lie_above():
    trip = "voting = 1oo2; inspect_every = 18 mo; partial_test_every = 4 mo"
    down = comparisons(evaluated(actuator=PROOF_TESTED, trip=trip), 100_000)["XV-1", "unavailability"]
    assert down.as_assumed.mean == pytest.approx(down.reference, rel=0.04)
    assert down.simulated.mean < down.calculated


def test_a_steady_state_that_is_never_reached_is_a_modelling_difference():
    found = comparisons(evaluated(measure="voting = 2oo3; spares = 6"))
    for each in (found["LT-1", "unavailability"], found["LT-1", "repairs_per_year"]):
        assert (each.verdict, each.reasons) == ("modelling_difference", ("steady_state",))
        assert each.simulated.high < each.calculated
        assert each.as_assumed.holds(each.calculated)


def test_a_rare_failure_is_not_judged():
    rare = comparisons(evaluated(trip="voting = 1oo5; inspect_every = 1 mo"), 2000)["XV-1", "unavailability"]
    assert (rare.verdict, rare.simulated.lives_affected) == ("too_few_events", 0)
    assert rare.simulated.high > rare.calculated


@pytest.mark.parametrize("factor", [0.85, 1.15])
@pytest.mark.parametrize("actuator", ["", PROOF_TESTED], ids=["preventive", "proof_tested"])
@pytest.mark.parametrize("measure", ["unavailability", "repairs_per_year"])
@pytest.mark.parametrize("index", [0, 2], ids=["sensor", "valve"])
def test_a_wrong_figure_of_a_channel_is_caught(index, measure, actuator, factor):
    right = evaluated(actuator=actuator, trip="inspect_every = 1 yr")
    channels = list(right.layers[0].channels)
    figures = channels[index]
    if measure == "unavailability":
        channels[index] = replace(figures, fail_dangerous=figures.fail_dangerous * factor)
    else:
        channels[index] = replace(figures, events={"repair_cost": figures.events["repair_cost"] * factor})
    wrong = replace(right, layers=(replace(right.layers[0], channels=tuple(channels)),))
    found = comparisons(wrong)
    caught = [key for key, each in found.items() if each.verdict == "disagrees"]
    if (figures.channel.tag, measure, actuator) == ("XV-1", "unavailability", PROOF_TESTED) and factor > 1:
        # The simplified equations are meant to be too high, so only the tables of IEC 61508-6 can check them.
        assert found["XV-1", measure].verdict == "modelling_difference"
    else:
        assert caught == [(figures.channel.tag, measure)]


@pytest.mark.parametrize("factor", [0.85, 1.15])
def test_a_wrong_pfd_of_a_layer_is_caught(factor):
    right = evaluated()
    layer = right.layers[0]
    pfds = {name: getattr(layer.safety, name) * factor for name in ("pfd_from_means", "pfd_over_time")}
    wrong = replace(right, layers=(replace(layer, safety=replace(layer.safety, **pfds)),))
    assert comparisons(wrong)[None, "pfd_avg"].verdict == "disagrees"


def test_an_interval_holds_the_mean_of_rare_long_outages_as_often_as_it_says():
    random = np.random.default_rng(0)
    samples = random.random((2000, 3000)) * (random.random((2000, 3000)) < 0.003)
    misses = sum(not Tally.of(lives).estimate(0.05, 1).holds(0.0015) for lives in samples)
    assert 0 < misses < 0.05 * len(samples)


def test_a_seed_repeats_its_lives():
    first, again, other = (simulate(best_of("vessel"), 500, seed).to_dict()["figures"] for seed in (1, 1, 2))
    assert first == again != other


def test_an_interrupt_judges_by_the_lives_so_far():
    def interrupt(_):
        raise KeyboardInterrupt

    simulation = simulate(best_of("vessel"), 10**9, 0, interrupt)
    assert simulation.interrupted
    assert simulation.lives == 10_000


def verdicts_of(seed, lives):
    return Counter(
        each.verdict for each in simulate(random_evaluation(Random(seed), legs=0), lives, seed).comparisons
    )


@pytest.mark.parametrize("seed", range(8))
def test_random_designs_show_no_disagreement(seed):
    assert not verdicts_of(seed, 2000)["disagrees"]


if __name__ == "__main__":
    total = Counter()
    for seed in range(int(sys.argv[1])):
        total += (verdicts := verdicts_of(seed, 20_000))
        if verdicts["disagrees"]:
            print(f"seed {seed} disagrees", flush=True)
    print(dict(total))
