"""Ordered medians of ordered medians, of the coordinates and of the distances."""

import numpy as np

from tests.sweep.drawing import terms
from tests.sweep.drawing.fences import draw_territory
from tests.sweep.drawing.scene import draw_norm, draw_points, draw_scene, one_site, short
from tests.sweep.oracle.definitions import Definition, ordered_functions
from tests.sweep.oracle.formula import variable
from tests.sweep.oracle.truth import Truth


class _Median:
    """It stands in for a formula."""

    def __init__(self, rng, scene, leaf, depth):
        count = rng.choice([1, 2, 2, 2, 3])
        inner = [depth > 1 and (not place or rng.random() < 0.3) for place in range(count)]
        functions = [_Median(rng, scene, leaf, depth - 1) if nested else leaf() for nested in inner]
        rng.shuffle(functions)
        lambdas = terms.lambdas(rng, scene, count)
        self.text = {"function": [f.text for f in functions], "lambda": [weight.text for weight in lambdas]}
        self.value = ordered_functions(functions, lambdas).value

    def at(self, x, **distances):
        return self.value(x, np.stack(list(distances.values()), axis=1) if distances else x[:, :0])


def draw(rng):
    scene = draw_scene(rng)
    points = draw_points(rng, scene, most=3) if rng.random() < 0.3 else np.empty((0, scene.dimension))

    def leaf():
        if len(points) and rng.random() < 0.7:
            u = variable(f"u{rng.randint(1, len(points))}") / scene.size
            return terms.raised(u + short(rng), rng.randint(1, 2))
        return (
            terms.function(rng, scene) if rng.random() < 0.3 else terms.polynomial(rng, terms.local(scene), 2)
        )

    median = _Median(rng, scene, leaf, rng.choice([2, 2, 3]))
    options = {"function": median.text["function"], "lambda_": median.text["lambda"]}
    if len(points):
        norm, territory = draw_norm(rng), draw_territory(rng, scene, points)
    else:
        norm, territory = "2", draw_territory(rng, scene, finite=True)
        options["dimension"] = scene.dimension
    truth = Truth(points, norm, Definition(median.value), territory, (scene.centre,), float(scene.size))
    return one_site(rng, truth, options, relaxed=0.3)
