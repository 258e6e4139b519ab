"""One suite of programs, for every back end."""

from functools import cache

import numpy as np

from omloc.conic.program import Block, BlockProgram, Family, Forms
from omloc.relaxation.moments import build
from tests.reference import FIVE, uniform
from tests.relaxation.plans import plan_of

_FUNCTIONS = {"function": ["x1/(2 + x1)", "x1^2", "1 - x1"], "bounds": "-1:1"}
RELAXATIONS = {
    **{f"{name}, order 1": (uniform(11, 3), "tight", 1, options) for name, options in FIVE.items()},
    **{f"{name}, printed": (uniform(5, 2), "paper", 2, options) for name, options in FIVE.items()},
    "range, order 2": (uniform(4, 2), "tight", 2, FIVE["range"]),
    "a tower of cones": (uniform(9, 2), "tight", 1, {"norm": "7/5"}),
    "shared equalities": (uniform(9, 2), "tight", 2, {"constraint": "x1^2 + x2^2 == 0.25"}),
    "local equalities": (uniform(9, 2), "tight", 2, {"problem": "obnoxious"}),
    "alternatives": (None, "tight", 2, {**_FUNCTIONS, "lambda_": "1,3,2"}),
    "lone cliques": (None, "tight", 2, {**_FUNCTIONS, "lambda_": "0,1,1"}),
}


@cache
def relaxation(name):
    points, formulation, order, options = RELAXATIONS[name]
    return build(plan_of(points, formulation, order, **options).lifted).program


def _forms(height, terms):
    rows, slots, values = zip(*terms, strict=True)
    return Forms(height, np.array(rows), np.array(slots), np.array([values], dtype=float))


def elliptope(least_first=None):
    """min y1 + y2 + y3 with [[1, y1, y2], [y1, 1, y3], [y2, y3, 1]] >= 0: -3/2, at y = -1/2."""
    blocks = [Block(3, _forms(6, [(0, 0, 1), (1, 1, 1), (2, 0, 1), (3, 2, 1), (4, 3, 1), (5, 0, 1)]))]
    if least_first is not None:
        blocks.append(Block(1, _forms(1, [(0, 0, -least_first), (0, 1, 1)])))
    cost = _forms(1, [(0, 1, 1), (0, 2, 1), (0, 3, 1)])
    return BlockProgram(3, (Family(1, 0, cost, tuple(blocks), Forms.empty(1), Forms.empty(1)),))
