"""The points that the engines see: centred, turned to their principal axes, and within the unit ball."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.frame import power_of_two
from omloc.model.objectives.objective import Objective

_FLOOR_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class Specimen:
    """`columns` is (d, n), widest axis first. `weights` is (n,) within (0, 1], or None for ones.

    user position = origin + length * inner position @ axes.
    """

    columns: Floats
    weights: Floats | None
    origin: Floats
    axes: Floats
    length: float

    @classmethod
    def of(cls, points: Floats, weights: Floats | None = None) -> "Specimen":
        # Differences first, so that a part far from the origin keeps its digits.
        columns = np.subtract(points.T, points[0][:, None], order="C")
        unit = power_of_two(float(max(columns.max(), -columns.min())))
        columns /= unit
        middle = columns.mean(axis=1) if weights is None else columns @ weights / weights.sum()
        columns -= middle[:, None]
        axes = np.linalg.eigh(products(columns, weights))[1].T[::-1]
        reach = float(np.sqrt(np.einsum("jn,jn->n", columns, columns).max())) or 1.0
        return cls(axes / reach @ columns, weights, points[0] + unit * middle, axes, unit * reach)

    def flattened(self) -> "Specimen":
        """Projected on the least-squares plane."""
        return Specimen(self.columns[:-1], self.weights, self.origin, self.axes[:-1], self.length)

    @property
    def dimension(self) -> int:
        return len(self.columns)

    @property
    def n(self) -> int:
        return self.columns.shape[1]

    @cached_property
    def total(self) -> float:
        return float(self.n if self.weights is None else self.weights.sum())

    def mean(self, values: Floats) -> Floats:
        """(..., n) -> (...), weighted."""
        return (values.sum(axis=-1) if self.weights is None else values @ self.weights) / self.total

    def deviation(self, values: Floats) -> float:
        """The weighted standard deviation."""
        return float(np.sqrt(self.mean((values - self.mean(values)) ** 2)))

    @cached_property
    def moments(self) -> Floats:
        """(d + 1, d + 1): the covariance of (-2 a, |a|^2), whose product with a centre is linear in it."""
        lifted = np.empty((self.dimension + 1, self.n))
        np.multiply(self.columns, -2, out=lifted[:-1])
        np.einsum("jn,jn->n", self.columns, self.columns, out=lifted[-1])
        lifted -= self.mean(lifted)[:, None]
        return products(lifted, self.weights) / self.total

    @cached_property
    def widths(self) -> Floats:
        """(d,): the standard deviation along each axis. The last is that from the best line or plane."""
        return np.sqrt(np.diag(self.moments)[:-1]) / 2

    @cached_property
    def spread(self) -> float:
        return float(np.sqrt(self.widths @ self.widths))

    def gap_floor(self, objective: Objective) -> float:
        """The size below which an objective counts as zero, as in a solve."""
        weight = 1.0 if self.weights is None else float(self.weights.min())
        return objective.resolution(_FLOOR_SHARE * self.spread, weight, self.n)

    def outward(self, centre: Floats) -> Floats:
        return self.origin + self.length * (centre[:-1] / centre[-1]) @ self.axes


def products(rows: Floats, weights: Floats | None) -> Floats:
    """(k, n) -> (k, k). For so few rows BLAS gains nothing, and its threads wait on a busy machine."""
    weighted, table = rows if weights is None else rows * weights, np.empty((len(rows), len(rows)))
    for i in range(len(rows)):
        for j in range(i + 1):
            table[i, j] = table[j, i] = np.einsum("n,n", weighted[i], rows[j])
    return table
