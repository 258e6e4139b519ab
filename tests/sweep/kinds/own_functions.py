"""The problem `rational`: a user's own functions of the distances."""

from tests.sweep.drawing import terms
from tests.sweep.drawing.fences import draw_territory
from tests.sweep.drawing.scene import (
    coefficient,
    draw_norm,
    draw_points,
    draw_scene,
    draw_weights,
    one_site,
    short,
)
from tests.sweep.oracle.definitions import ordered_functions, term_sum
from tests.sweep.oracle.formula import variable
from tests.sweep.oracle.truth import Truth


def _cost(rng, u, size):
    k, aim = terms.even_degree(rng), size * rng.choice([abs(short(rng, 2)), coefficient(rng, 0) / 2])
    shapes = [
        (u - aim) ** k,
        terms.raised(u, rng.randint(1, k)),
        u**k / (coefficient(rng) * size**k + u**k),
        -1 / (coefficient(rng) + (u / size) ** 2),
        u / size + coefficient(rng) / (u / size + coefficient(rng, 0.1)),
        terms.polynomial(rng, [u / size]),
    ]
    return terms.scaled(coefficient(rng, 0.15), rng.choice(shapes))


def draw(rng):
    scene = draw_scene(rng)
    points, weights = draw_points(rng, scene, most=4), None
    if rng.random() < 0.55:
        weights, term = draw_weights(rng, len(points)), _cost(rng, variable("u"), scene.size)
        term = variable("w") * term if rng.random() < 0.6 else term
        options, definition = {"function": term.text}, term_sum(term, weights)
    else:
        distances = [variable(f"u{i + 1}") for i in range(len(points))]
        functions = [_cost(rng, rng.choice(distances), scene.size) for _ in range(rng.randint(1, 3))]
        if rng.random() < 0.5:
            functions[0] += terms.polynomial(rng, [*terms.local(scene), distances[-1] / scene.size], 4)
        lambdas = terms.lambdas(rng, scene, len(functions))
        options = {"function": [f.text for f in functions], "lambda_": [weight.text for weight in lambdas]}
        definition = ordered_functions(functions, lambdas)
    territory = draw_territory(rng, scene, points)
    truth = Truth(points, draw_norm(rng), definition, territory, (scene.centre,), float(scene.size))
    return one_site(rng, truth, options, weights)
