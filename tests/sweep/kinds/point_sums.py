"""The named problems that add up one term per point."""

from fractions import Fraction

from tests.sweep.drawing.fences import draw_territory
from tests.sweep.drawing.scene import coefficient, draw_norm, draw_points, draw_scene, draw_weights, one_site
from tests.sweep.oracle import definitions
from tests.sweep.oracle.truth import Truth


def draw(rng):
    scene = draw_scene(rng)
    points = draw_points(rng, scene)
    weights, name = draw_weights(rng, len(points)), rng.choice(["variance", "obnoxious", "huff", "centroid"])
    options = {"problem": name}
    if name == "huff":
        decay = rng.choice(["2", "2", "1", "0.5", "1.5", "3", "16"])
        attractions = [float(coefficient(rng, 0.1) * scene.size ** Fraction(decay)) for _ in points]
        options |= {"decay": decay, "attraction": attractions}
        definition = definitions.huff(weights, attractions, Fraction(decay))
    else:
        definition = getattr(definitions, name)(weights)
    territory = draw_territory(rng, scene, points)
    truth = Truth(points, draw_norm(rng), definition, territory, (scene.centre,), float(scene.size))
    return one_site(rng, truth, options, weights)
