"""Fits to rings, arcs, caps and points that are none of these, at any size and place."""

from decimal import Context, Decimal, localcontext
from functools import partial

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from tests.fitting import parts
from tests.sweep.case import Case, Fault
from tests.sweep.drawing.scene import weighted

_EPS = float(np.finfo(float).eps)


def draw(rng):
    numbers = np.random.default_rng(rng.getrandbits(32))
    d, n = weighted(rng, {2: 3, 3: 1}), rng.choice([4, 5, 6, 8, 12, 20])
    degrees, noise = rng.choice([360, 360, 200, 90, 30, 10]), rng.choice([0, 1e-6, 1e-4, 1e-3, 1e-2, 0.1])
    points = parts.arc(numbers, n, degrees, noise) if d == 2 else parts.cap(numbers, n, degrees / 2, noise)
    layout = weighted(rng, {"round": 12, "cloud": 2, "grid": 1, "outlier": 1, "repeated": 1})
    if layout in ("cloud", "grid"):
        points = numbers.random((n, d)) if layout == "cloud" else numbers.integers(0, 4, (n, d)) / 2
    elif layout != "round":
        points[-1] = points[0] * (rng.choice([0, 0.5, 3, 100]) if layout == "outlier" else 1)
    if in_space := d == 2 and rng.random() < 0.3:
        wobble = noise * np.ptp(points, axis=0).min() * numbers.normal(size=n)
        points = np.column_stack([points, wobble]) @ parts.turn(numbers)
    size = 10.0 ** rng.randint(*weighted(rng, {(0, 2): 6, (-9, 9): 1}))
    points = size * (points + rng.choice([0, 1, 1, 1e3, 1e5]) * numbers.normal(size=points.shape[1]))
    options = {
        "criterion": rng.choice(["zone", "least-squares", "circumscribed", "inscribed"]),
        "shape": "circle" if d == 2 or in_space else "sphere",
        "tol": weighted(rng, {1e-8: 6, 1e-3: 1, 1e-10: 1}),
    }
    if options["criterion"] == "least-squares" and rng.random() < 0.3:
        options["weights"] = [rng.randint(1, 3) for _ in range(n)]
    return Case(points.tolist(), options, partial(_judge, points, options, numbers), "fit", patience=20)


def _exact(points, centre, criterion):
    """As `parts.objective`, to 60 digits."""
    with localcontext(Context(60)):
        place = [Decimal(x) for x in centre]
        radii = [sum((Decimal(a) - x) ** 2 for a, x in zip(p, place, strict=True)).sqrt() for p in points]
        mean = sum(radii) / len(radii)
        values = {"zone": max(radii) - min(radii), "circumscribed": max(radii), "inscribed": -min(radii)}
        return float(values.get(criterion, sum((radius - mean) ** 2 for radius in radii)))


def _judge(points, options, numbers, answer):
    criterion, centre, faults = options["criterion"], np.array(answer["center"]), {}
    points = np.repeat(points, options.get("weights", 1), axis=0)
    extent, rounding = np.linalg.norm(np.ptp(points, axis=0)), 8 * _EPS * np.abs([*points, centre]).max()
    noise = 0.0
    if answer["normal"] is not None:
        # The claim is for the least-squares plane, and projecting on it rounds the points.
        normal, spokes = np.array(answer["normal"]), points - points[0]
        middle = spokes.mean(axis=0)
        least = np.linalg.svd(spokes - middle)[1][-1]
        if np.linalg.norm((spokes - middle) @ normal) > least * (1 + 1e-6) + 1e-9 * extent:
            faults[Fault.OBJECTIVE] = "the normal is not that of the least-squares plane"
        plane, noise = np.linalg.svd(normal[None])[2][1:].T, 8 * _EPS * extent
        points, centre = spokes @ plane, (centre - points[0]) @ plane
    sign = -1 if criterion == "inscribed" else 1
    value, bound = sign * answer["objective"], sign * answer["upper_bound" if sign < 0 else "lower_bound"]

    def moved(length):
        """What this much in every distance does to the objective."""
        spread = np.sqrt(len(points)) * length
        return spread * (2 * np.sqrt(abs(value)) + spread) if criterion == "least-squares" else 2 * length

    if abs(value - (own := _exact(points, centre, criterion))) > moved(rounding) + 1e-13 * abs(own):
        faults[Fault.OBJECTIVE] = f"{value!r}, and {own!r} by the definition"
    if failed := [warning for warning in answer["warnings"] if "audit" in warning]:
        faults[Fault.OBJECTIVE] = failed[0]
    try:
        if sign < 0:
            faces = ConvexHull(points - points[0]).equations
            if (outside := (faces @ np.append(centre - points[0], 1)).max()) > 1e-12 * extent + rounding:
                faults[Fault.OUTSIDE] = f"by {outside:.3g}"
        witness = parts.brute_force(points, criterion, numbers, starts=3)[1]
    except QhullError:
        return faults
    # Rounded to these coordinates, a witness on the hull's border may lie just outside it.
    attained = _exact(points, witness, criterion) + moved(noise + rounding * (sign < 0))
    floor = len(points) * (1e-3 * extent) ** 2 if criterion == "least-squares" else 2e-3 * extent
    allowed = options["tol"] * max(abs(value), floor) + moved(rounding)
    if bound > attained:
        faults[Fault.BOUND] = f"{bound!r} above {attained!r} at {witness.tolist()}"
    elif answer["status"] == "optimal" and value > attained + allowed:
        faults[Fault.OPTIMAL] = f"{value!r} beside {attained!r} at {witness.tolist()}"
    return faults
