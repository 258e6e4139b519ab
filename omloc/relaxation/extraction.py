"""From moments to points: the rank (flat extension) test, and the atoms of a flat measure."""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.expressions.polynomial import Monomial
from omloc.model.regions.region import Region
from omloc.relaxation.algebra import monomials, product
from omloc.relaxation.moments import Relaxation

_RANK_TOLERANCE = 1e-4
_MOST_SPREAD_AXES = 3


@dataclass(frozen=True, eq=False)
class Extraction:
    """`points` is (k, d). If `flat` they are the `rank` atoms of the measure on x; otherwise guesses."""

    points: Floats
    flat: bool
    rank: int


def extract(relaxation: Relaxation, moments: Floats, region: Region) -> Extraction:
    """The test is made on the moments of x alone, so each point must still be checked against the bound."""
    axes = np.flatnonzero(region.lower < region.upper).tolist()

    def matrix(degree: int, shift: Monomial = ()) -> Floats:
        basis = monomials(axes, degree)
        wholes = [[product(a + shift, b) for b in basis] for a in basis]
        return np.array([[moments[relaxation.shared[m]] if m else 1.0 for m in row] for row in wholes])

    def placed(units: Floats) -> Floats:
        whole = np.zeros((len(units), region.dimension))
        whole[:, axes] = np.clip(units, -1, 1)
        return (region.lower + region.upper) / 2 + whole * (region.upper - region.lower) / 2

    ranks = [
        int((np.linalg.eigvalsh(matrix(degree)) > _RANK_TOLERANCE).sum())
        for degree in range(relaxation.order + 1)
    ]
    step = max([1, *((constraint.expression.degree + 1) // 2 for constraint in region.constraints)])
    for degree in range(relaxation.order, step - 1, -1):
        if axes and ranks[degree] == ranks[degree - step] > 1:
            atoms = _atoms(matrix(degree - 1), [matrix(degree - 1, (axis,)) for axis in axes], ranks[degree])
            return Extraction(placed(atoms), True, ranks[degree])
    first = matrix(1)
    mean = first[0, 1:]
    if ranks[min(step, relaxation.order)] == 1:
        return Extraction(placed(mean[None]), True, 1)
    # The mean of several optima may be none, so also look along the directions in which they spread.
    variances, directions = np.linalg.eigh(first[1:, 1:] - np.outer(mean, mean))
    spreads = (directions * np.sqrt(np.maximum(variances, 0))).T[::-1][:_MOST_SPREAD_AXES]
    return Extraction(placed(np.vstack([mean, mean + spreads, mean - spreads])), False, ranks[-1])


def _atoms(moment_matrix: Floats, shifted: list[Floats], rank: int) -> Floats:
    """Multiplying by a coordinate is symmetric on the matrix's range; the atoms are the joint eigenvalues."""
    sizes, vectors = np.linalg.eigh(moment_matrix)
    whitening = vectors[:, -rank:] / np.sqrt(sizes[-rank:])
    operators = np.array([whitening.T @ matrix @ whitening for matrix in shifted])
    mix = np.random.default_rng(0).standard_normal(len(operators))
    joint = np.linalg.eigh(np.tensordot(mix, operators, 1))[1]
    return np.einsum("ak,jab,bk->kj", joint, operators, joint)
