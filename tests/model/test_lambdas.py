import numpy as np
import pytest

from omloc.model.objectives.lambdas import Lambda


@pytest.mark.parametrize("seed", range(60))
def test_runs_behave_as_the_dense_vector(seed):
    random = np.random.default_rng(seed)
    runs = random.integers(1, 8)
    dense = np.repeat(random.integers(-1, 3, runs), random.integers(1, 4, runs)).astype(float)
    lambdas, values = Lambda.from_runs(dense), random.integers(0, 6, (5, len(dense))).astype(float)
    falling = -np.sort(-values, axis=1)
    expected = pytest.approx(falling @ dense)
    plus, minus = lambdas.split()
    assert lambdas.ordered_sum(values) == expected
    assert (lambdas.by_rank(values) * values).sum(axis=1) == expected
    assert plus.ordered_sum(values) - minus.ordered_sum(values) == expected
    assert all(half.nonnegative and half.nonincreasing for half in (plus, minus))
    ranks, deltas = lambdas.steps
    assert falling.cumsum(axis=1)[:, ranks - 1] @ deltas == expected

    low = 4 * random.random(len(dense))
    first, last = lambdas.possible_runs(low, low + 1)
    for inside in low + random.random((20, len(dense))):
        run = np.searchsorted(lambdas.ends, np.argsort(np.argsort(-inside)), side="right")
        assert ((first <= run) & (run <= last)).all()
