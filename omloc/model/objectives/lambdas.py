"""Lambda vectors, held as runs of equal values. The first value weighs the largest distance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from omloc.model.arrays import Bools, Floats, Ints

_MOST_RUNS_TO_PARTITION = 4


def kth_largest(values: Floats, k: int) -> Floats:
    """(..., n) -> (..., 1)."""
    n = values.shape[-1]
    if k in (1, n):
        return (values.max if k == 1 else values.min)(axis=-1, keepdims=True)
    return np.partition(values, n - k, axis=-1)[..., n - k, None].copy()


def largest(values: Floats, count: int) -> Ints:
    """Indices of the `count` largest values. A sample's threshold spares selecting among them all."""
    sample = values[::16]
    threshold = kth_largest(sample, count)[0] if len(sample) >= count else -np.inf
    candidates = np.flatnonzero(values >= threshold)
    return candidates[np.argpartition(values[candidates], -count)[-count:]]


@dataclass(frozen=True, eq=False)
class Lambda:
    """Run j has `values[j]` on the ranks `ends[j-1] + 1 .. ends[j]`. Neighbouring runs differ."""

    values: Floats
    ends: Ints

    @classmethod
    def from_runs(cls, values: ArrayLike, lengths: ArrayLike = 1) -> "Lambda":
        levels = np.asarray(values, dtype=float)
        sizes = np.full(levels.shape, lengths)
        levels, ends = levels[filled := sizes > 0], sizes[filled].cumsum()
        last = np.ones(len(levels), dtype=bool)
        last[:-1] = levels[1:] != levels[:-1]
        return cls(levels[last], ends[last])

    @property
    def n(self) -> int:
        return int(self.ends[-1])

    @cached_property
    def lengths(self) -> Ints:
        return self.ends - np.concatenate([[0], self.ends[:-1]])

    @cached_property
    def dense(self) -> Floats:
        """(n,), largest distance first."""
        return np.repeat(self.values, self.lengths)

    @cached_property
    def drops(self) -> Floats:
        """By how much each run is above the next; the last is followed by zero."""
        return self.values - np.concatenate([self.values[1:], [0.0]])

    @cached_property
    def steps(self) -> tuple[Ints, Floats]:
        """(k, delta) such that the ordered sum is sum_j delta_j S_{k_j}, S_k the sum of the k largest."""
        deltas = self.drops
        return self.ends[deltas != 0], deltas[deltas != 0]

    @property
    def nonnegative(self) -> bool:
        return bool((self.values >= 0).all())

    @property
    def nonincreasing(self) -> bool:
        return bool((self.values[1:] <= self.values[:-1]).all())

    @property
    def never_negative(self) -> bool:
        """True if no partial sum is negative: then neither is the ordered sum of any distances."""
        return bool(((self.values * self.lengths).cumsum() >= 0).all())

    @cached_property
    def is_range(self) -> bool:
        """True for a positive multiple of the largest value less the smallest."""
        return self._weighs_extremes_only and bool(self.values[0] == -self.values[-1] > 0)

    def split(self) -> tuple["Lambda", "Lambda"]:
        """Non-increasing, non-negative (plus, minus) with self = plus - minus: convex minus convex."""
        deltas = self.drops
        plus, minus = (np.cumsum(np.maximum(sign * deltas, 0)[::-1])[::-1] for sign in (1, -1))
        return Lambda.from_runs(plus, self.lengths), Lambda.from_runs(minus, self.lengths)

    def by_rank(self, values: Floats) -> Floats:
        """(..., n) -> (..., n): the lambda that falls to each value. Ties may share theirs evenly."""
        if len(self.values) > _MOST_RUNS_TO_PARTITION:
            assigned = np.empty(values.shape)
            np.put_along_axis(assigned, np.argsort(values, axis=-1), self.dense[::-1], axis=-1)
            return assigned
        assigned = np.full(values.shape, self.values[-1])
        for k, delta in zip(self.ends[:-1], self.drops[:-1], strict=True):
            threshold = kth_largest(values, k)
            top = values >= threshold
            if np.count_nonzero(top) == k * threshold.size:
                assigned += delta * top
            else:
                above, tied = values > threshold, values == threshold
                share = (k - above.sum(axis=-1, keepdims=True)) / tied.sum(axis=-1, keepdims=True)
                assigned += delta * (above + share * tied)
        return assigned

    def by_rough_rank(self, values: Floats) -> Floats:
        """(n,) -> (n,): lambda in the order of values >= 0, whose last digits are ignored.

        Those digits make room for each value's index, since sorting is much faster than sorting indices.
        """
        mask = (1 << self.n.bit_length()) - 1
        keys = values.view(np.int64) & ~mask
        keys |= np.arange(self.n)
        keys.sort()
        keys &= mask
        assigned = np.empty(self.n)
        assigned[keys] = self.dense[::-1]
        return assigned

    def possible_runs(self, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """For n values known to lie in [low, high]: the first and last run that each can fall into."""
        cuts = self.ends[:-1]
        if len(cuts) >= _MOST_RUNS_TO_PARTITION:
            first = np.searchsorted(np.sort(-low)[cuts - 1], -high, side="left")
            return first, np.searchsorted(np.sort(-high)[cuts], -low, side="right")
        first, last = np.zeros(self.n, dtype=np.int8), np.zeros(self.n, dtype=np.int8)
        for k in cuts:
            first += high < kth_largest(low, k)
            last += low <= kth_largest(high, k + 1)
        return first, last

    def without(self, runs: Ints, gone: Bools) -> "Lambda":
        """The vector left when each value that is `gone` takes one rank from its run."""
        if len(self.values) > _MOST_RUNS_TO_PARTITION:
            taken = np.bincount(runs[gone], minlength=len(self.values))
        else:
            taken = np.array([np.count_nonzero(gone & (runs == run)) for run in range(len(self.values))])
        return Lambda.from_runs(self.values, self.lengths - taken)

    def by_groups(self, size: int) -> "Lambda":
        """The sum over each `size` ranks in a row. Ranks that fill no whole group are left out."""
        return Lambda.from_runs(self.dense[: self.n // size * size].reshape(-1, size).sum(axis=1))

    def first(self, n: int) -> "Lambda":
        """The vector cut after rank n."""
        return Lambda.from_runs(self.values, np.diff(np.minimum(self.ends, n), prepend=0))

    @cached_property
    def _weighs_extremes_only(self) -> bool:
        return (
            len(self.values) <= 3
            and not ((self.values != 0) & (self.lengths > 1)).any()
            and not self.values[1:-1].any()
        )

    def ordered_sum(self, values: Floats) -> Floats:
        """(..., n) -> (...): the sum of lambda times the values in decreasing order."""
        if len(self.values) == 1:
            return self.values[0] * values.sum(axis=-1)
        if self._weighs_extremes_only:
            largest = self.values[0] * values.max(axis=-1)
            return largest + self.values[-1] * values.min(axis=-1) if self.values[-1] else largest
        if len(self.values) > _MOST_RUNS_TO_PARTITION:
            return np.sort(values, axis=-1) @ self.dense[::-1].copy()
        starts = self.n - self.ends[::-1]
        grouped = np.array(values)
        for done, start in zip(starts[:-1], starts[1:], strict=True):
            grouped[..., done:].partition(start - done, axis=-1)
        sums = [run.sum(axis=-1) for run in np.split(grouped, starts[1:], axis=-1)]
        return np.stack(sums, axis=-1) @ self.values[::-1]
