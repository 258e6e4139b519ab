"""Great circles: over the date line, at the poles, with antipodes, and in or out of circles."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from tests.sweep.drawing.scene import draw_weights, one_site, weighted
from tests.sweep.kinds.medians import draw_median
from tests.sweep.oracle import definitions
from tests.sweep.oracle.circles import Circle
from tests.sweep.oracle.definitions import GREAT_CIRCLE, ordered_median
from tests.sweep.oracle.territory import Territory
from tests.sweep.oracle.truth import Truth


def _place(lon, lat):
    return [lon if abs(lon) <= 180 else (lon + 180) % 360 - 180, min(max(lat, -90.0), 90.0)]


def draw(rng):
    lon = rng.choice([rng.uniform(-180, 180), rng.uniform(-180, 180), 180.0, 0.0])
    lat = weighted(rng, {rng.uniform(-80, 80): 7, 0.0: 1, 90.0: 1, -89.9: 1})
    size = weighted(rng, {90.0: 3, 10.0: 4, 10.0 ** rng.randint(-6, 0): 3})

    def near(west, east):
        return _place(lon + size * rng.uniform(west, east), lat + size * rng.uniform(west, east))

    points = [near(-1, 1) for _ in range(rng.randint(1, 6))]
    if rng.random() < 0.15:
        points.append(_place(points[0][0] + 180, -points[0][1]))
    territory = Territory(on_sphere=True, planted=((lon, lat),))
    if rng.random() < 0.4:
        shift = rng.choice([0, 0, 0.9, -0.9])
        (west, south), (east, north) = near(shift - 1, shift), near(shift, shift + 1)
        territory = Territory([[west, east], [south, north]], planted=((west, south),), on_sphere=True)
    weights, (options, lambdas) = draw_weights(rng, len(points)), draw_median(rng, len(points))
    definition = ordered_median(lambdas, weights)
    if rng.random() < 0.3:
        circles = [
            Circle(
                rng.choice(["ball", "forbidden"]),
                tuple(near(-1, 1)),
                round(111 * size * rng.uniform(0, 1.5), 9),
            )
            for _ in range(rng.randint(1, 2))
        ]
        territory = replace(territory, conditions=tuple(circles), planted=())
    if rng.random() < 0.25:
        options, definition = {"problem": "centroid"}, definitions.centroid(weights)
        if rng.random() < 0.5:
            attraction, decay = float(f"{(30 * size) ** 2:.3g}"), rng.choice([1, 2, 3])
            options = {"problem": "huff", "attraction": attraction, "decay": decay}
            definition = definitions.huff(weights, [attraction] * len(points), Fraction(decay))
        elif territory.bounds is not None:
            options, definition = {"problem": "obnoxious"}, definitions.obnoxious(weights)
    opposite = tuple(_place(lon + 180, -lat))
    truth = Truth(np.array(points), GREAT_CIRCLE, definition, territory, (opposite,), size)
    return one_site(rng, truth, options, weights)
