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
from tests.model.test_legs import PERFECT_TESTS
from tests.plants import best_of, block, random_evaluation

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
    pfh = found.pop((None, "pfh"))
    assert pfh.simulated.mean < pfh.calculated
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


PARTS = (
    block("part a", lambda_du="0.1 /yr", beta="30 %", **PERFECT_TESTS)
    + block("part b", "lambda_du = 0.05 /yr; lambda_dd = 0.4 /yr; mttr = 20 d; beta = 10 %; beta_d = 5 %")
    + block("part own", lambda_du="0.1 /yr", beta="10 %", inspect_every="5 mo", **PERFECT_TESTS)
    + block("part flat", pfd_avg=0.03, pfh="0.2 /yr", beta="20 %")
)
STAGGERED = "trip V: a { voting = 1oo2; testing = staggered }"


def function(*lines):
    """A layer of `PARTS`, tested yearly."""
    channels = (each.replace("{", "{ inspect_every = 1 yr;") for each in lines)
    text = block('plant "Test"', life="6 yr") + PARTS + block("layer L", *channels)
    return ildsl.evaluate(ildsl.loads(text)).evaluation


@pytest.mark.parametrize(
    ("right", "mistaken"),
    [
        ("trip V: a + b {}", "trip V: a {}"),
        ("trip V: 2oo3 a {}", "trip V: 1oo3 a {}"),
        ("trip V: a { voting = 1oo2; shared = b }", "trip V: a + b { voting = 1oo2 }"),
        ("trip V: a + flat { voting = 1oo2 }", "trip V: a { voting = 1oo2 }"),
        ("trip V: a + own {}", "trip V: a + a {}"),
        ("trip V: a { voting = 1oo2 }", STAGGERED),
        (STAGGERED, "trip V: a { voting = 1oo2 }"),
        ("trip V: a { voting = 2oo3; test_duration = 30 d }", "trip V: a { voting = 2oo3 }"),
        ("trip V: b { on_detected_failure = trip }", "trip V: b {}"),
        ("logic V: a {}\nlogic W: b {}", "logic V: a {}"),
    ],
)
def test_figures_that_get_one_thing_about_a_function_wrong_are_caught(right, mistaken):
    evaluation = function(right)
    assert "disagrees" not in {each.verdict for each in comparisons(evaluation, 6000).values()}
    wrong = replace(evaluation, layers=function(mistaken).layers)
    assert comparisons(wrong, 6000)[None, "pfd_avg"].verdict == "disagrees"


def test_a_pfh_is_met_where_the_layer_is_seldom_down_and_one_too_low_is_caught():
    right = function("measure S: 1oo2 a + own { voting = 1oo2 }", "logic G: 1oo3 a + own {}")
    pfh = comparisons(right)[None, "pfh"]
    assert 0.92 * pfh.calculated < pfh.simulated.mean < pfh.calculated
    layer = right.layers[0]
    wrong = replace(right, layers=(replace(layer, safety=replace(layer.safety, pfh=0.85 * pfh.calculated)),))
    assert comparisons(wrong)[None, "pfh"].verdict == "disagrees"


def test_legs_are_bypassed_at_their_tests_and_never_together():
    def lived(*channels):
        text = block('plant "Test"', life="6 yr") + block(
            "part p", lambda_du="0 /yr", beta=0, **PERFECT_TESTS
        )
        lines = (
            f"trip {tag}: p {{ voting = {vote}; inspect_every = 1 yr; test_duration = 73 d }}"
            for tag, vote in channels
        )
        found = comparisons(ildsl.evaluate(ildsl.loads(text + block("layer L", *lines))).evaluation, 100)
        assert found[None, "pfh"].simulated.mean == 0
        return found[None, "pfd_avg"].simulated.mean

    assert lived(("V", "2oo2")) == pytest.approx(5 * 2 * 0.2 / 6)
    assert lived(("V", "1oo2")) == lived(("V", "1oo1"), ("W", "1oo1")) == 0


def test_a_leg_stays_down_from_a_common_cause_until_its_own_test():
    part = block("part p", lambda_du="0.6 /yr", beta="50 %", **PERFECT_TESTS)
    channel = "trip V: p { voting = 1oo2; inspect_every = 1 yr; testing = staggered }"
    text = block('plant "Test"', life="6 yr") + part + block("layer L", channel)
    found = comparisons(ildsl.evaluate(ildsl.loads(text)).evaluation)
    channel, layer = found["V", "unavailability"], found[None, "pfd_avg"]
    assert (channel.verdict, layer.verdict) == ("agrees", "agrees")
    assert layer.as_assumed.holds(layer.reference)
    assert layer.reference < layer.simulated.low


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
        each.verdict for each in simulate(random_evaluation(Random(seed)), lives, seed).comparisons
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
