"""Several facilities on a few points, against every partition of the points."""

from fractions import Fraction
from functools import partial

import numpy as np

from tests.sweep.case import Case, Fault
from tests.sweep.drawing.fences import draw_territory
from tests.sweep.drawing.scene import draw_norm, draw_points, draw_scene, draw_weights, weighted
from tests.sweep.kinds.medians import draw_median
from tests.sweep.kinds.polygons import draw_outlines
from tests.sweep.oracle.definitions import GREAT_CIRCLE, centroid, ordered_median
from tests.sweep.oracle.partitions import Network
from tests.sweep.oracle.territory import Territory
from tests.sweep.oracle.truth import Truth
from tests.sweep.oracle.two_ways import exactly

_TOL = 1e-6
_SEARCHED = 2e-3
"""How near to the enumeration's value the sites must come where the gap is left open."""
_PATIENCE = 1000


def _flat(rng):
    scene = draw_scene(rng)
    points = draw_points(rng, scene, most=6)
    while len(points) < 3:
        points = draw_points(rng, scene, most=6)
    territory = Territory()
    # The enumeration finds its sites by trial, which never hits a curve.
    while rng.random() < 0.45:
        drawn = draw_territory(rng, scene, points)
        if not any(condition.equality or condition.onto for condition in drawn.conditions):
            territory = drawn
            break
    if scene.dimension == 2 and rng.random() < 0.15:
        centre, option = np.array(scene.centre, dtype=float), rng.choice(["within", "avoid"])
        outlines = draw_outlines(rng, option, centre, float(scene.size), False)
        territory = Territory(None, (outlines,), tuple(map(tuple, outlines.border_points(2))))
    existing = np.array([scene.place(rng), rng.choice([scene.place(rng), points[0]])], dtype=float)
    return points, existing, draw_norm(rng), territory, float(scene.size)


def _round(rng):
    lon, lat = rng.choice([rng.uniform(-180, 180), 180.0]), weighted(rng, {rng.uniform(-70, 70): 5, 89.0: 1})
    size = weighted(rng, {90.0: 3, 10.0: 3, 0.01: 1})

    def near():
        x, y = lon + 2 * size * rng.uniform(-1, 1), lat + size * rng.uniform(-1, 1)
        return [(x + 180) % 360 - 180, min(max(y, -90.0), 90.0)]

    points, territory = [near() for _ in range(rng.randint(3, 6))], Territory(on_sphere=True)
    if rng.random() < 0.3:
        (west, east), (south, north) = map(sorted, zip(near(), near(), strict=True))
        territory = Territory([[west, east], [south, north]], planted=((west, south),), on_sphere=True)
    return np.array(points), np.array([near(), near()]), GREAT_CIRCLE, territory, size


def _objective(rng, weights):
    """The options, the definition, the cost of a part from one site, and whether parts are independent."""
    n, w = len(weights), np.array(weights)
    name = weighted(rng, {"weber": 4, "center": 3, "centroid": 2, "other": 3})
    if name == "centroid":
        return {"problem": name}, centroid(weights), lambda u, rows: u**2 @ w[rows], True
    options, lambdas = {"problem": name}, [1] + [name == "weber"] * (n - 1)
    while name == "other" and (options["problem"] in ("other", "weber", "center") or min(lambdas) < 0):
        options, lambdas = draw_median(rng, n)
    largest = lambdas[0] > 0 and not any(lambdas[1:])
    lone = (lambda u, rows: (u * w[rows]).max(axis=1)) if largest else lambda u, rows: u @ w[rows]
    return (
        options,
        ordered_median(list(map(float, lambdas)), weights),
        lone,
        largest or len(set(lambdas)) == 1,
    )


def draw(rng):
    points, existing, norm, territory, size = _round(rng) if rng.random() < 0.2 else _flat(rng)
    existing, limited = existing[: weighted(rng, {0: 5, 1: 2, 2: 1})], rng.random() < 0.12
    weights = [1.0] * len(points) if limited else draw_weights(rng, len(points))
    options, definition, lone, separable = _objective(rng, weights)
    while limited and options["problem"] != "center":
        options, definition, lone, separable = _objective(rng, weights)
    network = Network(points, existing, norm, definition, territory, lone, separable, size)
    if limited:
        apart = np.unique(network.nearest(points[:, None]))
        options["max_distance"] = float(rng.choice([0.5, rng.uniform(0.2, 0.8)]) * rng.choice(apart)) or size
    else:
        options["facilities"] = weighted(
            rng, {1: 4 * bool(len(existing)), 2: 6, 3: 3, 0: 0.2 * len(existing)}
        )
    options |= territory.options | ({"existing": existing.tolist()} if len(existing) else {})
    options |= {} if set(weights) == {1} else {"weights": weights}
    options |= {} if norm == "2" else {"metric" if norm == GREAT_CIRCLE else "norm": norm}
    return Case(points.tolist(), options, partial(judge, network, options), patience=_PATIENCE)


@np.errstate(all="ignore")
def judge(network, options, answer):
    truth = Truth(network.points, network.norm, network.definition, network.territory, (), network.size)
    new = [one["location"] for one in answer["facilities"] if not one["existing"]]
    for location in new:
        if missed := network.territory.missed(exactly(location), truth.reach(location)):
            return {Fault.OUTSIDE: f"{location} misses {missed}"}
    limit = options.get("max_distance")
    count = options.get("facilities", len(new) if answer["facilities"] else len(network.points))
    if network.territory.empty or len(new) > count:
        return {Fault.EMPTY: "more sites than can be"} if new else {}
    if answer["objective"] is None:
        least = network.best_sites(count)[1] if answer["status"] == "infeasible" else np.inf
        return {Fault.INFEASIBLE: f"sites cost {least}"} if least < (limit or np.inf) * (1 - _TOL) else {}
    sites = np.reshape(new, (1, -1, network.points.shape[1]))
    distances, stated = network.nearest(sites), answer["objective"]
    value = float(network.definition.value(None, distances)[0])
    # What the spacing of floats does to every distance.
    blur = 16 * np.spacing(np.abs(network.points).max(axis=1)) + 1e-10 * (network.norm == GREAT_CIRCLE)
    noise = float(network.definition.value(None, distances + blur)[0]) - value + 1e-12 * value
    if abs(stated - value) > noise + 1e-9 * value or value > (limit or np.inf) * (1 + 1e-8) + noise:
        return {Fault.OBJECTIVE: f"objective {stated!r}, but it is {value!r}"}
    faults, unit = {}, max(stated, float(Fraction(truth.floor(None))))
    best, least = network.best_sites(count) if count else (sites[0], value)
    if answer["lower_bound"] > least + noise:
        faults[Fault.BOUND] = f"bound {answer['lower_bound']!r}, but {best.tolist()} has {least!r}"
    if stated > least + noise + unit * {"optimal": 2 * _TOL, "bounded": _SEARCHED}.get(
        answer["status"], np.inf
    ):
        fault = Fault.OPTIMAL if answer["status"] == "optimal" else Fault.BEATEN
        faults[fault] = f"objective {stated!r}, but {best.tolist()} has {least!r}"
    if (
        limit
        and (fewer := answer["facilities_needed"] - 1) > 0
        and network.best_sites(fewer)[1] < limit - noise
    ):
        faults[Fault.BOUND] = f"{fewer} facilities meet the limit"
    return faults
