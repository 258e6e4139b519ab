"""The change of origin and unit that is made once on the way in and undone once on the way out."""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Bools, Floats
from omloc.model.expressions.expression import Expression


def power_of_two(size: float) -> float:
    """The power of two in [size, 2 size), or 1 for zero. Scaling by it does not round."""
    return float(2.0 ** np.ceil(np.log2(size))) if size > 0 else 1.0


@dataclass(frozen=True, eq=False)
class Frame:
    """user position = centre + length * inner position; user objective = value * inner objective.

    Engines always minimise, so `value` is negative for a maximisation.
    """

    centre: Floats
    length: float = 1.0
    value: float = 1.0

    def inward(self, positions: Floats) -> Floats:
        return (positions - self.centre) / self.length

    def outward(self, positions: Floats) -> Floats:
        return self.centre + self.length * positions

    @np.errstate(invalid="ignore")
    def rounds(self, positions: Floats) -> Bools:
        """Per coordinate, whether `inward` is inexact."""
        moved = positions - self.centre
        return np.isfinite(moved) & ((moved + self.centre != positions) | (positions - moved != self.centre))

    def coordinate_images(self) -> dict[int, Expression]:
        """Each user coordinate in terms of the inner one."""
        return {
            j: Expression.constant(centre) + Expression.of(j).times(self.length)
            for j, centre in enumerate(self.centre.tolist())
        }
