"""Many far-away Euclidean distances summed up as one quadratic with a proved remainder."""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats

# Along any line the third derivative of |x - a| is at most 2 / (sqrt(3) |x - a|^2); Taylor divides by 6.
THIRD_ORDER = 0.19246


@dataclass(frozen=True, eq=False)
class TaylorSum:
    """sum_i factor_i |x - a_i| = value + slope . s + sum_j curvature_j (axis_j . s)^2 / 2 ± cubic |s|^3.

    s = x - centre. `mass` is the sum of the factors' sizes.
    """

    centre: Floats
    value: float
    slope: Floats
    curvatures: Floats
    axes: Floats
    cubic: float
    mass: float

    @classmethod
    def of(cls, columns: Floats, factors: Floats, nearest: Floats, centre: Floats) -> "TaylorSum":
        """`nearest` (m,) is each point's least distance to the box in which the sum will be used."""
        offsets = centre[:, None] - columns
        distances = np.sqrt(np.einsum("jm,jm->m", offsets, offsets))
        offsets /= distances
        bends, sizes = factors / distances, np.abs(factors)
        outer = np.array([offsets @ (row * bends) for row in offsets])
        curvatures, axes = np.linalg.eigh(bends.sum() * np.eye(len(centre)) - outer)
        cubic = THIRD_ORDER * float((sizes / nearest**2).sum())
        return cls(
            centre,
            float((factors * distances).sum()),
            offsets @ factors,
            curvatures,
            axes,
            cubic,
            sizes.sum(),
        )

    def remainder(self, x: Floats) -> Floats:
        return self.cubic * ((x - self.centre) ** 2).sum(axis=-1) ** 1.5

    def estimate(self, x: Floats) -> Floats:
        steps = x - self.centre
        return self.value + steps @ self.slope + (steps @ self.axes) ** 2 @ self.curvatures / 2

    def minorant(self, x: Floats, vertices: Floats) -> Floats:
        """(b, V): concave, with the convex directions replaced by their tangents at x (b, d)."""
        lost = ((vertices - x[:, None]) @ self.axes) ** 2 @ np.maximum(self.curvatures, 0) / 2
        return self.estimate(vertices) - lost - self.remainder(vertices) - 1e-14 * self.mass
