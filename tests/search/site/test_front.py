"""The searches of a large hazard follow the edges of its hull, and do not creep along with the site's price."""

import numpy as np
import pytest

from ildsl.search.site.front import _next_edge
from ildsl.search.site.regions import Cut, Region

COST, LOSS = np.array([10.0, 20, 40]), np.array([100.0, 60, 35])


@pytest.mark.parametrize(
    ("low", "total", "known", "weight"),
    [(0, 200, [0, 1, 2], 10 / 40), (0, 200, [1, 2], 0), (30, 50, [0, 1, 2], 20 / 25), (30, 50, [0, 1], 1)],
)
def test_the_next_weight_is_that_of_the_edge_towards_the_best_corner(low, total, known, weight):
    region = Region(0, low, np.inf, (Cut(1.0, total),))
    assert _next_edge(region, 0.5, COST[known], LOSS[known]) == pytest.approx(weight)
