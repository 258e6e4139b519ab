import numpy as np
import pytest

import omloc
from tests.reference import assert_solves, brute_force, objective, uniform


@pytest.mark.parametrize("dimension, method", [(2, "direct"), (2, "sdp"), (5, "sdp"), (200, "direct")])
def test_the_free_optimum_is_the_weighted_mean(dimension, method):
    points, weights = uniform(30, dimension), np.arange(30.0)
    result = omloc.solve(points, weights=weights, problem="centroid", method=method, tol=1e-7)
    assert result.status == "optimal"
    assert result.location == pytest.approx(np.average(points, axis=0, weights=weights), abs=1e-7)


@pytest.mark.parametrize("method", ["direct", "sdp"])
def test_outside_a_forbidden_disc(method):
    points = uniform(9, 2)
    function, disc = objective("centroid", points), {"center": [0.45, 0.5], "radius": 0.3}
    reference = brute_force(function, [0, 0], [1, 1], lambda x: np.hypot(*(x - disc["center"]).T).T >= 0.3)
    assert_solves(
        omloc.solve(points, problem="centroid", forbidden=disc, method=method, tol=1e-7),
        function,
        reference,
        1e-3,
    )
