"""The objectives that users write as formulas."""

import math
import re
from fractions import Fraction

import numpy as np

from omloc.model.arrays import EPS, Bools, Floats, Ints
from omloc.model.errors import InputError
from omloc.model.expressions.enclosure import Enclosure, ranges
from omloc.model.expressions.expression import Expression
from omloc.model.expressions.parser import coordinate_names, parse_polynomial, parse_rational
from omloc.model.expressions.tape import Reading, Tape
from omloc.model.frame import Frame
from omloc.model.objectives.nesting import Median, Written
from omloc.model.objectives.objective import Built, Lines, Objective, PointSum
from omloc.model.settings import Settings

_MOST_EXACT_TERMS = 2000
_TOLERABLE = 256 * EPS


class TermSum(PointSum):
    """sum_i term(u_i, w_i), for a rational function of variable 0 (u) and variable 1 (w)."""

    proportional_to_weights = False

    def __init__(self, term: Expression) -> None:
        self.term, self.formulas, self.tape = term, (term,), Tape([term])

    def arguments(self, distances: Floats, weights: Floats, x: Floats | None = None) -> Floats:
        return np.stack(np.broadcast_arrays(distances, weights), axis=-1)

    def shares(self, distances: Floats, weights: Floats) -> Floats:
        return self.tape(self.arguments(distances, weights))[..., 0]

    def slopes(self, distances: Floats, weights: Floats) -> Floats:
        return self.tape.read(self.arguments(distances, weights)).slopes[..., 0, 0]

    def least_shares(self, near: Floats, far: Floats, weights: Floats) -> Floats:
        return ranges(self.tape, self.arguments(near, weights), self.arguments(far, weights))[0][..., 0]

    def lines(self, near: Floats, far: Floats, weights: Floats) -> Lines:
        enclosure = Enclosure(
            self.tape, *(self.arguments(ends, weights).reshape(-1, 2) for ends in (near, far))
        )

        def lines(chosen: Ints, at: Floats) -> tuple[Floats, Floats, Floats]:
            at, rows = (
                np.clip(at, near[chosen], far[chosen]),
                chosen[:, None] * len(weights) + np.arange(len(weights)),
            )
            values, slopes = enclosure.below(self.arguments(at, weights).reshape(-1, 2), rows.ravel())
            return (
                at,
                values.reshape(at.shape),
                slopes[:, 0, self.tape.variables == 0].sum(axis=1).reshape(at.shape),
            )

        return lines

    def defined(self, distances: Floats, weights: Floats, x: Floats) -> float:
        if len(distances) > _MOST_EXACT_TERMS:
            terms = self.term.at([distances.astype(np.longdouble), weights], float)
            return float(np.broadcast_to(terms, len(distances)).sum())
        pairs = zip(distances.tolist(), weights.tolist(), strict=True)
        return math.fsum(self.term.at([Fraction(u), Fraction(w)]) for u, w in pairs)

    def inward(self, frame: Frame) -> tuple[Objective, float]:
        return TermSum(self.term.substituted({0: Expression.of(0).times(frame.length)})), 1.0


class OrderedFunctions(Objective):
    """sum_j factor_j(x) f_(j)(x, u), rational functions in decreasing order.

    Variables 0 .. d-1 are the coordinates, and d .. d+n-1 the distances (n may be 0).
    The `median` says which formulas and factors belong to nested medians.
    """

    proportional_to_weights = False

    def __init__(
        self, formulas: tuple[Expression, ...], factors: tuple[Expression, ...], median: Median
    ) -> None:
        self.formulas, self.factors, self.tape = formulas, factors, Tape(formulas + factors)
        self.median = median

    def _read(self, distances: Floats, x: Floats) -> Reading:
        reading = self.tape.read(arguments := np.concatenate([x, distances], axis=-1))
        if x.ndim == 1:
            # An incumbent's value must not be the rounding of terms that cancel.
            sizes = np.abs(reading.values) + np.abs(reading.slopes) @ np.abs(arguments)
            self.tape.settle(reading, np.flatnonzero(reading.noise > _TOLERABLE * sizes), arguments)
        return reading

    @np.errstate(all="ignore")
    def value(self, distances: Floats, weights: Floats, x: Floats) -> Floats:
        values = (
            self._read(distances, x).values
            if x.ndim == 1
            else self.tape(np.concatenate([x, distances], axis=-1))
        )
        return self.median.value(values[..., : len(self.formulas)], values[..., len(self.formulas) :])

    @np.errstate(all="ignore")
    def with_gradient(self, distances: Floats, weights: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
        reading, m = self._read(distances, x), len(self.formulas)
        functions, factors = reading.values[..., :m], reading.values[..., m:]
        value, *shares = self.median.with_shares(functions, factors)
        slopes, d = (np.concatenate(shares, axis=-1)[..., None, :] @ reading.slopes)[..., 0, :], x.shape[-1]
        return value, slopes[..., :d], slopes[..., d:]

    def defined(self, distances: Floats, weights: Floats, x: Floats) -> float:
        arguments = [*x.tolist(), *distances.tolist()]
        exact = {
            index: Fraction(arguments[index]) for f in self.formulas + self.factors for index in f.variables
        }

        def value(entry: int | Median) -> Fraction:
            if isinstance(entry, int):
                return self.formulas[entry].at(exact)
            ranked = zip(entry.factors, sorted(map(value, entry.entries), reverse=True), strict=True)
            return sum((self.factors[place].at(exact) * each for place, each in ranked), Fraction(0))

        return float(value(self.median))

    def sampled(self, kept: Bools) -> None:
        return None

    def inward(self, frame: Frame) -> tuple[Objective, float]:
        images = {
            index: Expression.of(index).times(frame.length) for f in self.formulas for index in f.variables
        }
        images |= frame.coordinate_images()
        formulas, factors = (
            tuple(f.substituted(images) for f in part) for part in (self.formulas, self.factors)
        )
        return OrderedFunctions(formulas, factors, self.median), 1.0


def from_formulas(settings: Settings, n: int, d: int) -> Built:
    median = (written := Written()).read(settings.function, settings.lambda_)
    texts, parameters = written.functions, {"function": written.shown(median)}
    if n and any(re.search(r"\b[uw]\b", text, re.IGNORECASE) for text in texts):
        if len(written.factors) > 1 or settings.lambda_ is not None:
            raise InputError("a function of u and w is summed over the points: give one, and no lambda")
        return TermSum(parse_rational(texts[0], {"u": 0, "w": 1})), parameters
    coordinates = coordinate_names(d)
    names = coordinates | {f"u{i + 1}": d + i for i in range(n)}
    functions = tuple(parse_rational(text, names) for text in texts)
    lambdas = tuple(parse_polynomial(text, coordinates, "lambda") for text in written.factors)
    return OrderedFunctions(functions, lambdas, median), parameters
