"""From moments to points: the rank (flat extension) test, and the atoms of a flat measure."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.expressions.polynomial import Monomial
from omloc.model.regions.region import Region
from omloc.relaxation.algebra import monomials, product
from omloc.relaxation.chordal import Sparsity
from omloc.relaxation.moments import Relaxation

_RANK_TOLERANCE = 1e-4
_MOST_SPREAD_AXES = 3
_DRAWS = 4


@dataclass(frozen=True, eq=False)
class Extraction:
    """`points` is (k, d). If `flat` they are the `rank` atoms of the measure on x; otherwise guesses.

    `deviations` (d,) are the measure's standard deviations, in half sides of the box.
    """

    points: Floats
    flat: bool
    rank: int
    deviations: Floats


@dataclass(frozen=True, eq=False)
class _Measure:
    relaxation: Relaxation
    moments: Floats

    def matrix(self, axes: Iterable[int], degree: int, shift: Monomial = ()) -> Floats:
        basis, places = monomials(axes, degree), self.relaxation.shared
        wholes = [[product(a + shift, b) for b in basis] for a in basis]
        return np.array([[self.moments[places[m]] if m else 1.0 for m in row] for row in wholes])

    def rank(self, axes: Iterable[int], degree: int) -> int:
        return int((np.linalg.eigvalsh(self.matrix(axes, degree)) > _RANK_TOLERANCE).sum())

    def mean_and_covariance(self, axes: Iterable[int]) -> tuple[Floats, Floats]:
        first = self.matrix(axes, 1)
        return first[0, 1:], first[1:, 1:] - np.outer(first[0, 1:], first[0, 1:])


def extract(relaxation: Relaxation, moments: Floats, region: Region) -> Extraction:
    """The test is made on the moments of x alone, so each point must still be checked against the bound."""
    axes, measure = np.flatnonzero(region.lower < region.upper).tolist(), _Measure(relaxation, moments)
    step = max([1, *((constraint.expression.degree + 1) // 2 for constraint in region.constraints)])
    if relaxation.sparsity is None:
        units, flat, rank = _jointly(measure, axes, step)
    else:
        units, flat, rank = _in_turn(measure, relaxation.sparsity, axes, step)
    whole, deviations = np.zeros((len(units), region.dimension)), np.zeros(region.dimension)
    whole[:, axes] = np.clip(units, -1, 1)
    deviations[axes] = np.sqrt(np.clip([measure.mean_and_covariance([j])[1][0, 0] for j in axes], 0, 1))
    points = (region.lower + region.upper) / 2 + whole * (region.upper - region.lower) / 2
    return Extraction(points, flat, rank, deviations)


def _jointly(measure: _Measure, axes: list[int], step: int) -> tuple[Floats, bool, int]:
    order = measure.relaxation.order
    ranks = [measure.rank(axes, degree) for degree in range(order + 1)]
    for degree in range(order, step - 1, -1):
        if axes and ranks[degree] == ranks[degree - step] > 1:
            shifted = [measure.matrix(axes, degree - 1, (axis,)) for axis in axes]
            return _atoms(measure.matrix(axes, degree - 1), shifted, ranks[degree]), True, ranks[degree]
    mean, covariance = measure.mean_and_covariance(axes)
    if ranks[min(step, order)] == 1:
        return mean[None], True, 1
    # The mean of several optima may be none, so also look along the directions in which they spread.
    variances, directions = np.linalg.eigh(covariance)
    spreads = (directions * np.sqrt(np.maximum(variances, 0))).T[::-1][:_MOST_SPREAD_AXES]
    return np.vstack([mean, mean + spreads, mean - spreads]), False, ranks[-1]


def _in_turn(measure: _Measure, sparsity: Sparsity, axes: list[int], step: int) -> tuple[Floats, bool, int]:
    """The mean, and draws that put each coordinate one deviation off its mean given earlier neighbours."""
    free, degree = set(axes), min(step, measure.relaxation.order)
    rank = max(measure.rank(clique & free, degree) for clique in sparsity.cliques)
    units = np.zeros((1 if rank == 1 else 1 + _DRAWS, len(sparsity.steps)))
    signs = np.random.default_rng(0).choice([-1.0, 1.0], units.shape)
    signs[:3] = np.array([[0], [1], [-1]])[: len(units)]
    for j, earlier in (each for each in sparsity.steps if each[0] in free):
        together = sorted(free.intersection(earlier) | {j})
        (mean, covariance), own = measure.mean_and_covariance(together), np.equal(together, j)
        given, cross = covariance[~own][:, ~own], covariance[own][0, ~own]
        gains = np.linalg.lstsq(given + _RANK_TOLERANCE * np.eye(len(given)), cross)[0]
        deviation = np.sqrt(max(covariance[own, own][0] - gains @ cross, 0))
        units[:, j] = mean[own] + (units[:, together] - mean)[:, ~own] @ gains + signs[:, j] * deviation
    return units[:, axes], rank == 1, rank


def _atoms(moment_matrix: Floats, shifted: list[Floats], rank: int) -> Floats:
    """Multiplying by a coordinate is symmetric on the matrix's range; the atoms are the joint eigenvalues."""
    sizes, vectors = np.linalg.eigh(moment_matrix)
    whitening = vectors[:, -rank:] / np.sqrt(sizes[-rank:])
    operators = np.array([whitening.T @ matrix @ whitening for matrix in shifted])
    mix = np.random.default_rng(0).standard_normal(len(operators))
    joint = np.linalg.eigh(np.tensordot(mix, operators, 1))[1]
    return np.einsum("ak,jab,bk->kj", joint, operators, joint)
