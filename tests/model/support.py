from hypothesis import strategies as st

from ildsl.diagnostics import Source, Span
from ildsl.model.channel import channel_figures
from ildsl.spec.design import Option
from ildsl.spec.hardware import Corrective, Preventive
from ildsl.spec.legs import Leg, Voting
from ildsl.spec.plant import Plant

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
