"""The objectives that users write as formulas."""

import re

import numpy as np

from omloc.model.arrays import Bools, Floats
from omloc.model.errors import InputError
from omloc.model.expressions.parser import coordinate_names, parse_polynomial, parse_rational
from omloc.model.expressions.polynomial import Polynomial
from omloc.model.expressions.rational import Rational
from omloc.model.frame import Frame
from omloc.model.numbers import items
from omloc.model.objectives.lambdas import Lambda
from omloc.model.objectives.objective import Built, Objective, PointSum
from omloc.model.regions.from_options import entries
from omloc.model.settings import Settings

MOST_FUNCTIONS = 200


class TermSum(PointSum):
    """sum_i term(u_i, w_i), for a rational function of variable 0 (u) and variable 1 (w)."""

    proportional_to_weights = False

    def __init__(self, term: Rational) -> None:
        self.term, self.formulas = term, (term,)

    def arguments(self, distances: Floats, weights: Floats, x: Floats | None = None) -> Floats:
        return np.stack(np.broadcast_arrays(distances, weights), axis=-1)

    def shares(self, distances: Floats, weights: Floats) -> Floats:
        return self.term(self.arguments(distances, weights))

    def slopes(self, distances: Floats, weights: Floats) -> Floats:
        return self.term.gradient(self.arguments(distances, weights))[..., 0]

    def least_shares(self, near: Floats, far: Floats, weights: Floats) -> Floats:
        return self.term.interval(self.arguments(near, weights), self.arguments(far, weights))[0]

    def slope_ranges(self, near: Floats, far: Floats, weights: Floats) -> tuple[Floats, Floats]:
        return self.term.slope_interval(0, self.arguments(near, weights), self.arguments(far, weights))

    def inward(self, frame: Frame) -> tuple[Objective, float]:
        return TermSum(self.term.substituted({0: Polynomial.variable(0).times(frame.length)})), 1.0


class OrderedFunctions(Objective):
    """sum_j lambda_j(x) f_(j)(x, u), rational functions in decreasing order.

    Variables 0 .. d-1 are the coordinates, and d .. d+n-1 the distances (n may be 0).
    """

    proportional_to_weights = False

    def __init__(self, formulas: tuple[Rational, ...], factors: tuple[Polynomial, ...]) -> None:
        self.formulas, self.factors = formulas, factors

    @property
    def constant_lambda(self) -> Lambda | None:
        if any(weight.degree for weight in self.factors):
            return None
        return Lambda.from_runs([float(weight.offset) for weight in self.factors])

    def value(self, distances: Floats, weights: Floats, x: Floats) -> Floats:
        arguments = np.concatenate([x, distances], axis=-1)
        ordered = -np.sort([-function(arguments) for function in self.formulas], axis=0)
        return np.sum(
            [weight(x) * value for weight, value in zip(self.factors, ordered, strict=True)], axis=0
        )

    def gradient(self, distances: Floats, weights: Floats, x: Floats) -> tuple[Floats, Floats]:
        arguments = np.concatenate([x, distances])
        values = np.array([function(arguments) for function in self.formulas])
        slopes = np.zeros(len(arguments))
        for weight, i in zip(self.factors, np.argsort(-values), strict=True):
            slopes += weight(x) * self.formulas[i].gradient(arguments)
            slopes[: len(x)] += values[i] * weight.gradient(x)
        return slopes[: len(x)], slopes[len(x) :]

    def sampled(self, kept: Bools) -> None:
        return None

    def inward(self, frame: Frame) -> tuple[Objective, float]:
        used = {index for function in self.formulas for index in function.variables}
        used |= {
            index for f in self.formulas for divisor in f.divisors for index in divisor.polynomial.variables
        }
        images = {index: Polynomial.variable(index).times(frame.length) for index in used}
        images |= frame.coordinate_images()
        formulas = tuple(function.substituted(images) for function in self.formulas)
        return OrderedFunctions(formulas, tuple(weight.substituted(images) for weight in self.factors)), 1.0


def from_formulas(settings: Settings, n: int, d: int) -> Built:
    texts = [str(text) for text in entries(settings.function)]
    if not 1 <= len(texts) <= MOST_FUNCTIONS:
        raise InputError(f"give between 1 and {MOST_FUNCTIONS} functions, not {len(texts)}")
    if n and re.search(r"\b[uw]\b", texts[0], re.IGNORECASE):
        if len(texts) > 1 or settings.lambda_ is not None:
            raise InputError("a function of u and w is summed over the points: give one, and no lambda")
        return TermSum(parse_rational(texts[0], {"u": 0, "w": 1})), {"function": texts}
    weights = ["1"] * len(texts) if settings.lambda_ is None else items(settings.lambda_)
    if len(weights) != len(texts):
        raise InputError(f"lambda has {len(weights)} values, but there are {len(texts)} functions")
    coordinates = coordinate_names(d)
    names = coordinates | {f"u{i + 1}": d + i for i in range(n)}
    functions = tuple(parse_rational(text, names) for text in texts)
    lambdas = tuple(parse_polynomial(str(weight), coordinates, "lambda") for weight in weights)
    return OrderedFunctions(functions, lambdas), {"function": texts}
