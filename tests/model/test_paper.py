"""Designs printed by Lepar, Wang and Chang (2017), against totals recomputed by a separate implementation."""

import re
from dataclasses import replace

import pytest

import ildsl
from ildsl.spec.design import Design, LayerDesign, Option
from ildsl.spec.legs import Voting
from ildsl.spec.logic import ANY
from tests.plants import example


def printed_design(spec, text):
    layers = []
    for layer, part in zip(spec.layers, text.split(";"), strict=True):
        vote, online, spares, valves, months = map(int, re.findall(r"\d+", part))
        sensor, valve = (channel.leg.values[0] for channel in layer.channels)
        options = (
            Option(sensor, Voting(vote, online), spares),
            Option(valve, Voting(1, valves), 0, months / 12),
        )
        layers.append(LayerDesign(layer, options, ANY, ANY))
    return Design(spec, tuple(layers))


@pytest.mark.parametrize(
    ("design", "printed", "recomputed"),
    [
        ("2oo3/13, 3 @ 5", 17934.6, 17934.05),
        ("2oo3/13, 3 @ 8", 18461.1, 18459.88),
        ("1oo1/5, 3 @ 8", 20316.8, 20315.81),
        ("1oo1/3, 3 @ 12", 24848.0, 24843.98),
        ("2oo3/11, 3 @ 12; 2oo2/4, 2 @ 8", 36292.0, 36288.63),
        ("1oo2/8, 3 @ 9; 2oo2/8, 2 @ 12", 36621.6, 36617.69),
        ("1oo1/3, 3 @ 9; 2oo2/5, 2 @ 8", 38621.6, 38618.38),
        ("1oo1/5, 3 @ 12; 2oo5/1, 3 @ 10", 40633.1, 40581.55),
        ("1oo1/4, 3 @ 12; 1oo1/2, 2 @ 9", 41640.6, 41634.88),
        ("1oo1/3, 3 @ 12; 1oo1/1, 3 @ 15", 48820.1, 48796.61),
    ],
)
def test_printed_designs(design, printed, recomputed):
    spec = example("example4_two_layers" if ";" in design else "example1_vessel")
    total = ildsl.evaluate(printed_design(spec, design)).total
    assert total == pytest.approx(recomputed, abs=0.006)
    assert total == pytest.approx(printed, rel=0.0013)


def test_run_1_3_without_the_shortcuts():
    spec = example("example1_vessel")
    spec = replace(spec, plant=replace(spec.plant, conventions="exact"))
    figures = ildsl.evaluate(printed_design(spec, "2oo3/13, 3 @ 8")).to_dict()
    # The separate implementation has the paper's FD, which lets a spurious shutdown make up for a missed alarm.
    sensors, valves = figures["layers"][0]["channels"]
    accident_price = 0.2 * 1_000_000 * sum(1.06**-year for year in range(5))
    credit = accident_price * sensors["fail_dangerous"] * valves["fail_safe"]
    assert valves["fail_safe"] == pytest.approx(1 - 0.9**3)
    assert figures["expected_loss"] == pytest.approx(12960.02 + credit, abs=0.006)
    assert figures["equipment_cost"] == pytest.approx(5676.58, abs=0.006)
