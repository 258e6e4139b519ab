"""What a direct search returns, in the coordinates of the problem that it was given."""

import math
from dataclasses import dataclass, replace

import numpy as np

from omloc.model.arrays import ROUNDING, Floats


@dataclass(frozen=True, eq=False)
class Finding:
    """`point` is feasible and `value` its objective; without a point they are None and inf.

    `bound` is valid however the search ended, and inf if the region is proved empty.
    Branch and bound also gives a small `box` around `point`. No feasible point outside it is better
    than `bound_outside`, which is inf where the box is proved to hold an optimum.
    """

    method: str
    point: Floats | None
    value: float
    bound: float
    steps: int = 0
    box: tuple[Floats, Floats] | None = None
    bound_outside: float = np.inf
    ties: tuple[Floats, ...] = ()
    """Other points that were found to be as good."""

    def times(self, factor: float) -> "Finding":
        """For the objective times a positive factor."""
        bound, outside = (
            b * factor * (1 - math.copysign(ROUNDING, b)) for b in (self.bound, self.bound_outside)
        )
        return replace(self, value=self.value * factor, bound=bound, bound_outside=outside)
