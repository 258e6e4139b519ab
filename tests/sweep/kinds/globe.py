"""The ordered medians by great circles: over the date line, at the poles, and with antipodes."""

import numpy as np

from tests.sweep.drawing.scene import draw_weights, one_site, weighted
from tests.sweep.kinds.medians import draw_median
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
    opposite = tuple(_place(lon + 180, -lat))
    truth = Truth(
        np.array(points), GREAT_CIRCLE, ordered_median(lambdas, weights), territory, (opposite,), size
    )
    return one_site(rng, truth, options, weights)
