"""An easy objective at one hard border. The search closes, so a wrong cut shows as a wrong bound."""

import numpy as np

from tests.sweep.drawing.fences import draw_border
from tests.sweep.drawing.scene import draw_points, draw_scene, one_site, short
from tests.sweep.oracle.definitions import ordered_functions, ordered_median
from tests.sweep.oracle.formula import number, offsets, total
from tests.sweep.oracle.truth import Truth


def draw(rng):
    scene = draw_scene(rng)
    territory, weights = draw_border(rng, scene), None
    if rng.random() < 0.3:
        slope = total(rng.choice([1, short(rng, 2) or 1]) * x for x in offsets(scene.centre))
        points, definition = np.empty((0, scene.dimension)), ordered_functions([slope], [number(1)])
        options = {"function": slope.text}
    else:
        points, options = draw_points(rng, scene, most=4), {}
        weights = [1.0] * len(points)
        if len(points) > 2 and rng.random() < 0.25:
            # An outlier that is as faint as it is far sets the extent, and hardly moves the optimum.
            far = 10.0 ** rng.randint(4, 11)
            points[-1, 0], weights[-1] = far * float(scene.size), 1 / far
        definition = ordered_median([1] * len(points), weights)
    truth = Truth(points, "2", definition, territory, (scene.centre,), float(scene.size))
    return one_site(rng, truth, options, weights, relaxed=0.15 if len(points) else 0.6)
