"""Polygons with holes to stay in and out of, in the plane and across the date line. Some are slivers."""

from dataclasses import replace

import numpy as np
import shapely

from tests.sweep.drawing.scene import draw_norm, draw_weights, one_site, weighted
from tests.sweep.kinds.medians import draw_median
from tests.sweep.oracle import definitions
from tests.sweep.oracle.outlines import Outlines
from tests.sweep.oracle.territory import Territory
from tests.sweep.oracle.truth import Truth

_HINTS = 4


def _star(rng, low, high, count):
    turns = (np.arange(count) + [rng.uniform(0, 0.6) for _ in range(count)]) * 2 * np.pi / count
    return np.array([rng.uniform(low, high) * np.array([np.cos(turn), np.sin(turn)]) for turn in turns])


def _polygon(rng):
    """Rings within the unit circle, or on a grid where borders touch and coincide."""
    style = weighted(rng, {"holed": 5, "convex": 2, "grid": 2, "sliver": 1})
    if style == "grid":
        x, y, width, height = (rng.randint(*ends) / 4 for ends in ((-4, 2), (-4, 2), (1, 4), (1, 4)))
        corners = np.array([[x, y], [x + width, y], [x + width, y + height], [x, y + height]])
        return [corners[: rng.choice([3, 4, 4])]]
    rings = [_star(rng, 0.5, 1, rng.randint(6, 12)), _star(rng, 0.1, 0.3, rng.randint(4, 6))]
    if style == "convex":
        rings = [_star(rng, 0.7, 0.7, rng.randint(3, 7))]
    elif style == "sliver":
        turn = rng.uniform(0, np.pi)
        rotation = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
        rings = [rings[0] * [1, 10.0 ** rng.randint(-9, -3)] @ rotation]
    shift = np.array([rng.uniform(-0.6, 0.6), rng.uniform(-0.6, 0.6)])
    return [ring + shift for ring in rings]


def draw_outlines(rng, option, centre, size, on_sphere):
    while True:
        count = weighted(rng, {1: 3, 2: 1})
        polygons = [[centre + size * ring for ring in _polygon(rng)] for _ in range(count)]
        shapes = [shapely.Polygon(rings[0], rings[1:]) for rings in polygons]
        # A seam between polygons to avoid is no border, which the crossing rule cannot know.
        seams = option == "avoid" and count > 1 and shapes[0].boundary.intersection(shapes[1].boundary).length
        if shapely.is_valid(shapes).all() and not seams:
            return Outlines(option, polygons, on_sphere)


def draw(rng):
    if on_sphere := rng.random() < 0.5:
        size = weighted(rng, {16.0: 3, 1.0: 3, 2.0**-7: 1})
        centre = np.array(
            [rng.choice([180, -180, rng.randint(-179, 179)]), rng.randint(-60, 60)], dtype=float
        )
    else:
        size = weighted(rng, {1.0: 3, 10.0 ** rng.randint(-4, 5): 2})
        centre = (
            size * weighted(rng, {0: 3, 1: 1, 1000: 1}) * np.array([rng.randint(-9, 9), rng.randint(-9, 9)])
        )
    points = centre + size * np.array([[rng.uniform(-1, 1) for _ in "xy"] for _ in range(rng.randint(1, 7))])
    options = rng.choice([["within"], ["avoid"], ["within", "avoid"], ["within", "within"]])
    conditions = tuple(draw_outlines(rng, option, centre, size, on_sphere) for option in options)
    bounds = None
    if on_sphere:
        points[:, 0] = (points[:, 0] + 180) % 360 - 180
    elif rng.random() < 0.2:
        bounds = (centre[:, None] + size * np.array([[-0.5, 0.75], [-0.25, 1.0]])).tolist()
    weights, (problem, lambdas) = draw_weights(rng, len(points)), draw_median(rng, len(points))
    definition = definitions.ordered_median(lambdas, weights)
    if not on_sphere and rng.random() < 0.2:
        problem = {"problem": rng.choice(["variance", "obnoxious", "centroid"])}
        definition = getattr(definitions, problem["problem"])(weights)
    norm = definitions.GREAT_CIRCLE if on_sphere else draw_norm(rng)
    truth = Truth(points, norm, definition, Territory(bounds, conditions, on_sphere=on_sphere), (), size)
    case = one_site(rng, replace(truth, hints=_best_on_borders(truth)), problem, weights, relaxed=0.05)
    return replace(case, patience=4)


@np.errstate(all="ignore")
def _best_on_borders(truth):
    """Random points never hit a sliver or a corner."""
    conditions = truth.territory.conditions
    found = []
    for condition in conditions:
        exact = condition.border_points(8)
        others = replace(truth.territory, conditions=tuple(c for c in conditions if c is not condition))
        rough = exact.astype(float)
        values = np.where(others.holds(rough), truth.sign * truth.rough_values(rough), np.inf)
        found += map(tuple, exact[np.argsort(values)[:_HINTS]])
    return tuple(found)
