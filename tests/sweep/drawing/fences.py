"""Random regions: each is built round a planted point, or is empty by construction."""

import math
from fractions import Fraction

import numpy as np

from tests.sweep.drawing.scene import Scene, coefficient, decade, rounded_down, short, weighted
from tests.sweep.drawing.terms import bowl, even_degree, local, polynomial, raised, scaled
from tests.sweep.oracle.formula import decimal_text, number, offsets, total
from tests.sweep.oracle.territory import Condition, Territory
from tests.sweep.oracle.two_ways import exactly, like


def relation(left, sign, right, **more):
    right = number(right) if isinstance(right, Fraction | int) else right
    slack = right - left if sign == "<=" else left - right
    return Condition("constraint", f"{left.text} {sign} {right.text}", slack, sign == "==", **more)


def disc(option, centre, radius):
    """A `ball` or a `forbidden` one."""
    inside = radius**2 - total(offset**2 for offset in offsets(centre))
    entry = {"center": [decimal_text(c) for c in centre], "radius": decimal_text(radius)}
    return Condition(option, entry, inside if option == "ball" else -inside, core=centre)


def halfspace(normal, offset):
    entry = {"normal": [decimal_text(a) for a in normal], "offset": decimal_text(offset)}
    return Condition("halfspace", entry, offset - _linear(normal))


def _linear(normal):
    return total(scaled(a, x) for a, x in zip(normal, offsets([0] * len(normal)), strict=True))


def _value(formula, point):
    return Fraction(formula.at(exactly([point]))[0])


def _passing(rng, formula, point, sign, **more):
    """`formula >= c` or `formula <= c`, with the point on its border or a little inside."""
    side = 1 if sign == ">=" else -1
    level = rounded_down(side * _value(formula, point), rng.choice([2, 8, 17]))
    return relation(formula, sign, side * level, **more)


def _normal(rng, d):
    unit = coefficient(rng)
    normal = [unit * short(rng, 3) * (decade(rng, -17, -6) if rng.random() < 0.1 else 1) for _ in range(d)]
    return normal if any(normal) else [unit] * d


def _plane(rng, scene, point):
    normal = _normal(rng, scene.dimension)
    if rng.random() < 0.5:
        return [_passing(rng, _linear(normal), point, rng.choice([">=", "<="]))]
    return [halfspace(normal, -rounded_down(-_value(_linear(normal), point)))]


def _almost_straight(rng, scene, point):
    """As a polynomial fitted to a straight border is."""
    x = offsets([0] * scene.dimension)
    dust = short(rng, 9) * decade(rng, -17, rng.choice([-14, -14, -9])) / scene.size
    slope = rng.choice([0, short(rng, 2) + decade(rng, -17, -15)])
    line = x[-1] - slope * x[0] if len(x) > 1 and slope else x[0]
    return [_passing(rng, line + dust * x[0] ** rng.choice([2, 2, 2, 3, 4]), point, rng.choice([">=", "<="]))]


def _round(rng, scene, point):
    option, centre = rng.choice(["ball", "forbidden"]), rng.choice([scene.centre, scene.place(rng)])
    square = sum((p - c) ** 2 for p, c in zip(point, centre, strict=True))
    radius = rounded_down(Fraction(math.sqrt(square) * (1 - 1e-15)), 3)
    return [disc(option, centre, radius * Fraction(102, 100) if option == "ball" else radius)]


def _squarish(rng, scene, point):
    centre, k = rng.choice([scene.centre, scene.place(rng)]), even_degree(rng)
    formula = scaled(coefficient(rng), total(offset**k for offset in offsets(centre)))
    return [_passing(rng, formula, point, rng.choice(["<=", "<=", ">="]), core=centre)]


def _curved(rng, scene, point):
    formula = polynomial(rng, local(scene))
    return [_passing(rng, formula, point, rng.choice([">=", "<="]), core=scene.centre)]


def _graph(rng, scene, point):
    """The last coordinate as a function of the others: as an equality, two inequalities or a square."""
    d, style = scene.dimension, weighted(rng, {"equality": 8, "pair": 1, "square": 1})
    height = number(point[-1])
    if d > 1:
        others = local(Scene(point[:-1], scene.size))
        straight = style == "square" or rng.random() < 0.5
        rise = total(short(rng, 6) * y for y in others) if straight else polynomial(rng, others)
        height = scaled(scene.size, rise) + point[-1]
    last = offsets([0] * d)[-1]

    def onto(x):
        return np.column_stack([x[:, :-1], height.at(x)])

    if style == "square" and d == 1:
        return [relation((last - height) ** 2, "<=", 0, onto=onto)]
    if style == "pair":
        return [relation(last, sign, height, onto=onto) for sign in (">=", "<=")]
    unit = coefficient(rng)
    return [relation(scaled(unit, last), "==", scaled(unit, height), onto=onto)]


def _shell(rng, scene, point):
    """A circle or a sphere through the point. Stereographic projection gives exact points of it."""
    radius = scene.size * (abs(short(rng)) + Fraction(1, 10))
    centre = (point[0] - radius, *point[1:])

    def onto(x):
        away = (x - like(x, centre)).astype(float)
        side = np.where(away[:, :1] < 0, -1, 1)
        t = away[:, 1:] / (np.linalg.norm(away, axis=1, keepdims=True) + abs(away[:, :1]) + 1e-300)
        t = like(x, t)
        square = (t**2).sum(axis=1, keepdims=True) + like(x, [0])
        unit = np.column_stack([like(x, side.tolist()) * (1 - square), 2 * t]) / (1 + square)
        return like(x, centre) + like(x, [radius]) * unit

    return [relation(total(o**2 for o in offsets(centre)), "==", radius**2, onto=onto, core=centre)]


def _nothing(rng, scene):
    """Conditions that no point meets."""
    gap, centre = decade(rng, -5, 0), scene.place(rng)
    beside = (centre[0] + scene.size * (2 + gap), *centre[1:])
    style = rng.choice(["negative", "negative", "apart", "covered", "planes", "powers"])
    if style == "negative":
        k = even_degree(rng)
        formula, below = rng.choice(
            [
                (bowl(rng, offsets(centre)), coefficient(rng)),
                (total(o**k for o in offsets(centre)), (scene.size * decade(rng, -3, 0)) ** k),
            ]
        )
        return [relation(formula, rng.choice(["<=", "<=", "=="]), -below, core=centre)]
    if style == "apart":
        return [disc("ball", centre, scene.size), disc("ball", beside, scene.size)]
    if style == "covered":
        return [disc("ball", centre, scene.size), disc("forbidden", centre, scene.size * (1 + gap))]
    if style == "planes":
        normal = _normal(rng, scene.dimension)
        level, width = _value(_linear(normal), centre), gap * scene.size * max(map(abs, normal))
        return [halfspace(normal, level), relation(_linear(normal), ">=", level + width)]
    k = even_degree(rng)
    inside = relation(total(raised(o, k) for o in offsets(centre)), "<=", scene.size**k, core=centre)
    return [inside, relation(offsets(centre)[0], ">=", scene.size * (1 + gap))]


def _wedge(rng, scene):
    """Two borders that are almost parallel, and meet far away."""
    slope, (first, *_, last) = decade(rng, -12, -3), offsets(scene.centre)
    point = (scene.centre[0] + scene.size / slope, *scene.centre[1:-1], scene.centre[-1] + scene.size)
    return Territory(None, (relation(last, ">=", scene.size), relation(last, "<=", slope * first)), (point,))


def _float_beyond(value, side):
    nearest = float(value)
    return nearest if side * (Fraction(nearest) - value) >= 0 else math.nextafter(nearest, side * math.inf)


def draw_bounds(rng, scene, point, finite):
    style = weighted(rng, {None: 0.2 if finite else 8, "open": 0.2 if finite else 2, "close": 5, "wide": 5})
    if style is None:
        return None
    wide = decade(rng, 1, 6) if style == "wide" else 1

    def end(value, side):
        if style == "open" and rng.random() < 0.5:
            return None
        width = weighted(rng, {0: 1, abs(short(rng, 2)): 3, 2 * wide: 6})
        return _float_beyond(value + side * scene.size * width, side)

    return [[end(value, -1), end(value, 1)] for value in point]


def draw_territory(rng, scene, points=(), finite=False):
    """`finite` asks for finite bounds, nearly always."""
    style = weighted(rng, {"box": 35, "cut": 40, "curve": 14, "empty": 9, "wedge": 2 * (not finite)})
    if style == "wedge" and scene.dimension > 1:
        return _wedge(rng, scene)
    detail = scene
    if len(points) and rng.random() < 0.3:
        # A small shape at a demand point.
        detail = Scene(tuple(Fraction(repr(float(c))) for c in points[0]), scene.size * decade(rng, -6, 0))
    point = detail.centre if rng.random() < 0.15 else detail.place(rng)
    bounds = draw_bounds(rng, scene, point, finite)
    if style == "empty":
        return Territory(bounds, tuple(_nothing(rng, detail)), empty=True)
    conditions = weighted(rng, {_graph: 3, _shell: 1})(rng, detail, point) if style == "curve" else []
    for _ in range({"cut": rng.choice([1, 1, 2, 3]), "curve": rng.choice([0, 0, 1])}.get(style, 0)):
        cut = weighted(rng, {_plane: 3, _almost_straight: 3, _round: 4, _squarish: 3, _curved: 2})
        conditions += cut(rng, detail, point)
    return Territory(bounds, tuple(conditions), (point,))


def _bitten_corner(rng, scene):
    """A wide box that lacks a small piece at its lowest corner."""
    k, width = even_degree(rng), 2 * scene.size * decade(rng, 1, rng.choice([3, 6]))
    bite = relation(total(offset**k for offset in offsets(scene.centre)), ">=", scene.size**k)
    bounds = [[_float_beyond(c, -1), _float_beyond(c + width, 1)] for c in scene.centre]
    return Territory(bounds, (bite,), ((scene.centre[0] + scene.size, *scene.centre[1:]),))


def draw_border(rng, scene):
    """One hard border in finite bounds, with nothing else that could hide a wrong cut."""
    point, roll = scene.place(rng), rng.random()
    if rng.random() < 0.2:
        return _bitten_corner(rng, scene)
    shape = weighted(rng, {_almost_straight: 5, _squarish: 3, _graph: 2, _curved: 1})
    reach = scene.size * (5 if roll < 0.5 else 2 * decade(rng, 1, 6))
    bounds = [
        [_float_beyond(min(c, p) if roll > 0.8 else c - reach, -1), _float_beyond(c + reach, 1)]
        for c, p in zip(scene.centre, point, strict=True)
    ]
    return Territory(bounds, tuple(shape(rng, scene, point)), (point,))
