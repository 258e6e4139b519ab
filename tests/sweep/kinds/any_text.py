"""Any text, wherever an expression goes, gives a value or an InputError.

The region is one point, so a solve only reads the text and works out its value there.
"""

import operator
from functools import partial

import numpy as np

from tests.sweep.case import Case
from tests.sweep.drawing.scene import coefficient, decade, short, weighted
from tests.sweep.oracle.definitions import ordered_functions
from tests.sweep.oracle.formula import number, variable
from tests.sweep.oracle.territory import Territory
from tests.sweep.oracle.truth import Truth
from tests.sweep.oracle.verdict import judge

_PIECES = [
    *"+-*/^()(). ,_eE01279<>=!%[]{}'\"\\#:;\t\n\0",
    *["x1", "x2", "X1", "x", "y", "x0", "x3", "x01", "u", "w", "u1", "u9", "2x1", "**", ">=", "<=", "=="],
    *[
        "^0",
        "^-1",
        "^16",
        "^17",
        "^(-2)",
        "^0.5",
        "/0",
        "/(x1 - x1)",
        "0^0",
        "0^-1",
        "1e",
        "1.e1",
        "1_0",
        "0x1f",
    ],
    *["1e308", "1e-320", "1e199", "1e-199", "1e999", "1e-999", "1e99999999999", "inf", "nan", "1j", "sqrt("],
    *["\u00b2", "\u0663", "\uff11", "\u2212", "\u00d7", "\u2265", "\u00a0", "\u0130", "\ud800", "\U0001d465"],
]


def _well_formed(rng, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice([variable("x1"), variable("x2"), number(short(rng, 9)), number(coefficient(rng))])
    left, shape = _well_formed(rng, depth - 1), rng.random()
    if shape < 0.3:
        return -left if shape < 0.1 else left ** rng.choice([0, 1, 2, 2, 3, 4, 8, -1, -2])
    combine = weighted(rng, {operator.add: 3, operator.sub: 3, operator.mul: 3, operator.truediv: 1})
    return combine(left, _well_formed(rng, depth - 1))


def _damaged(rng):
    text = _well_formed(rng, 3).text
    for _ in range(rng.randint(1, 2)):
        at = rng.randint(0, len(text))
        text = text[:at] + rng.choice(["", *rng.sample(_PIECES, 3)]) + text[at + rng.randint(0, 2) :]
    return text


def _jumbled(rng):
    return rng.choice(["", " ", "*", "+"]).join(rng.choices(_PIECES, k=rng.randint(0, 6)))


def _huge(rng):
    """At the limits of length, depth and size, and beyond them."""
    before, after = rng.choice(
        [
            *[
                ("(", ")"),
                ("-", ""),
                ("-(", ")"),
                ("(", ")^2"),
                ("(", ")^16"),
                ("(", ")^-16"),
                ("1/(1+", ")"),
            ],
            *[("", tail) for tail in ("+x2", "-1", "*1", "/2", "*x2", "*1e99", "*1e-99", "^2", "+1/x2", "9")],
            ("(1+x1+x2)*", ""),
        ]
    )
    count = rng.choice([2, 8, 16, 31, 33, 250, 3990 // len(before + after), 5000])
    return before * count + rng.choice(["x1", "x1", "9", "x1^1", "0.1"]) + after * count


def _anything_goes(answer):
    return {}


def draw(rng):
    unit = decade(rng, -150, 150) if rng.random() < 0.3 else 1
    place = [float(unit * short(rng, 3)) for _ in range(2)]
    options = {"bounds": [[value, value] for value in place], "method": "direct"}
    writer = weighted(rng, {None: 3, _damaged: 4, _jumbled: 2, _huge: 1})
    if writer is None:
        formula = _well_formed(rng, 4)
        text = formula.text.replace("^", rng.choice(["^", "**", " ^ "])).replace("x", rng.choice("xxX"))
        definition, territory = ordered_functions([formula], [number(1)]), Territory(options["bounds"])
        truth = Truth(np.empty((0, 2)), "2", definition, territory, (place,), 1.0)
        return Case(None, {"function": text, **options}, partial(judge, truth, 1e-8))
    text, points = writer(rng), [[0.5, 4.0], [-4.0, 1.0]]
    points, role = rng.choice(
        [
            (None, {"function": text}),
            (None, {"function": "x1", "lambda_": [text]}),
            (points, {"function": text.replace("x1", "u").replace("x2", "w")}),
            (points, {"constraint": text + rng.choice(["", " >= 0", " <= x2", " == 1"])}),
        ]
    )
    return Case(points, role | options, _anything_goes)
