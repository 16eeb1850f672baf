"""Common cause and shared equipment, against closed forms. Tests are perfect, and repairs take no time."""

from math import exp, sqrt

import numpy as np
import pytest

from tests.model.support import FIT, codes, evaluate, layer, mean, part, trip
from tests.plants import block

VALVE, SMALL = part("valve", 2000, 0.1), part("small", 500, 0.05)
RATE = 2000 * FIT


def down(rate):
    return lambda t: -np.expm1(-rate * t)


def either(*chances):
    return 1 - np.prod([1 - each for each in chances], axis=0)


def stated(beta, *tags):
    return block("common_cause stated", between=", ".join(tags), beta=beta)


def pfd(*blocks, **plant):
    return evaluate(*blocks, **plant)["layers"][0]["pfd_over_time"]


def frequency(*blocks, **plant):
    """Of one demand a year, and so the chance that all layers are down."""
    return evaluate(*blocks, demand_rate="1 /yr", **plant)["accident_frequency"]


@pytest.mark.parametrize(
    ("channels", "expected"),
    [
        ([trip("A", "valve", voting="1oo2")], 9.573e-4),
        ([trip("A", "valve"), trip("B", "valve")], 9.763e-4),
        ([trip("A", "valve"), trip("B", "small")], 3.350e-4),
    ],
)
def test_two_valves(channels, expected):
    assert pfd(VALVE, SMALL, layer("L", *channels)) == pytest.approx(expected, rel=1e-3)


def test_a_common_cause_lasts_until_the_first_test():
    found = pfd(VALVE, SMALL, layer("L", trip("A", "valve", every=3), trip("B", "small")))
    common = down(sqrt(200 * 25) * FIT)
    expected = mean(lambda t: either(down(RATE)(t) * down(500 * FIT)(t % 1), common(t % 1)), 3)
    assert found == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("logic", "independent", "causes"),
    [
        ("any", lambda q: q**3, 1),
        ("all", lambda q: 1 - (1 - q) ** 3, 0),
        ("2 of (A, B, C)", lambda q: 3 * q**2 - 2 * q**3, 1),
        ("A and B or C", lambda q: q * (2 * q - q**2), 1),
        ("A and B", lambda q: 2 * q - q**2, 0),
    ],
)
def test_only_channels_that_back_each_other_up_have_one(logic, independent, causes):
    found = pfd(VALVE, layer("L", *(trip(tag, "valve") for tag in "ABC"), shutdown=logic))
    expected = mean(lambda t: either(independent(down(RATE)(t)), causes * down(RATE / 10)(t)))
    assert found == pytest.approx(expected, rel=1e-6)


def test_a_channel_with_no_beta_takes_the_largest_beside_it():
    lent, own = (
        pfd(VALVE, part("small", 500, beta), layer("L", trip("A", "valve"), trip("B", "small")))
        for beta in (None, 0.1)
    )
    assert lent == pytest.approx(own, rel=1e-12)


def test_detected_and_safe_failures_and_the_pfh_have_their_common_causes():
    hardware = part("valve", 0, 0.1, lambda_dd="5000 FIT", lambda_s="3000 FIT", mttr="100 h")
    pair = trip("A", "valve"), trip("B", "valve")
    (backed,) = evaluate(hardware, layer("L", *pair))["layers"]
    assert backed["pfd_from_means"] == pytest.approx(either(5e-4**2, 0.05 * 5e-4), rel=1e-9)
    assert backed["pfh"] == pytest.approx(0.05 * 5e-6 + 2 * 5e-6 * 5e-4, rel=1e-9)
    (voted,) = evaluate(hardware, layer("L", *pair, shutdown="all"))["layers"]
    assert voted["fail_safe"] == pytest.approx(either(down(3000 * FIT)(1) ** 2, down(300 * FIT)(1)), rel=1e-9)


@pytest.mark.parametrize("beta", [0, 0.01, 0.3])
@pytest.mark.parametrize("is_one_layer", [True, False])
def test_a_stated_beta_joins_unlike_hardware(beta, is_one_layer):
    a, b = trip("A", "valve"), trip("B", "small")
    layers = layer("L", a, b) if is_one_layer else layer("L", a) + layer("M", b)
    expected = mean(lambda t: either(down(RATE)(t) * down(500 * FIT)(t), down(beta * 1000 * FIT)(t)))
    assert frequency(VALVE, SMALL, layers, stated(beta, "A", "B")) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("extra", "beta"), [("", 0.1), (stated(0, "A", "B"), 0), (stated(0.02, "A", "B"), 0.02)]
)
def test_like_hardware_in_two_layers(extra, beta):
    layers = layer("L", trip("A", "valve")), layer("M", trip("B", "valve"))
    result = evaluate(VALVE, *layers, extra, demand_rate="1 /yr", accident_cost="1 USD")
    expected = mean(lambda t: either(down(RATE)(t) ** 2, down(beta * RATE)(t)))
    assert result["accident_frequency"] == pytest.approx(expected, rel=2e-3)
    assert [each["pfd_avg"] for each in result["layers"]] == pytest.approx([RATE / 2] * 2)
    assert result["accident_loss"] == pytest.approx(12 * either(RATE**2 / 4, beta * RATE / 2))


def test_a_part_in_two_layers_ties_them_only_by_its_own_rate():
    layers = layer("L", trip("A", "small + valve")), layer("M", trip("B", "small + other"))
    expected = mean(lambda t: either(down(2500 * FIT)(t) * down(1500 * FIT)(t), down(25 * FIT)(t)))
    assert frequency(VALVE, SMALL, part("other", 1000, 0.1), *layers) == pytest.approx(expected, rel=1e-3)


def test_the_result_names_each_common_cause_with_its_share():
    (cause,) = evaluate(VALVE, SMALL, layer("L", trip("A", "valve"), trip("B", "small")))["common_causes"]
    common = sqrt(200 * 25) * FIT / 2
    assert cause["channels"] == ["A", "B"]
    assert cause["beta"] == pytest.approx(sqrt(0.1 * 0.05))
    assert cause["share"] == pytest.approx(common / either(common, RATE * 500 * FIT / 4))


def test_the_conventions_of_the_paper_keep_independence():
    layers = layer("L", trip("A", "valve"), trip("B", "valve")), layer("M", trip("C", "valve"))
    found = frequency(VALVE, *layers, conventions="lepar2017")
    assert found == pytest.approx(mean(lambda t: down(RATE)(t) ** 3), rel=1e-6)


def test_a_shared_channel_is_down_for_every_layer_and_trips_and_is_paid_for_once():
    costs = {"purchase_cost": "100 USD", "inspection_cost": "0 USD", "repair_cost": "0 USD"}
    hardware = [
        part(name, fit, 0.1, lambda_s=f"{safe} /yr", **costs)
        for name, fit, safe in (("valve", 2000, 0.2), ("first", 5000, 0), ("second", 7000, 0))
    ]
    layers = (
        layer(name, f"measure {name}T: {kind} {{ inspect_every = 1 yr }}", "trip XV", trip_cost="1 USD")
        for name, kind in (("L", "first"), ("P", "second"))
    )
    result = evaluate(*hardware, trip("XV", "valve"), *layers, demand_rate="1 /yr")
    expected = mean(lambda t: either(down(RATE)(t), down(5000 * FIT)(t) * down(7000 * FIT)(t)))
    assert expected * (1 - 1e-9) <= result["accident_frequency"] < 1.01 * expected
    assert result["equipment_cost"] == pytest.approx(300)
    assert result["trip_loss"] == pytest.approx(12 * (1 - exp(-0.2)))


def test_beta_on_preventive_hardware():
    valve = block("actuator valve", failure_rate="0.2 /yr", spurious_probability=0, beta=0.1)
    for voting, expected in (
        ("1oo2", lambda t: either(down(0.2)(t) ** 2, 0.1 * down(0.2)(t))),
        ("2oo2", down(0.4)),
    ):
        assert pfd(valve, layer("L", trip("A", "valve", voting=voting))) == pytest.approx(mean(expected))


def test_beta_on_corrective_hardware():
    """One crew mends both units, so the weights of 0, 1 and 2 failures are 1, 2x and 2x², with x = 0.2 / 4."""
    radar = block(
        "sensor radar", failure_rate="0.2 /yr", repair_rate="4 /yr", spurious_probability=0, beta=0.1
    )
    found = pfd(radar, layer("L", "measure A: radar { voting = 1oo2 }"))
    assert found == pytest.approx(either(0.005 / 1.105, 0.1 * 0.05 / 1.05))


@pytest.mark.parametrize(
    ("logic", "warned"), [("any", True), ("all", False), ("A and B", False), ("A and C or B", True)]
)
def test_channels_that_back_each_other_up_with_no_beta_get_a_warning(logic, warned):
    channels = (trip(tag, "valve") for tag in "ABC")
    result = evaluate(part("valve", 900, None), layer("L", *channels, shutdown=logic, max_pfd=0.1))
    assert ("uncounted-common-cause" in codes(result)) == warned
