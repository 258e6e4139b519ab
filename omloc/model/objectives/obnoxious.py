"""sum_i w_i / u_i^2; infinite on a demand point."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.objectives.objective import Lines, PointSum


class Obnoxious(PointSum):
    least = 0.0
    degree = -2
    expandable = convex_in_squares = True
    repels = True

    @np.errstate(all="ignore")
    def shares(self, distances: Floats, weights: Floats) -> Floats:
        return np.where(weights > 0, weights / distances**2, 0.0)

    @np.errstate(all="ignore")
    def slopes(self, distances: Floats, weights: Floats) -> Floats:
        return -2 * weights / (distances**2 * distances)

    def curvatures(self, distances: Floats, weights: Floats) -> Floats:
        return 6 * weights / (distances**2) ** 2

    @np.errstate(all="ignore")
    def twists(self, near: Floats, far: Floats, weights: Floats) -> Floats:
        # Along a line the k-th Taylor coefficient is U_k(cosine) / u^(k+2), and Chebyshev's |U_k| <= k + 1.
        return 4 * weights / ((near**2) ** 2 * near)

    def lines(self, near: Floats, far: Floats, weights: Floats) -> Lines:
        # A tangent too near the pole would be useless.
        tangents = super().lines(near, far, weights)
        return lambda chosen, at: tangents(chosen, np.maximum(at, far[chosen] / 2))

    def defined(self, distances: Floats, weights: Floats, x: Floats) -> float:
        return float((weights[weights > 0] * distances[weights > 0] ** -2.0).sum())
