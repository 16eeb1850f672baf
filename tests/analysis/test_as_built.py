"""New plans of tests, and changes of hardware, against enumeration."""

import re
from collections import Counter
from dataclasses import replace
from itertools import product
from math import inf, prod
from random import Random

import pytest

import ildsl
from ildsl.analysis.as_built import misfits, replan
from ildsl.output.export.design_file import design_text
from ildsl.spec.decided import design_of
from tests.plants import random_plant
from tests.search.enumeration import every_design

TESTS = "inspect_every", "partial_test_every", "testing"


def saved(folder, design, name="plant.design.ilk"):
    (folder / name).write_text(design_text(ildsl.evaluate(design).evaluation, "plant.ilk", False))
    return ildsl.load(folder / name)


def with_options(design, options):
    layers = (
        replace(layer, options=tuple(options[channel.tag] for channel in layer.layer.channels))
        for layer in design.layers
    )
    return replace(design, layers=tuple(layers))


def plans(design):
    """For each tag, its option under every plan of tests that the spec offers."""

    def of(channel, option):
        names = [name for name in TESTS if option and getattr(option, name) and getattr(channel, name)]
        offered = product(*(getattr(channel, name).values for name in names))
        return [option and replace(option, **dict(zip(names, each, strict=True))) for each in offered]

    return {channel.tag: of(channel, option) for channel, option, _ in design.channels}


def hardware(design):
    untimed = dict.fromkeys(TESTS)
    options = [option and replace(option, **untimed) for _, option, _ in design.channels]
    layers = [(each.table("measure"), each.table("trip"), each.logic_solver) for each in design.layers]
    return options, layers, design.left_out


def hold_to_enumeration(seed, folder):
    random = Random(seed)
    shape = random.choice([[(1, 1)], [(2, 1)], [(1, 1)] * 2])
    text = re.sub("budget = .*", "", random_plant(random, shape, tied=True, legs=0.6))
    problem = ildsl.compile(ildsl.loads(text))
    bits = [random.getrandbits(1) for _ in range(problem.template.bits)]
    # A limit that the design as built just meets, or misses.
    limit = ildsl.evaluate(problem.decode(bits)).to_dict()["layers"][0]["pfd_avg"] * (1 - seed % 2 / 4)
    (folder / "plant.ilk").write_text(text.replace("layer L0 {", f"layer L0 {{ max_pfd = {limit or 1!r}"))
    design = ildsl.compile(ildsl.load(folder / "plant.ilk")).decode(bits)
    offered = plans(design)
    if prod(map(len, offered.values())) > 32:
        return "too many"
    every = (
        with_options(design, dict(zip(offered, each, strict=True))) for each in product(*offered.values())
    )
    best = min((each.total for each in map(ildsl.evaluate, every) if each.acceptable), default=inf)
    plan = replan(saved(folder, design))
    if best == inf:
        assert plan.status == "infeasible"
        if change := plan.hardware_change:
            kept = saved(folder, change.evaluation.design)
            assert not misfits(kept) and ildsl.evaluate(kept.with_budget(None)).acceptable
        return "changed" if change else "none"
    assert (plan.status, plan.total) == ("optimal", pytest.approx(best, rel=1e-6))
    again = saved(folder, plan.design)
    assert hardware(design_of(again)) == hardware(design)
    assert ildsl.evaluate(again).total == pytest.approx(plan.total)
    assert not replan(again).changes
    return "planned"


@pytest.mark.parametrize("seed", [1, 2])
def test_the_plan_is_the_best_of_all_and_keeps_the_hardware(seed, tmp_path):
    assert hold_to_enumeration(seed, tmp_path) != "too many"


@pytest.mark.peers
def test_the_same_on_more_plants(tmp_path):
    outcomes = Counter(hold_to_enumeration(seed, tmp_path) for seed in range(3, 18))
    assert outcomes["planned"] >= 6 and outcomes["changed"], outcomes


PLANT = """
plant "Built" { life = 10 yr }
part cheap { lambda_du = 0.004 /yr; purchase_cost = 100 USD; COMMON }
part dear { lambda_du = 0.004 /yr; purchase_cost = 9_000 USD; COMMON }
part valve { lambda_du = RATE /yr; purchase_cost = 1_000 USD; COMMON }
part better { lambda_du = 0.002 /yr; purchase_cost = 1_600 USD; COMMON }
layer trip {
  max_pfd = 0.01; trip_cost = 0 USD; logic_solver = none
  measure S: cheap | dear { voting = 1oo1 | 1oo2 | 2oo3; inspect_every = 1 | 2 yr }
  trip V: valve | better { voting = 1oo1 | 1oo2 | 1oo3; inspect_every = 1 | 2 yr }
}""".replace(
    "COMMON",
    "lambda_s = 0 /yr; mttr = 0 h; beta = 10 %; proof_test_coverage = 100 %; "
    "inspection_cost = 10 USD; repair_cost = 0 USD",
)
BUILT = """
design "Built" { format = 2; spec = "plant.ilk" }
layer trip {
  measure S: dear { voting = 2oo3; inspect_every = 2 yr }
  trip V: valve { voting = 1oo1; inspect_every = 2 yr }
}"""


def at_rate(folder, rate, plant=PLANT):
    (folder / "plant.ilk").write_text(plant.replace("RATE", str(rate)))
    return replan(ildsl.loads(BUILT, str(folder / "plant.design.ilk")))


@pytest.mark.parametrize(
    ("rate", "change", "price"),
    [(0.03, ("V", "voting", "1oo2"), 1000), (0.3, ("V", "hardware", "better"), 1600)],
)
def test_the_cheapest_change_counts_only_what_is_new(rate, change, price, tmp_path):
    # From scratch, one cheap sensor would take the place of the three dear ones.
    plan = at_rate(tmp_path, rate)
    found = plan.hardware_change
    assert plan.status == "infeasible" and found.is_proved and found.evaluation.meets_requirements
    assert [(e.subject, e.setting, e.new) for e in found.changes if e.setting not in TESTS] == [change]
    assert found.purchase_cost == price


def test_a_change_may_need_more_than_the_budget(tmp_path):
    found = at_rate(tmp_path, 0.03, PLANT.replace("life = 10 yr", "life = 10 yr; budget = 28_500 USD"))
    assert found.hardware_change.evaluation.equipment_cost == 3 * 9000 + 2 * 1000 + 5 * 4 * 10


def test_no_change_may_help(tmp_path):
    plan = at_rate(tmp_path, 0.03, PLANT.replace("0.01", "1e-6"))
    assert plan.is_hopeless and plan.hardware_change is None


@pytest.mark.peers
@pytest.mark.parametrize(("rate", "limit"), [(0.03, 0.01), (0.08, 0.003), (0.3, 0.01), (0.02, 0.00035)])
def test_no_other_change_is_cheaper(rate, limit, tmp_path):
    plan = at_rate(tmp_path, rate, PLANT.replace("0.01", str(limit)))

    def spent(found):
        """On new units and on upkeep, which a change of hardware is not taken to lower."""
        total = 0
        for old, new in zip(plan.built.layers[0].channels, found.layers[0].channels, strict=True):
            upkeep = [each.cost - each.costs["purchase_cost"] for each in (old, new)]
            kept = old.option.voting.online * (old.option.leg == new.option.leg)
            total += max(new.option.voting.online - kept, 0) * new.option.component.purchase_cost
            total += upkeep[1] if kept and old.option.voting == new.option.voting else max(upkeep)
        return total

    model = ildsl.compile(ildsl.load(tmp_path / "plant.ilk")).model
    batch = every_design(model, 1000)
    every = (ildsl.evaluate(model.design(batch, row)) for row in range(batch.size))
    assert spent(plan.hardware_change.evaluation) == min(spent(e.evaluation) for e in every if e.acceptable)
