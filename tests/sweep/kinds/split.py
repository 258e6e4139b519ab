"""The other kinds' non-convex problems, solved by the split relaxation alone."""

from dataclasses import replace

from tests.sweep.kinds import borders, medians, nested, no_points, own_functions, point_sums

_KINDS = (medians, medians, medians, borders, nested, no_points, own_functions, point_sums)
_CONVEX = ("weber", "center", "kcentrum", "centdian", "envy", "centroid")


def draw(rng):
    while True:
        case = rng.choice(_KINDS).draw(rng)
        if case.options.get("problem") not in _CONVEX or {"constraint", "forbidden"} & case.options.keys():
            options = {
                name: value for name, value in case.options.items() if name not in ("order", "formulation")
            }
            return replace(case, options=options | {"method": "sdp"}, patience=2)
