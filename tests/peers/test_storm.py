"""Storm reads our PRISM model and its properties, and solves the chains in exact arithmetic."""

import re
from pathlib import Path
from random import Random

import pytest

import ildsl
from ildsl.output.export.prism import corrective_channels, markov_chains
from tests.extent import extent
from tests.peers.support import needs
from tests.plants import HOSTILE, best_of, random_evaluation

pytestmark = needs("stormpy")


def assert_storm_agrees(evaluation, folder):
    import stormpy

    text = markov_chains(evaluation)
    (folder / "chains.prism").write_text(text, encoding="ascii")
    program = stormpy.parse_prism_program(str(folder / "chains.prism"), prism_compatibility=True)
    properties = stormpy.parse_properties("\n".join(re.findall("^// property: (.*)", text, re.M)), program)
    model = stormpy.build_model[stormpy.Rational](program, properties)
    theirs = [
        float(stormpy.model_checking(model, each).get_value(model.initial_states[0])) for each in properties
    ]
    printed = dict(re.findall(r'^// property: "(\w+)".* (\S+)$', text, re.M))
    assert theirs == pytest.approx(list(map(float, printed.values())), rel=1e-9, abs=0)
    solved = dict(zip(printed, theirs, strict=True))
    combined = [eval(each, solved) for each in re.findall("^// combined: (.*) //", text, re.M)]
    channels = corrective_channels(evaluation)
    assert channels
    for figure in (figure for each in channels for figure in (each.fail_dangerous, *each.events.values())):
        assert pytest.approx(figure, rel=1e-9, abs=0) in theirs + combined


@pytest.mark.parametrize(
    "name", ["vessel", "example1_vessel", "example2_refrigeration", "example4_three_layers"]
)
def test_the_shipped_designs(name, tmp_path):
    assert_storm_agrees(best_of(name), tmp_path)


@pytest.mark.parametrize("seed", range(extent(8, 20)))
def test_random_channels(seed, tmp_path):
    random = Random(seed)
    while not corrective_channels(evaluation := random_evaluation(random, tied=seed % 2)):
        pass
    assert_storm_agrees(evaluation, tmp_path)


def test_a_shared_channel_with_common_cause(tmp_path):
    design = Path(__file__).parents[1] / "spec" / "format_2" / "tied.design.ilk"
    assert_storm_agrees(ildsl.evaluate(ildsl.load(design)).evaluation, tmp_path)


def test_names_that_are_no_identifiers(tmp_path):
    assert_storm_agrees(ildsl.optimize(ildsl.loads(HOSTILE)).evaluation, tmp_path)
