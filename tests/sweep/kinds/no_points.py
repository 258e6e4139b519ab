"""The problem `general`: ordered functions of the coordinates, with numbers or polynomials as lambda."""

from fractions import Fraction

import numpy as np

from tests.sweep.drawing import terms
from tests.sweep.drawing.fences import draw_territory
from tests.sweep.drawing.scene import coefficient, draw_scene, one_site, rounded_down
from tests.sweep.oracle.definitions import ordered_functions
from tests.sweep.oracle.formula import variable
from tests.sweep.oracle.truth import Truth


def draw(rng):
    scene = draw_scene(rng)
    territory = draw_territory(rng, scene, finite=True)
    functions = [terms.function(rng, scene) for _ in range(rng.choice([1, 1, 1, 2, 3]))]
    if territory.bounds and (low := territory.bounds[0][0]) is not None and rng.random() < 0.1:
        # A denominator that is positive only thanks to the bounds.
        pole = rounded_down(Fraction(low) - scene.size * coefficient(rng, 0) / 10)
        functions[0] += scene.size / (variable("x1") - pole)
    lambdas = terms.lambdas(rng, scene, len(functions))
    options = {"function": [f.text for f in functions], "lambda_": [weight.text for weight in lambdas]}
    definition, points = ordered_functions(functions, lambdas), np.empty((0, scene.dimension))
    truth = Truth(points, "2", definition, territory, (scene.centre,), float(scene.size))
    return one_site(rng, truth, options | {"dimension": scene.dimension})
