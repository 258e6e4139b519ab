"""The kinds of case. Each is a module whose `draw(rng)` makes a `Case` from a `random.Random`."""

from tests.sweep.kinds import (
    any_text,
    borders,
    globe,
    medians,
    nested,
    no_points,
    own_functions,
    point_sums,
    polygons,
    round_parts,
    several,
    split,
)

KINDS = {
    # name: (draw, share of the cases)
    "medians": (medians.draw, 6),
    "borders": (borders.draw, 3),
    "sums": (point_sums.draw, 2),
    "rational": (own_functions.draw, 2),
    "general": (no_points.draw, 3),
    "nested": (nested.draw, 1),
    "split": (split.draw, 1),
    "sphere": (globe.draw, 2),
    "polygons": (polygons.draw, 2),
    "fits": (round_parts.draw, 2),
    "several": (several.draw, 1),
    "parser": (any_text.draw, 2),
}
