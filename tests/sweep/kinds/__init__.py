"""The kinds of case. Each is a module whose `draw(rng)` makes a `Case` from a `random.Random`."""

from tests.sweep.kinds import any_text, globe, medians, no_points, own_functions, point_sums

KINDS = {
    # name: (draw, share of the cases)
    "medians": (medians.draw, 7),
    "sums": (point_sums.draw, 3),
    "rational": (own_functions.draw, 2),
    "general": (no_points.draw, 4),
    "sphere": (globe.draw, 2),
    "parser": (any_text.draw, 2),
}
