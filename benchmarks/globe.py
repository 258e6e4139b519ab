"""Great-circle distances, beside the same points in the plane."""

import numpy as np

import omloc
from benchmarks.direct import CONVEX
from benchmarks.harness import FIVE, Table, timed
from omloc.model.generate import random_points

_CAP_SECONDS = 60


def continent() -> Table:
    table = Table("A million points over one continent", ("problem", "plane s", "globe s", "globe / plane"))
    points = random_points(10**6, 2, 1) * [50, 35] + [-10, 35]
    for name in CONVEX:
        (flat, _), (curved, result) = (
            timed(lambda metric=metric, name=name: omloc.solve(points, metric=metric, **FIVE[name]))
            for metric in ("planar", "greatcircle")
        )
        table.add(name, flat, curved, curved / flat, met=result.status == "optimal" and curved <= 6 * flat)
    return table


def whole_globe() -> Table:
    table = Table(
        "100,000 points over the whole globe", ("problem", "uniform in", "status", "boxes", "seconds")
    )
    lon, height = (random_points(10**5, 2, 1) * 2 - 1).T
    for measure, lat in (("degrees", 90 * height), ("area", np.degrees(np.arcsin(height)))):
        for name, options in FIVE.items():
            points = np.column_stack([180 * lon, lat])
            result = omloc.solve(points, metric="greatcircle", time_limit=_CAP_SECONDS, **options)
            met = result.status == "optimal" and result.seconds <= 10
            table.add(name, measure, result.status, f"{result.search.steps:,}", result.seconds, met=met)
    return table
