"""The ordered medians, under every norm."""

from tests.sweep.drawing.fences import draw_territory
from tests.sweep.drawing.scene import coefficient, draw_norm, draw_points, draw_scene, draw_weights, one_site
from tests.sweep.oracle.definitions import ordered_median
from tests.sweep.oracle.truth import Truth


def draw_median(rng, n):
    """The options of a named problem, and the lambda that it stands for."""
    k, alpha = rng.randint(1, n), rng.choice([0.0, 0.125, 0.5, 0.875, 1.0])
    k1 = rng.randint(0, n - k)
    unit = float(coefficient(rng, 0.2))
    free = [unit * rng.randint(rng.choice([-3, 0]), 4) for _ in range(n)]
    free = sorted(map(abs, free), reverse=True) if rng.random() < 0.3 else free
    problems = {
        "weber": ({}, [1] * n),
        "center": ({}, [1] + [0] * (n - 1)),
        "kcentrum": ({"k": k}, [1] * k + [0] * (n - k)),
        "centdian": ({"alpha": alpha}, [1] + [alpha] * (n - 1)),
        "trimmed": ({"k1": k1, "k2": n - k - k1}, [0] * k1 + [1] * k + [0] * (n - k - k1)),
        "range": ({}, [(j == 0) - (j == n - 1) for j in range(n)]),
        "envy": ({}, [n - 1 - 2 * j for j in range(n)]),
        "ordered": ({"lambda_": free}, free),
    }
    name = rng.choice([*problems, "weber", "weber", "ordered"])
    return {"problem": name, **problems[name][0]}, problems[name][1]


def draw(rng):
    scene = draw_scene(rng)
    points = draw_points(rng, scene)
    weights, (options, lambdas) = draw_weights(rng, len(points)), draw_median(rng, len(points))
    definition, territory = ordered_median(lambdas, weights), draw_territory(rng, scene, points)
    truth = Truth(points, draw_norm(rng), definition, territory, (scene.centre,), float(scene.size))
    return one_site(rng, truth, options, weights)
