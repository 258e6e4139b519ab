"""The best feasible point and the best bound so far."""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.problem import Problem
from omloc.search.feasibility import project
from omloc.search.finding import Finding


@dataclass
class Incumbent:
    problem: Problem
    point: Floats | None = None
    value: float = np.inf
    bound: float = -np.inf
    steps: int = 0

    @property
    def gap(self) -> float:
        return self.problem.gap(self.value, self.bound)

    def offer(self, point: Floats, value: float) -> None:
        """For a point known to be feasible."""
        if value <= self.value and value < np.inf:
            self.point, self.value = point, value

    def attempt(self, position: Floats) -> None:
        """For any position: it is moved into the region and evaluated."""
        if (point := project(self.problem.region, position)) is not None:
            self.offer(point, self.problem.value(point))

    def prove(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound

    def finding(self, method: str) -> Finding:
        return Finding(method, self.point, self.value, min(self.bound, self.value), self.steps)
