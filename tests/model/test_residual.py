"""Plants that slip through the rules for common cause, each beside a like one that does not."""

import re

import pytest

from tests.model.support import FIT, codes, evaluate, layer, part, trip
from tests.plants import block

VALVE, OTHER = part("valve", 2000, 0.1), part("other", 1500, 0.1)
LIMITED = {"demand_rate": "0.1 /yr", "max_accident_frequency": "1e-3 /yr"}


def factors(words, *blocks, **plant):
    """By which the warnings with these words say that a figure would rise."""
    found = (each for each in evaluate(*blocks, **plant)["warnings"] if words in each["message"])
    return [float(re.search(r"about ([\d.,]+) times", each["message"])[1].replace(",", "")) for each in found]


def test_a_third_channel_cannot_dilute_the_cause_of_two():
    def plant(beta):
        channels = trip("A", "valve", 4), trip("B", "valve", 4), trip("C", "poor")
        return VALVE, part("poor", 20_000, beta), layer("L", *channels, max_pfd=3e-4)

    counted = evaluate(*plant(1e-5))["layers"][0]["pfd_avg"]
    left_out = 200 * FIT * 2 * 20_000 * FIT / 2 - (200 * 200 * 0.2) ** (1 / 3) * FIT / 2
    assert factors("`A` and `B` can fail", *plant(1e-5)) == pytest.approx([1 + left_out / counted], abs=0.06)
    assert not factors("can fail together", *plant(0.1))


def test_nor_hide_a_stated_cause():
    channels = trip("A", "valve"), trip("B", "valve"), trip("C", "valve")
    stated = block("common_cause air", between="A, B", beta=0.3)
    assert factors(
        "`A` and `B` can fail", part("valve", 2000, 0), layer("L", *channels, max_pfd=0.01), stated
    )


@pytest.mark.parametrize(
    ("years", "expected"), [(0.25, [pytest.approx(1 + 16.4 / (1.56 + 1.1), abs=0.1)]), (4, [])]
)
def test_the_tests_of_a_layer_against_another_cause_do_not_mend_these(years, expected):
    """Counted: 1.56e-3 alone, and β · λ · 0.125 yr = 1.1e-3. Left out: β · λ · 1.875 yr = 16.4e-3."""
    causes = block("cause usual", frequency="0.1 /yr") + block("cause rare", frequency="1e-9 /yr")
    layers = (
        layer(name, trip(f"{name}V", "valve", every), against=cause)
        for name, every, cause in (("L", 4, "usual"), ("M", 4, "usual"), ("N", years, "rare"))
    )
    found = factors("a test of", part("valve", 2000, 0.5), causes, *layers, max_accident_frequency="1 /yr")
    assert found == expected


def test_a_diverse_pair_in_each_layer_is_not_diverse_between_them():
    def plant(second, *rest):
        return VALVE, OTHER, layer("L", trip("A", "valve"), trip("B", "other")), layer("M", *second), *rest

    pair = trip("C", "valve"), trip("D", "other")
    counted = evaluate(*plant(pair), **LIMITED)["accident_frequency"]
    left_out = 0.1 * (200 * 150) ** 0.5 * FIT / 2
    assert factors("reaches", *plant(pair), **LIMITED) == pytest.approx([1 + left_out / counted], rel=0.01)
    stated = block("common_cause all_four", between="A, B, C, D", beta=0.02)
    assert not factors("reaches", *plant(pair, stated), **LIMITED)
    assert not factors("reaches", *plant([trip("C", "third")], part("third", 900, 0.1)), **LIMITED)


def test_like_pairs_and_shared_pairs_are_counted_already():
    like = (layer(name, trip(f"{name}1", "valve"), trip(f"{name}2", "valve")) for name in "LM")
    shared = trip("A", "valve"), trip("B", "other"), *(layer(name, "trip A", "trip B") for name in "LM")
    for blocks in (like, shared):
        assert "uncounted-common-cause" not in codes(evaluate(VALVE, OTHER, *blocks, **LIMITED))


@pytest.mark.parametrize(("source", "warned"), [(None, True), ('"Another maker"', False)])
def test_a_second_name_does_not_make_hardware_diverse(source, warned):
    layers = layer("L", trip("A", "valve")), layer("M", trip("B", "twin"))
    found = factors("one product", VALVE, part("twin", 2000, 0.1, source=source), *layers, **LIMITED)
    load = 2000 * FIT
    assert found == pytest.approx([1 + (0.1 * load / 2) / (load**2 / 3)] * warned, abs=0.15)


@pytest.mark.parametrize(("reaction", "warned"), [("alarm", True), ("trip", False)])
def test_detected_failures_in_two_layers(reaction, warned):
    smart = part("smart", 20, 0.1, lambda_dd="5000 FIT", mttr="72 h")
    layers = (layer(name, trip(f"{name}V", "smart", on_detected_failure=reaction)) for name in "LM")
    assert bool(factors("detected failures", smart, *layers, **LIMITED)) == warned


def test_a_rise_under_twofold_gets_a_warning_only_if_it_breaks_the_limit():
    hardware = part("valve", 2000, 0.005), part("twin", 2000, 0.005)
    layers = layer("L", trip("A", "valve")), layer("M", trip("B", "twin"))
    for limit, expected in (("1.2e-5 /yr", [1.4]), ("1.8e-5 /yr", [])):
        assert (
            factors("one product", *hardware, *layers, **LIMITED | {"max_accident_frequency": limit})
            == expected
        )


def test_reliable_channels_cannot_dilute_a_stated_cause_between_layers():
    def plant(*lists):
        layers = (
            layer(e, f"measure {e}P: pt {{ inspect_every = 1 yr }}", trip(f"{e}V", "valve")) for e in "LM"
        )
        stated = (block(f"common_cause c{len(each)}", between=each, beta=0.1) for each in lists)
        return VALVE, part("pt", 20, 0.1), *layers, *stated

    diluted = plant("LV, MV, LP, MP")
    counted = evaluate(*diluted, **LIMITED)["accident_frequency"]
    left_out = 0.1 * (200 - (200 * 2) ** 0.5) * FIT / 2
    found = factors("lower the common cause of `LV` and `MV`", *diluted, **LIMITED)
    assert found == pytest.approx([1 + left_out / counted], abs=0.1)
    assert not factors("more reliable", *plant("LV, MV"), **LIMITED)
    assert not factors("more reliable", *plant("LV, MV, LP, MP", "LV, MV"), **LIMITED)
