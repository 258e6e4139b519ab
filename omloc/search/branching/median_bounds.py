"""Bounds on an ordered median from bounds on its entries, which may be ordered medians themselves.

The median is plus - minus, two ordered sums that are convex and grow with every entry. A tangent of plus at
minorants of the entries, less minus at their majorants, is a concave minorant.
"""

from typing import NamedTuple

import numpy as np

from omloc.model.arrays import ROUNDING, Bools, Floats, Ints
from omloc.model.expressions.enclosure import interval_product
from omloc.model.objectives.formulas import OrderedFunctions
from omloc.model.objectives.nesting import Median


class Sides(NamedTuple):
    """Vertex values (b, V, m) of concave minorants and convex majorants, good where `values` (b, m) hold."""

    below: Floats
    above: Floats
    values: Floats


class MedianBounds:
    """Over a batch of boxes. `centre`, `low` and `high` are of the objective's formulas, then its factors."""

    low: Floats
    high: Floats

    def __init__(
        self, objective: OrderedFunctions, median: Median, centre: Sides, low: Floats, high: Floats
    ) -> None:
        self._inner = {
            place: MedianBounds(objective, entry, centre, low, high)
            for place, entry in enumerate(median.entries)
            if isinstance(entry, Median)
        }
        self._leaves = [entry if isinstance(entry, int) else 0 for entry in median.entries]
        least, most = low[:, self._leaves], high[:, self._leaves]
        for place, inner in self._inner.items():
            least[:, place], most[:, place] = inner.low, inner.high
        least, most, factors = (
            falling(least),
            falling(most),
            len(objective.formulas) + np.array(median.factors),
        )
        low, high, self._lambdas = low[:, factors], high[:, factors], centre.values[:, factors]
        used, slack = np.maximum(high, -low) > 0, ROUNDING * len(factors)
        below, above = interval_product(low, high, least, most)
        self.low = weighed(used, below - slack * np.abs(below))
        self.high = weighed(used, above + slack * np.abs(above))

        deltas = self._lambdas - np.pad(self._lambdas[:, 1:], ((0, 0), (0, 1)))
        self._parts = {
            sign: np.cumsum(np.maximum(sign * deltas, 0)[:, ::-1], axis=1)[:, ::-1] for sign in (1, -1)
        }
        sizes = np.maximum(most, -least)
        rounding = ROUNDING * weighed(self._parts[1] + self._parts[-1], sizes)
        self._drifts = dict.fromkeys((1, -1), -rounding[:, None])
        for j in (j for j, place in enumerate(median.factors) if objective.factors[place].terms):
            # An affine minorant of sign (lambda_j(x) - lambda_j(centre)) f_(j)(x).
            at, half = self._lambdas[:, j], (most[:, j] - least[:, j]) / 2
            loss = np.maximum(high[:, j] - at, at - low[:, j]) * (half + ROUNDING * sizes[:, j])
            for sign in (1, -1):
                middle = sign * (most[:, j, None] + least[:, j, None]) / 2
                side = np.where(middle > 0, centre.below[:, :, factors[j]], centre.above[:, :, factors[j]])
                self._drifts[sign] = self._drifts[sign] + (side - at[:, None]) * middle - loss[:, None]

    def entries(self, chosen: Ints, formulas: Sides) -> Sides:
        sides = Sides(*(part[..., self._leaves] for part in formulas))
        for place, inner in self._inner.items():
            own = inner.entries(chosen, formulas)
            for sign, side in ((1, sides.below), (-1, sides.above)):
                row = inner.tangent(chosen, own.below, own.values, sign) + inner.rest(chosen, own.above, sign)
                side[..., place] = sign * np.where(np.isfinite(row), row, -np.inf)
            sides.values[:, place] = (falling(own.values) * inner._lambdas[chosen]).sum(axis=1)
        return sides

    def gains(self, chosen: Ints, values: Floats, sign: int = 1) -> Floats:
        """(b, m): the slopes of the convex part of sign * median, at these values of the entries."""
        shares = np.empty(values.shape)
        np.put_along_axis(shares, np.argsort(-values, axis=1), self._parts[sign][chosen], axis=1)
        return shares

    def tangent(self, chosen: Ints, below: Floats, values: Floats, sign: int = 1) -> Floats:
        """(b, V): below the convex part."""
        return weighed(self.gains(chosen, values, sign)[:, None], below)

    def rest(self, chosen: Ints, above: Floats, sign: int = 1) -> Floats:
        """(b, V): below all the rest of sign * median."""
        return self._drifts[sign][chosen] - weighed(self._parts[-sign][chosen, None], falling(above))


def falling(values: Floats) -> Floats:
    return -np.sort(-values, axis=-1)


def weighed(weights: Floats | Bools, values: Floats) -> Floats:
    """The sum over the last axis, to which a weight of zero adds nothing even where a value is infinite."""
    return np.where(weights != 0, weights * values, 0.0).sum(axis=-1)
