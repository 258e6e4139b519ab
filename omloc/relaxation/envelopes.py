"""Distances that are all but linear on a box need no variable: two polynomials in x enclose them.

With h the step from the box's centre, t(h) the tangent there, and p(h) = |h|^2 - (g'h)^2 the square of
the step across the gradient g, a Euclidean distance z has z^2 - t^2 = p. So z - t = p / (z + t), and the
ranges of z and t enclose it to third order. In other norms z - t is convex, so largest at a corner.
"""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import EPS, Bools, Floats, Ints
from omloc.relaxation.algebra import Poly, total
from omloc.relaxation.lifted import middle_and_half
from omloc.relaxation.ranking import Excess
from omloc.relaxation.site import Site

_MOST_CORNER_DIMENSIONS = 6
_MOST_DOUBT = 0.25
"""The width of an envelope that will do, as a share of the distance's range over the box."""


@dataclass(frozen=True, eq=False)
class Envelopes:
    """tangent + `least` p <= z <= tangent + `most` p + `rest`. `slopes` is (d, n), the others (n,)."""

    steps: list[Poly]
    values: Floats
    slopes: Floats
    least: Floats
    most: Floats
    rest: Floats
    close: Bools

    @classmethod
    def of(cls, site: Site) -> "Envelopes":
        problem, region = site.problem, site.problem.region
        centre, radii = middle_and_half(region.lower, region.upper)
        offsets = problem.cloud.offsets(centre)
        slopes = problem.cloud.directions(offsets, problem.cloud.lengths(offsets))
        values = (slopes * offsets).sum(axis=0)
        rounding = 8 * (problem.dimension + 4) * EPS * (site.far + np.abs(centre).max())
        least, most, rest = np.zeros((3, problem.n))
        if problem.norm.ratio == 2:
            lowest = site.near + values - radii @ np.abs(slopes)
            usable = (site.near > 0) & (lowest > site.near)
            least = 1 / np.where(usable, 2 * site.far, np.inf)
            most = 1 / np.where(usable, lowest, np.inf)
            doubt = np.where(usable, (most - least) * (radii @ radii), np.inf)
        elif problem.dimension <= _MOST_CORNER_DIMENSIONS:
            signs = 2 * np.indices((2,) * problem.dimension).reshape(problem.dimension, -1).T - 1
            corners = problem.cloud.at_corners(region.lower[None], region.upper[None])[0]
            doubt = rest = (corners - values - (signs * radii) @ slopes).max(axis=0)
        else:
            doubt = np.full(problem.n, np.inf)
        close = doubt <= _MOST_DOUBT * (site.far - site.near)
        steps = [x - x.terms[()] for x in site.x]
        return cls(steps, values - rounding, slopes, least, most, rest + 2 * rounding, close)

    def tangent(self, points: Ints) -> Poly:
        return self.values[points] + self._along(points)

    def excess(self, points: Ints) -> Excess:
        across = total(step**2 for step in self.steps) - self._along(points) ** 2
        return (self.least[points] * across).pruned(), (
            self.most[points] * across + self.rest[points]
        ).pruned()

    def _along(self, points: Ints) -> Poly:
        return total(slope[points] * step for slope, step in zip(self.slopes, self.steps, strict=True))

    def below_sum(self, points: Ints, factors: Floats) -> Poly:
        """One quadratic that is at most sum_i factors_i z_i."""
        slopes = self.slopes[:, points]
        bends = factors * np.where(factors > 0, self.least[points], self.most[points])
        curvature = bends.sum() * np.eye(len(slopes)) - (slopes * bends) @ slopes.T
        constant = (factors * self.values[points] + np.minimum(factors, 0) * self.rest[points]).sum()
        return constant + total(
            step * (slope + total(entry * other for entry, other in zip(row, self.steps, strict=True)))
            for step, slope, row in zip(self.steps, (slopes * factors).sum(axis=1), curvature, strict=True)
        )
