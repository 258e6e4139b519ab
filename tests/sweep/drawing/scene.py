"""Where a case takes place, its demand points, and how it is to be solved."""

from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import partial

import numpy as np

from tests.sweep.case import Case
from tests.sweep.oracle.truth import Truth
from tests.sweep.oracle.verdict import judge

_ON_A_CIRCLE = [(5, 0), (4, 3), (3, 4), (0, 5), (-3, 4), (-4, 3), (-5, 0), (-4, -3), (0, -5), (3, -4)]


def weighted(rng, shares):
    """One key of `shares`, as often as its value says."""
    return rng.choices(list(shares), list(shares.values()))[0]


def decade(rng, low, high):
    return Fraction(10) ** rng.randint(low, high)


def short(rng, most=1):
    """A number between -most and most, with few decimals."""
    steps = rng.choice([4, 10, 1000])
    return Fraction(rng.randint(-most * steps, most * steps), steps)


def coefficient(rng, wild=0.3):
    """Positive. The share `wild` of them is anywhere from 1e-17 to 1e17."""
    digits = Fraction(rng.choice([10, 10, 20, 25, rng.randint(10, 99)]), 10)
    return min(digits * decade(rng, -17, 17), Fraction(10**17)) if rng.random() < wild else digits


def rounded_down(value, digits=17):
    return Fraction(Context(digits, ROUND_FLOOR).divide(Decimal(value.numerator), value.denominator))


@dataclass(frozen=True)
class Scene:
    """What matters lies within a few times `size` of the `centre`."""

    centre: tuple[Fraction, ...]
    size: Fraction

    @property
    def dimension(self):
        return len(self.centre)

    def place(self, rng, most=1):
        return tuple(c + self.size * short(rng, most) for c in self.centre)


def draw_scene(rng):
    d = weighted(rng, {1: 2, 2: 7, 3: 1})
    size = decade(rng, *weighted(rng, {(0, 2): 14, (-6, 6): 5, (-17, 17): 1}))
    away = size * weighted(rng, {0: 5, 1: 3, decade(rng, 2, 6): 2})
    return Scene(tuple(away * short(rng, 2) for _ in range(d)), size)


def draw_points(rng, scene, most=7):
    """Floats (n, d). A ring or a symmetric layout plants the optimum of many problems at the centre."""
    n, d = rng.choice([1, 2, *range(3, most + 1), *range(3, most + 1)]), scene.dimension
    layout = weighted(rng, {"scattered": 10, "grid": 3, "line": 1, "ring": 2 * (d == 2), "symmetric": 2})
    steps = np.array([[rng.uniform(-1, 1) for _ in range(d)] for _ in range(n)])
    if layout == "grid":
        steps = np.round(2 * steps) / 2
    elif layout == "line":
        steps = steps[:, :1] * steps[0]
    elif layout == "ring":
        steps = np.array(rng.sample(_ON_A_CIRCLE, n)) / 4
    elif layout == "symmetric":
        steps = np.vstack([steps[: (n + 1) // 2], -steps[: (n + 1) // 2]])
    if n > 2 and rng.random() < 0.15:
        steps[-1] = [rng.choice([0, 1, rng.uniform(-1, 1)]) * 10 ** rng.randint(2, 10) for _ in range(d)]
    return np.array(scene.centre, dtype=float) + float(scene.size) * steps


def draw_weights(rng, n):
    style = weighted(rng, {"ones": 8, "whole": 5, "heavy": 2, "faint": 2, "zero": 1, "wild": 1, "unit": 1})
    weights = [1.0 if style == "ones" else float(rng.randint(1, 5)) for _ in range(n)]
    if style == "heavy":
        weights[0] = sum(weights)
    elif style in ("faint", "zero") and n > 1:
        weights[-1] = 10.0 ** rng.randint(-12, -3) * (style == "faint")
    elif style == "wild":
        weights = [10 ** rng.uniform(-6, 6) for _ in weights]
    elif style == "unit":
        unit = float(coefficient(rng, wild=1))
        weights = [unit * weight for weight in weights]
    return weights


def draw_norm(rng):
    return weighted(
        rng, {"2": 10, "1": 3, "inf": 3, "3/2": 1, "3": 1, rng.choice(["7/5", "1.01", "4", "10"]): 2}
    )


def _engines(rng, relaxable, relaxed):
    method = weighted(rng, {"direct": 1 - relaxed, "auto": relaxed / 2, "sdp": relaxed / 2 * relaxable})
    options = {"method": method, "tol": weighted(rng, {1e-8: 6, 1e-6: 2, 1e-3: 1, 1e-11: 1})}
    if method != "direct" and relaxable:
        rare = {
            "solver": rng.choice(["clarabel", "arrow"]),
            "presolve": False,
            "formulation": "paper",
            "order": 2,
        }
        options |= {name: value for name, value in rare.items() if rng.random() < 0.25}
    return options


def one_site(rng, truth: Truth, options, weights=None, relaxed=0.15):
    """The case of a problem with these options of its own. The share `relaxed` is not solved by `direct`."""
    truth = replace(truth, weights=weights)
    options = options | truth.territory.options | _engines(rng, not truth.territory.on_sphere, relaxed)
    if weights and set(weights) != {1}:
        options["weights"] = weights
    if len(truth.points) and truth.norm != "2":
        options["metric" if truth.territory.on_sphere else "norm"] = truth.norm
    verdict, patience = partial(judge, truth, options["tol"]), 1 if options["method"] == "direct" else 2
    return Case(truth.points.tolist() or None, options, verdict, patience=patience)
