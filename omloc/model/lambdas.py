"""Lambda vectors, held as runs of equal values. The first value weighs the largest distance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from omloc.model.arrays import Floats, Ints

_MOST_RUNS_TO_PARTITION = 4


@dataclass(frozen=True, eq=False)
class Lambda:
    """Run j has `values[j]` on the ranks `ends[j-1] + 1 .. ends[j]`. Neighbouring runs differ."""

    values: Floats
    ends: Ints

    @classmethod
    def from_runs(cls, values: ArrayLike, lengths: ArrayLike = 1) -> "Lambda":
        levels, sizes = np.broadcast_arrays(np.asarray(values, dtype=float), np.asarray(lengths))
        levels, ends = levels[sizes > 0], np.cumsum(sizes[sizes > 0])
        last = np.append(levels[1:] != levels[:-1], True)
        return cls(levels[last], ends[last])

    @property
    def n(self) -> int:
        return int(self.ends[-1])

    @property
    def lengths(self) -> Ints:
        return np.diff(self.ends, prepend=0)

    @cached_property
    def dense(self) -> Floats:
        """(n,), largest distance first."""
        return np.repeat(self.values, self.lengths)

    @property
    def steps(self) -> tuple[Ints, Floats]:
        """(k, delta) such that the ordered sum is sum_j delta_j S_{k_j}, S_k the sum of the k largest."""
        deltas = self.values - np.append(self.values[1:], 0.0)
        return self.ends[deltas != 0], deltas[deltas != 0]

    @property
    def nonnegative(self) -> bool:
        return bool((self.values >= 0).all())

    @property
    def nonincreasing(self) -> bool:
        return bool((np.diff(self.values) <= 0).all())

    def first(self, n: int) -> "Lambda":
        """The vector cut after rank n."""
        return Lambda.from_runs(self.values, np.diff(np.minimum(self.ends, n), prepend=0))

    def ordered_sum(self, values: Floats) -> Floats:
        """(..., n) -> (...): the sum of lambda times the values in decreasing order."""
        if len(self.values) == 1:
            return self.values[0] * values.sum(axis=-1)
        if len(self.values) == 2 and self.ends[0] == 1 and self.values[1] == 0:
            return self.values[0] * values.max(axis=-1)
        if len(self.values) > _MOST_RUNS_TO_PARTITION:
            return np.sort(values, axis=-1) @ self.dense[::-1].copy()
        starts = self.n - self.ends[::-1]
        grouped = np.array(values)
        for done, start in zip(starts[:-1], starts[1:], strict=True):
            grouped[..., done:].partition(start - done, axis=-1)
        sums = [run.sum(axis=-1) for run in np.split(grouped, starts[1:], axis=-1)]
        return np.stack(sums, axis=-1) @ self.values[::-1]
