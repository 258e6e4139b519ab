"""Convex objectives on the globe, for points within a cap of 45° radius.

No site outside the cap is better than its nearest point inside, and inside no distance passes a quarter
turn, so each is convex along great circles. Projected from the globe's centre onto the plane that touches
the cap, these are straight lines. A step there is at most twice as long on the globe as its start
suggests, so twice the slope gives the cuts and the bounds that the flat methods need.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from omloc.model.arrays import EPS, Floats
from omloc.model.budget import Budget
from omloc.model.expressions.expression import Expression
from omloc.model.frame import Frame
from omloc.model.problem import Problem
from omloc.model.regions.region import Constraint, Region
from omloc.model.spaces import globe
from omloc.model.spaces.space import Space
from omloc.search.convex.minimiser import minimise_convex
from omloc.search.convex.tangents import NEAREST, Bearings, Oracle, Pulls, Tangent
from omloc.search.incumbent import Incumbent

_STRETCH = 2.0
_ANGLE_ERROR = 8 * EPS
_SAMPLE = 4096
_CAP = Constraint(Expression.constant(1) - Expression.of(0) ** 2 - Expression.of(1) ** 2, False, "the cap")


def _local_axes(x: Floats) -> Floats:
    """(2, 2): from a step at x in the plane to a step on the globe, in orthonormal directions."""
    a, b = x.tolist()
    height = math.sqrt(1 + a * a + b * b)
    share = 1 / (height * (height + 1))
    return np.array([[1 - share * a * a, -share * a * b], [-share * a * b, 1 - share * b * b]]) / height


def _seen_from(x: Floats, columns: Floats) -> tuple[Floats, Floats, Floats]:
    """Points (2, m) in the frame at x, up to a factor each: the offset (2, m), its length, the height."""
    height = math.sqrt(1 + x @ x)
    offsets = (height * _local_axes(x)) @ (x[:, None] - columns)
    return offsets, np.sqrt(np.einsum("jm,jm->m", offsets, offsets)), (x / height) @ columns + 1 / height


def _angles(x: Floats, columns: Floats) -> Floats:
    _, levels, heights = _seen_from(x, columns)
    return np.arctan(levels / np.maximum(heights, 1e-300))


@dataclass(frozen=True)
class _Chart(Space):
    """Distances are radians, and are asked for one position at a time."""

    resolution = globe.Globe.resolution / globe.EARTH_RADIUS_KM

    def distances(self, embedded: Floats, x: Floats) -> Floats:
        return _angles(x, embedded.T)


class _CapOracle(Oracle):
    stretch = _STRETCH

    def bearings(self, x: Floats) -> Bearings:
        x = x / max(math.hypot(*x), 1.0)
        (offsets, levels, heights), axes = _seen_from(x, self.problem.points.T), _local_axes(x)
        inverses = 1 / np.maximum(levels, NEAREST)
        angles = np.arctan2(levels, heights)
        return Bearings(x, angles, axes @ (offsets * inverses), heights * inverses, axes @ axes)

    def distances(self, x: Floats) -> Floats:
        return np.concatenate([_angles(x, cloud.columns) for cloud in self._clouds])

    def tangent(self, x: Floats, curved: bool = False) -> Tangent:
        return super().tangent(x / max(float(np.sqrt(x @ x)), 1.0), curved)

    def _strength(self, x: Floats, slope: Floats) -> float:
        return float(np.linalg.norm(np.linalg.solve(_local_axes(x), slope))) / _STRETCH

    def _pulls(self, x: Floats, distances: Floats, factors: Floats, radius: float | None) -> Pulls:
        value, slope, curvature = 0.0, np.zeros(2), np.zeros((2, 2))
        for part, cloud in zip(self._parts, self._clouds, strict=True):
            (offsets, levels, heights), shares = (
                _seen_from(x, cloud.columns),
                np.ascontiguousarray(factors[part]),
            )
            value += float((shares * distances[part]).sum())
            offsets /= np.maximum(levels, 1e-300)
            slope += offsets @ shares
            if radius is not None:
                # By Clairaut's relation, the curvature is at least cos(d + r) sin(d)^2 / sin(d + r)^3.
                margin = np.sqrt(2) * radius
                bends = (
                    shares
                    * np.maximum(heights - margin, 0)
                    * (levels / (levels + margin)) ** 2
                    / (levels + margin)
                )
                curvature += (1 - 1e-12) * bends.sum() * np.eye(2) - (offsets * bends) @ offsets.T
        axes = _local_axes(x)
        # Within the radius, straight steps in the plane and on the globe differ by under 2 %.
        return (
            value,
            _STRETCH * axes @ slope,
            None if radius is None else 0.98 * _STRETCH * axes @ curvature @ axes,
        )


def _chart(problem: Problem) -> tuple[Floats, Floats] | None:
    """The axes (3, 3) at the middle of a cap that holds the points, and the points (n, 2) in its plane."""
    columns = problem.embedded.T
    sample = columns[:, :: -(-problem.n // _SAMPLE)]
    middle = sample[:, 0]
    for step in range(2, 20):  # Towards the smallest cap, by Badoiu and Clarkson's steps.
        middle = middle + (sample[:, (middle @ sample).argmin()] - middle) / step
    axes = globe.local_axes(globe.positions(middle))
    local = axes @ columns
    if local[2].min() < np.sqrt(0.5) + 1e-9:
        return None
    local[:2] /= local[2]
    return axes, local[:2].T


def minimise_on_cap(problem: Problem, tol: float, budget: Budget) -> Incumbent:
    """The free optimum: a bound for any region, and the answer if the region allows it."""
    best = Incumbent(problem)
    if (chart := _chart(problem)) is None:
        return best
    axes, points = chart
    objective, unit = problem.objective.inward(Frame(np.zeros(2), globe.EARTH_RADIUS_KM))
    flat = replace(problem, points=points, objective=objective, space=_Chart())
    lower, upper = flat.bounding_box
    region = Region(lower, upper, (_CAP,) if (np.maximum(-lower, upper) ** 2).sum() > 1 else ())
    found = minimise_convex(replace(flat, region=region), tol * 0.99, budget, oracle_kind=_CapOracle)
    if found.bound > 0:
        share = 2 * _ANGLE_ERROR / objective.reach(found.bound, problem.weights)
        best.prove(unit * found.bound * (1 - share))
    best.prove(0.0)
    best.steps = found.steps
    if found.point is not None:
        on_point = np.flatnonzero(points[:, 0] == found.point[0])
        on_point = on_point[points[on_point, 1] == found.point[1]]
        x = (
            problem.points[on_point[0]]
            if len(on_point)
            else globe.positions(np.append(found.point, 1) @ axes)
        )
        if problem.region.contains(x := problem.space.beside(np.array(x), problem.region.lower)):
            best.offer(x, unit * found.value)
        else:
            best.attempt(x)
    return best
