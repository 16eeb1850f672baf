"""RePyability works out PFD over time from a block diagram of single units."""

import pytest

from tests.model.test_iec61508 import channel, layer
from tests.model.test_legs import PERFECT_TESTS, result
from tests.peers.support import needs
from tests.plants import block

pytestmark = needs("repyability")


def theirs(*channels, staggered=False):
    """Each channel is in series with the others: (vote, online, rate, years between tests, beta)."""
    from repyability import BetaFactor, CCFGroup, PerfectReliability, RepairableRBD
    from surpyval import Exponential

    edges, units, votes, groups, before = [], {}, {}, [], "start"
    for index, (vote, online, rate, every, beta) in enumerate(channels):
        names, voter = [f"unit {index} {n}" for n in range(online)], f"vote {index}"
        edges += [edge for name in names for edge in ((before, name), (name, voter))]
        for n, name in enumerate(names):
            tests = {"interval": every, "offset": staggered * every * n / online}
            life = Exponential.from_params([rate])
            units[name] = {"repairability": "instant", "inspection": tests, "reliability": life}
        units[voter], votes[voter], before = PerfectReliability, vote, voter
        groups += [CCFGroup(names, BetaFactor(beta, "rate"))] if beta else []
    diagram = RepairableRBD([*edges, (before, "end")], units, k=votes, ccf_groups=groups)
    return diagram.mean_unavailability()


@pytest.mark.parametrize("beta", [0, 0.1])
@pytest.mark.parametrize("sensors", [(1, 2), (2, 2), (2, 3), (2, 4)])
@pytest.mark.parametrize("years", [(1, 1), (0.5, 2), (3, 2)])
def test_a_layer_over_time(sensors, years, beta):
    channels = (*sensors, 0.02, years[0], beta), (1, 2, 0.05, years[1], beta)
    parts = (
        channel(role, tag, f"{vote}oo{online}", f"{every} yr", lambda_du=f"{rate} /yr", beta=beta)
        for role, tag, (vote, online, rate, every, _) in zip(("measure", "trip"), "SV", channels, strict=True)
    )
    ours = layer(*parts, life="6 yr")
    assert ours["pfd_over_time"] == pytest.approx(theirs(*channels), rel=1e-7)


@pytest.mark.parametrize("beta", [0, 0.1, 0.4])
@pytest.mark.parametrize(("vote", "online"), [(1, 2), (1, 3), (2, 3), (2, 4)])
def test_staggered_tests(vote, online, beta):
    """Its figure is for the long run, so ours is the mean over the years after the first."""
    part = block("part p", lambda_du="0.05 /yr", beta=beta, **PERFECT_TESTS)
    legs = f"trip V: p {{ voting = {vote}oo{online}; inspect_every = 1 yr; testing = staggered }}"
    two, four = (result(part, legs, life=f"{years} yr")["layers"][0]["pfd_avg"] for years in (2, 4))
    assert 2 * four - two == pytest.approx(theirs((vote, online, 0.05, 1, beta), staggered=True), rel=1e-7)
