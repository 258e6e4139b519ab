"""The direct search where every point counts in every box, and where kinks cancel along whole valleys."""

from itertools import product
from typing import Any

import numpy as np

import omloc
from benchmarks.direct import pass_seconds
from benchmarks.harness import Table, timed
from omloc.model.generate import random_points

MOST_PASSES = 500
MOST_GROWTH = 15
MOST_SECONDS = 2.0


def _solve(points: np.ndarray, **options: Any) -> tuple[float, omloc.Result]:
    return timed(
        lambda: omloc.solve(points, method="direct", time_limit=20, **options), repeats=3, patience=0.8
    )


def smooth_sums() -> Table:
    header = "problem", "points", "s at 100,000", "passes", "s at 1,000,000", "growth"
    table = Table("Variance, envy, obnoxious and Huff", header)
    for distribution in ("uniform", "gaussian"):
        points, tenfold = (random_points(n, 2, 1, distribution) for n in (10**5, 10**6))
        for name in ("variance", "envy", "obnoxious", "huff"):
            (seconds, result), one_pass = _solve(points, problem=name), pass_seconds(points)
            longer, larger = _solve(tenfold, problem=name)
            passes, growth = seconds / one_pass, longer / seconds
            met = (
                result.status == larger.status == "optimal"
                and passes <= MOST_PASSES
                and growth <= MOST_GROWTH
            )
            table.add(name, distribution, seconds, passes, longer, growth, met=met)
    return table


def spikes_and_valleys() -> Table:
    table = Table("Spikes and flat valleys", ("problem", "points", "status", "boxes", "seconds"))
    cases = [("huff", "10,000 in [0, 1000]^2", 1000 * random_points(10**4, 2, 1), {"problem": "huff"})]
    for shape in ((5, 5), (10, 10), (5, 5, 5), (4, 4, 7)):
        grid = np.array(list(product(*map(range, shape))), dtype=float)
        label = f"{' x '.join(map(str, shape))} grid"
        cases.append(("range, l_inf", label, grid, {"problem": "range", "norm": "inf"}))
    for name, label, points, options in cases:
        seconds, result = _solve(points, **options)
        assert result.search is not None
        met = result.status == "optimal" and seconds <= MOST_SECONDS
        table.add(name, label, result.status, f"{result.search.steps:,}", seconds, met=met)
    return table
