"""Where points lie about a given centre, from the definition and in the user's own coordinates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from omloc.model.arrays import Floats
from omloc.model.demand import Demand
from omloc.model.frame import power_of_two


def in_radians(trace: Demand) -> bool:
    return trace.units[:1] == ("rad",)


def cartesian(trace: Demand) -> Floats:
    """(n, 2): x and y of points that are an angle and a radius."""
    angles, radii = trace.points.T
    angles = angles if in_radians(trace) else np.radians(np.remainder(angles, 360))
    return (radii * np.array([np.cos(angles), np.sin(angles)])).T


@dataclass(frozen=True, eq=False)
class Radii:
    """Point i is `first + excess[i]` from the centre, and `heights[i]` above the plane of a circle in space.

    The excess keeps its digits however much larger than the points' extent the radius is.
    """

    first: float
    excess: Floats
    heights: Floats | None

    @classmethod
    def about(cls, points: Floats, centre: ArrayLike, normal: ArrayLike | None = None) -> "Radii":
        """`points` is (n, d). With a `normal`, distances are those within the plane."""
        spoke, heights = points[0] - np.asarray(centre), None
        steps = np.subtract(points.T, points[0][:, None], order="C")
        if normal is not None:
            normal = np.asarray(normal)
            rises, lift = normal @ steps, float(normal @ spoke)
            steps -= normal[:, None] * rises
            spoke, heights = spoke - lift * normal, rises + lift
        unit = power_of_two(float(max(steps.max(), -steps.min(), np.abs(spoke).max())))
        steps /= unit
        spoke = spoke / unit
        first, spokes = float(np.sqrt(spoke @ spoke)), steps + spoke[:, None]
        sums = np.einsum("jn,jn->n", spokes, spokes)
        np.sqrt(sums, out=sums)
        sums += first or 1e-300
        spokes += spoke[:, None]
        excess = np.einsum("jn,jn->n", steps, spokes)
        excess /= sums
        excess *= unit
        return cls(first * unit, excess, heights)

    def reference(self, criterion: str, weights: Floats | None) -> float:
        """The excess of the criterion's own circle or sphere. Points of weight zero do not count."""
        if criterion == "least-squares":
            return float(
                np.average(self.excess, weights=None if weights is None else weights / weights.max())
            )
        counted = self.excess if weights is None else self.excess[weights > 0]
        low, high = float(counted.min()), float(counted.max())
        return {"inscribed": low, "circumscribed": high}.get(criterion, (low + high) / 2)
