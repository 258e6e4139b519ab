"""sum_i w_i u_i^2. Under the Euclidean norm its free optimum is the centre of gravity."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.objectives.objective import PointSum


class Centroid(PointSum):
    grows = is_convex = True
    least = 0.0
    degree = 2

    def shares(self, distances: Floats, weights: Floats) -> Floats:
        return weights * distances**2

    def slopes(self, distances: Floats, weights: Floats) -> Floats:
        return 2 * weights * distances

    def defined(self, distances: Floats, weights: Floats, x: Floats) -> float:
        return float((weights * distances * distances).sum())

    def reach(self, value: float, weights: Floats) -> float:
        return float(np.sqrt(value / weights.sum()))

    def resolution(self, length: float, weight: float, n: int) -> float:
        return n * weight * length**2
