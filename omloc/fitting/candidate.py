"""The best centre and the best bound so far, in whichever chart they were found."""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats, Ints


@dataclass
class Candidate:
    """`centre` is (u, kappa). A `value` below `floor` counts as zero for the gap."""

    centre: Floats
    value: float
    floor: float
    bound: float = 0.0
    rivalled: bool = False
    """A line or a plane is as good."""
    tied: bool = False
    """Another centre was found to be as good."""
    corners: Ints | None = None
    """Points whose hull holds the centre, where it must lie in one."""

    @property
    def gap_unit(self) -> float:
        return max(abs(self.value), self.floor, 1e-300)

    @property
    def gap(self) -> float:
        return max(self.value - self.bound, 0.0) / self.gap_unit

    def offer(self, centre: Floats, value: float) -> None:
        if value < self.value:
            self.centre, self.value = centre, value

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def matched(self, tol: float) -> float:
        """The value that is as good as this one. A loose tolerance does not make a line a circle's equal."""
        return self.value + min(tol, 1e-8) * self.gap_unit


def finite_centre(position: Floats) -> Floats:
    return np.append(position, 1.0)
