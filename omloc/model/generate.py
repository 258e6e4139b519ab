"""Random instances that a seed reproduces."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.demand import MOST_DIMENSIONS
from omloc.model.errors import InputError, unknown_name

DISTRIBUTIONS = ("uniform", "gaussian", "clustered")
_MOST_NUMBERS = 200_000_000
_CLUSTERS = 8
_CLUSTER_SPREAD = 0.03


def random_points(n: int, dim: int, seed: int, distribution: str = "uniform") -> Floats:
    """Points in the unit cube, from the standard normal law, or round eight centres in the unit cube."""
    if distribution not in DISTRIBUTIONS:
        raise unknown_name("distribution", distribution, DISTRIBUTIONS)
    if n < 1:
        raise InputError(f"n must be at least 1, not {n}")
    if not 1 <= dim <= MOST_DIMENSIONS:
        raise InputError(f"dim must be from 1 to {MOST_DIMENSIONS}, not {dim}")
    if seed < 0:
        raise InputError(f"seed must be at least 0, not {seed}")
    if n * dim > _MOST_NUMBERS:
        raise InputError(
            f"{n:,} points of {dim} coordinates are above the limit of {_MOST_NUMBERS:,} numbers"
        )
    random = np.random.default_rng(seed)
    if distribution == "uniform":
        return random.random((n, dim))
    if distribution == "gaussian":
        return random.standard_normal((n, dim))
    centres = random.random((_CLUSTERS, dim))
    points = random.normal(scale=_CLUSTER_SPREAD, size=(n, dim))
    points += centres[random.integers(_CLUSTERS, size=n)]
    return points
