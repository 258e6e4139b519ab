"""The few points that decide a zone or an inscribed circle. Any part of the points gives a bound."""

import numpy as np

from omloc.model.arrays import Floats, Ints
from omloc.model.objectives.lambdas import largest

_SAMPLE = 192
_EXTREMES = 48
_PATIENT_ROUNDS = 3


class WorkingSet:
    def __init__(self, n: int) -> None:
        self._chosen, self._rounds = np.zeros(n, dtype=bool), 0
        self._random = np.random.default_rng(0)
        self._sample(_SAMPLE)

    def _sample(self, count: int) -> None:
        # At random, since evenly spaced rows of a scan may all lie on one side of the part.
        n = len(self._chosen)
        self._chosen[slice(None) if 2 * count >= n else self._random.integers(n, size=count)] = True

    @property
    def rows(self) -> Ints:
        return np.flatnonzero(self._chosen)

    def take_largest(self, *values: Floats) -> bool:
        """Adds the points with the largest of each (n,). False if the very largest were all in already."""
        new = not all(self._chosen[each.argmax()] for each in values)
        for each in values:
            self._chosen[largest(each, min(_EXTREMES, len(each)))] = True
            self._chosen[each.argmax()] = True
        self._rounds += new
        if new and self._rounds > _PATIENT_ROUNDS:
            # In a cloud that is no ring, every hole of the sample looks like a better answer.
            self._sample(_SAMPLE * 4 ** min(self._rounds - _PATIENT_ROUNDS, 20))
        return new
