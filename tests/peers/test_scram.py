"""SCRAM validates our fault trees, and works out each layer's PFD over time from single units."""

import subprocess
from random import Random
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest

import ildsl
from ildsl.model.arrays import either
from ildsl.model.channel import curve
from ildsl.model.logic import misses
from ildsl.output.export.open_psa import fault_trees
from ildsl.spec.plant import ROLES
from tests.peers.support import needs
from tests.plants import EXAMPLES, HOSTILE, best_of, random_evaluation

pytestmark = needs("scram")
# It prints six digits, and takes 1 - exp(-x) as written.
PRINTED = {"rel": 6e-6, "abs": 1e-14}


def scram(evaluation, folder, *flags):
    """Each installed layer with SCRAM's report, in which results go by the name of the top gate."""
    text = fault_trees(evaluation)
    (folder / "trees.xml").write_text(text, encoding="ascii")
    run = subprocess.run(["scram", *map(str, flags), folder / "trees.xml"], capture_output=True)
    assert run.returncode == 0, run.stderr
    report = fromstring(run.stdout)
    tops = [tree.find("define-gate").get("name") for tree in fromstring(text).iter("define-fault-tree")]
    assert sorted(each.get("name") for each in report.iter("sum-of-products")) == sorted(tops)
    layers = [layer for layer in evaluation.layers if layer.design.is_installed]
    return [
        (layer, {each.tag: each for each in report.find("results") if each.get("name") == top})
        for layer, top in zip(layers, tops, strict=True)
    ]


def has_standbys(option):
    return bool(option and option.spares and option.inspect_every)


def ours(evaluation, layer, hours):
    """The layer's curve, but for channels with standbys, which the tree holds at their mean."""
    plant = evaluation.design.spec.plant
    design, times, down = layer.design, np.array(hours) / 8760, 0
    if not any(map(has_standbys, design.options)):
        return evaluation.curves(times).layers[evaluation.layers.index(layer)][0]
    for role in ROLES:
        channels = [
            each.fail_dangerous + 0 * times if has_standbys(each.option) else curve(each.option, plant, times)
            for each in layer.of_role(role)
        ]
        down = either(down, misses(design.table(role), channels))
    return down


def assert_curves_agree(evaluation, folder):
    plant = evaluation.design.spec.plant
    # No step falls on a test, where the curve has two values.
    hours, step = plant.life * 8760, plant.life * 8760 / 211.37
    flags = "--probability", "true", "--mission-time", hours, "--time-step", step, "--limit-order", 1
    for layer, results in scram(evaluation, folder, *flags):
        theirs = [float(point.get("Y")) for point in results["curve"]][1:212]
        assert theirs == pytest.approx(ours(evaluation, layer, step * np.arange(1, 212)), **PRINTED)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_shipped_designs(name, tmp_path):
    assert_curves_agree(best_of(name), tmp_path)


@pytest.mark.parametrize("seed", range(60))
def test_any_logic(seed, tmp_path):
    assert_curves_agree(random_evaluation(Random(seed), shape=[(1 + seed % 6, 1 + seed % 4)] * 2), tmp_path)


@pytest.mark.parametrize("seed", range(100))
def test_any_legs(seed, tmp_path):
    assert_curves_agree(random_evaluation(Random(seed), legs=1), tmp_path)


@pytest.mark.parametrize("seed", range(20))
def test_the_mean_over_the_life(seed, tmp_path):
    evaluation = random_evaluation(Random(seed), shape=[(2, 1)], legs=1)
    hours = evaluation.design.spec.plant.life * 8760
    flags = "--probability", "true", "--sil", "true", "--mission-time", hours, "--time-step", 1
    for layer, results in scram(evaluation, tmp_path, *flags, "--limit-order", 1):
        theirs = float(results["safety-integrity-levels"].get("PFD-avg"))
        assert theirs == pytest.approx(layer.safety.pfd_over_time, rel=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_with_no_other_flag_it_gives_the_pfd_as_the_first_year_ends(seed, tmp_path):
    evaluation = random_evaluation(Random(seed), shape=[(1, 1)], legs=1)
    for layer, results in scram(evaluation, tmp_path, "--probability", "true"):
        expected = ours(layer, evaluation.design.spec.plant, [8760 - 1e-6])[0]
        assert float(results["sum-of-products"].get("probability")) == pytest.approx(expected, **PRINTED)


def test_names_that_are_no_identifiers(tmp_path):
    assert_curves_agree(ildsl.optimize(ildsl.loads(HOSTILE)).evaluation, tmp_path)
