"""sum_i w_i / u_i^2; infinite on a demand point."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.frame import Frame
from omloc.model.objectives.objective import Objective, PointSum


class Obnoxious(PointSum):
    least = 0.0
    convex_in_distances = True

    @np.errstate(all="ignore")
    def shares(self, distances: Floats, weights: Floats) -> Floats:
        return np.where(weights > 0, weights / distances**2, 0.0)

    @np.errstate(all="ignore")
    def slopes(self, distances: Floats, weights: Floats) -> Floats:
        return -2 * weights / distances**3

    def touching(self, distances: Floats, far: Floats) -> Floats:
        return np.maximum(distances, far / 2)  # A tangent too near the pole would be useless.

    def inward(self, frame: Frame) -> tuple[Objective, float]:
        return self, frame.length**-2
