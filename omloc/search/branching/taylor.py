"""Many far-away distances summed up as one quadratic with a proved remainder."""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import ROUNDING, Floats

# Along any line the third derivative of |x - a| is at most 2 / (sqrt(3) |x - a|^2); Taylor divides by 6.
# On a sphere the same holds with the radius of the circle round a through x in place of |x - a|.
THIRD_ORDER = 0.19246


@dataclass(frozen=True, eq=False)
class TaylorSum:
    """sum_i factor_i |x - a_i| = value + slope . s + sum_j curvature_j (axis_j . s)^2 / 2 ± cubic |s|^3.

    s is the step from the centre. `mass` is the sum of the factors' sizes, and `size` that of the terms'.
    """

    centre: Floats
    value: float
    slope: Floats
    curvatures: Floats
    axes: Floats
    cubic: float
    mass: float
    size: float

    @classmethod
    def of(
        cls,
        centre: Floats,
        factors: Floats,
        distances: Floats,
        directions: Floats,
        bends: Floats,
        clearance: Floats,
    ) -> "TaylorSum":
        """Per point: the distance's gradient (d, m), and its factor times its curvature across that."""
        sizes = np.abs(factors)
        outer = np.array([directions @ (row * bends) for row in directions])
        curvatures, axes = np.linalg.eigh(bends.sum() * np.eye(len(centre)) - outer)
        value, cubic = float((factors * distances).sum()), THIRD_ORDER * float((sizes / clearance**2).sum())
        return cls(
            centre,
            value,
            directions @ factors,
            curvatures,
            axes,
            cubic,
            sizes.sum(),
            float(sizes @ distances),
        )

    def remainder(self, steps: Floats) -> Floats:
        return self.cubic * (steps**2).sum(axis=-1) ** 1.5

    def estimate(self, steps: Floats) -> Floats:
        return self.value + steps @ self.slope + (steps @ self.axes) ** 2 @ self.curvatures / 2

    def minorant(self, steps: Floats, vertices: Floats) -> Floats:
        """(b, V): concave, with the convex directions replaced by their tangents at `steps` (b, d)."""
        lost = ((vertices - steps[:, None]) @ self.axes) ** 2 @ np.maximum(self.curvatures, 0) / 2
        return self.estimate(vertices) - lost - self.remainder(vertices) - 2 * ROUNDING * self.size
