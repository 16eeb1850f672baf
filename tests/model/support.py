import numpy as np
from hypothesis import strategies as st

import ildsl
from ildsl.diagnostics import Source, Span
from ildsl.model.channel import channel_figures
from ildsl.spec.design import Option
from ildsl.spec.hardware import Corrective, Preventive
from ildsl.spec.legs import Leg, Voting
from ildsl.spec.plant import Plant
from tests.plants import block

FIT = 8760e-9
NOWHERE = Span(Source("test", ""), 0, 0)
UNIT = {"name": "unit", "kind": "sensor", "span": NOWHERE, "spurious_probability": 0.1}
rates = st.sampled_from([1e-7, 1e-3, 0.25, 1.5, 8.0, 365.0])


def corrective(fails, repairs, swaps):
    return Corrective(**UNIT, failure_rate=fails, repair_rate=repairs, replacement_rate=swaps)


def preventive(fails, repairs=None):
    return Preventive(**UNIT, failure_rate=fails, repair_rate=repairs)


def plant(life=5, conventions="exact"):
    return Plant(title="Test", span=NOWHERE, life=life, demand_probability=0.1, conventions=conventions)


def figures(component, vote, online, spares=0, every=None, **settings):
    return channel_figures(
        None, Option(Leg.of(component), Voting(vote, online), spares, every), plant(**settings)
    )


def part(name, fit, beta, **settings):
    """Its tests are perfect and its repairs take no time, unless `settings` say otherwise."""
    perfect = {"mttr": "0 h", "proof_test_coverage": "100 %"}
    return block(f"part {name}", lambda_du=f"{fit} FIT", beta=beta, **perfect | settings)


def trip(tag, leg, every=1, **settings):
    return block(f"trip {tag}: {leg}", inspect_every=f"{every} yr", **settings)


def layer(name, *channels, **settings):
    return block(f"layer {name}", *channels, **settings)


def spec_of(*blocks, **settings):
    return ildsl.loads(block('plant "Test"', life="12 yr", **settings) + "".join(blocks))


def evaluate(*blocks, **settings):
    return ildsl.evaluate(spec_of(*blocks, **settings)).to_dict()


def codes(result):
    return {each["code"] for each in result["warnings"]}


def mean(curve, years=1):
    """By the midpoint rule."""
    return float(np.mean(curve((np.arange(12_000) + 0.5) * years / 12_000)))
