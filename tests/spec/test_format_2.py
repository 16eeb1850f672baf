"""The samples in format_2 stay as they are for good."""

from pathlib import Path

from pytest import approx

from ildsl.checker.loader import load
from ildsl.spec.decided import design_of

SAMPLES = Path(__file__).parent / "format_2"


def test_the_decisions():
    layers = design_of(load(SAMPLES / "plant.design.ilk")).layers
    assert [each and f"{each.hardware}: {each}" for layer in layers for each in layer.options] == [
        "transmitter + barrier: 2oo3, every 2 yr, trips on a detected failure",
        "2oo3 card + relay: 1oo1",
        "2oo2 solenoid + valve, shared relay: 1oo2, every 6 mo, staggered, partial test every 3 mo, bypassed 4 h",
        "switch: 1oo2 + 2 spares",
        None,
        "solenoid: 1oo1, every 1 yr, bypassed 2 h",
        "switch: 1oo1",
        "solenoid: 1oo1, every 1 yr",
    ]
    assert [
        (each.logic_solver and each.logic_solver.name, each.layer.is_wired_direct) for each in layers
    ] == [
        (None, False),
        ("plc", False),
        (None, True),
    ]
    assert layers[0].layer.channels[2].description == "Feed valves, as built"


def test_the_recorded_figures():
    spec = load(SAMPLES / "plant.design.ilk")
    assert (spec.plant.budget, spec.currency, spec.warnings) == (80_000, "EUR", ())
    assert spec.saved.spec == load(SAMPLES / "plant.ilk")
    assert {(each.layer, each.name): each.value for each in spec.saved.figures} == {
        (None, "total"): 71_500,
        (None, "expected_loss"): 1_500,
        (None, "equipment_cost"): 70_000,
        (None, "accident_frequency"): 2.5e-7,
        ("pressure", "pfd_avg"): 2.5e-4,
        ("pressure", "pfh"): approx(3e-8, rel=1e-12, abs=0),
        ("pressure", "sil"): 1,
    }


def test_each_form_of_certificate_keeps_its_meaning():
    layer = design_of(load(SAMPLES / "plant.design.ilk")).layers[0]
    parts, fit = {each.name: each for each in layer.components}, 8760e-9
    assert parts["transmitter"].lambda_s == approx(150 * fit)
    assert (parts["barrier"].lambda_du, parts["barrier"].pfd_avg) == (approx(4e-4), None)
    assert (parts["card"].lambda_du, parts["card"].lambda_dd) == approx((9 * fit, 891 * fit))
    assert (parts["relay"].pfd_avg, parts["relay"].pfh) == approx((1e-5, fit))


def test_shared_channels_and_safeguards():
    design = design_of(load(SAMPLES / "tied.design.ilk"))
    assert [(channel.tag, str(option), layers) for channel, option, layers in design.channels] == [
        ("LT-1", "1oo1, every 2 yr", ("level",)),
        ("PSH-9", "1oo2", ("level", "pressure")),
        ("XV-100", "1oo1, every 2 yr", ("level", "pressure")),
        ("PT-2", "1oo1, every 1 yr", ("pressure",)),
    ]
    assert {each.name: is_there for each, is_there in design.safeguards} == {
        "operator": True,
        "relief": True,
        "dike": False,
    }
    spec = design.spec
    assert [each.frequency for each in spec.causes] == [0.1, 0.02]
    assert (spec.layers[0].against, spec.common_causes[0].between) == (("control_fails",), ("LT-1", "PT-2"))
    assert [each.code for each in spec.accepted] == ["extreme-claim"]
