"""What a direct search returns, in the coordinates of the problem that it was given."""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats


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
