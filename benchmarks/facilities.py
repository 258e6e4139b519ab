"""Several facilities: published instances, large ones, the gap of each kind of problem, and k-means."""

from pathlib import Path
from typing import Any

import numpy as np

import omloc
from benchmarks.harness import Table, isolated, timed
from omloc.model.catalogue import build_problem
from omloc.model.generate import random_points
from omloc.model.network import served
from omloc.model.settings import Settings
from omloc.reading.points import read_points
from omloc.reading.read_options import ReadOptions

CITIES = "us-cities-top-1k.csv"
_FILES = {"eilon50": "eilon50-unit.csv", "pr439": "tsplib/pr439.csv"}
_CLOSED = 1e-6
PUBLISHED = (
    # instance, problem, P, known value, share by which it may be exceeded, gap, seconds
    ("eilon50", "weber", 2, 14.686563, _CLOSED, _CLOSED, 10),
    ("eilon50", "weber", 3, 11.576019, _CLOSED, _CLOSED, 10),
    ("eilon50", "weber", 5, 7.917467, _CLOSED, _CLOSED, 10),
    ("p654", "weber", 2, 815313.2961, _CLOSED, _CLOSED, 10),
    ("p654", "weber", 5, 209068.7935, _CLOSED, _CLOSED, 10),
    ("p654", "weber", 10, 115339.0328, _CLOSED, _CLOSED, 10),
    ("p654", "weber", 20, 63389.0238, _CLOSED, _CLOSED, 10),
    ("p654", "weber", 30, 44705.1921, 1e-4, 1e-3, 60),
    ("p654", "weber", 50, 29338.0106, 1e-4, 1e-3, 60),
    # These three are known to two decimals.
    ("u1060", "weber", 10, 1249564.78, 4e-9, 2e-3, 60),
    ("u1060", "weber", 25, 721988.16, 7e-9, 2e-3, 60),
    ("u1060", "weber", 50, 453316.84, 1e-8, 2e-3, 60),
    ("pr439", "center", 10, 1716.510, _CLOSED, _CLOSED, 60),
    ("pr439", "center", 20, 1029.715, _CLOSED, _CLOSED, 60),
    ("pr439", "center", 30, 739.193, _CLOSED, _CLOSED, 60),
    ("pr439", "center", 50, 468.542, _CLOSED, _CLOSED, 60),
)


def _path(data: Path, name: str) -> Path:
    return data / _FILES.get(name, f"tsplib/{name}.tsp")


def _solved(points: Any, options: dict[str, Any]) -> omloc.Result:
    return omloc.solve(points, **options)


def published(data: Path | None) -> Table:
    header = "instance", "problem", "P", "objective", "over known", "gap", "status", "seconds"
    table = Table("Several facilities: published instances", header)
    for name, problem, count, known, excess, gap, seconds in PUBLISHED if data else ():
        result = omloc.solve(_path(data, name), problem=problem, facilities=count)
        over = result.objective / known - 1
        met = over <= excess and result.gap <= gap and result.seconds <= seconds and result.status != "limit"
        figures = (
            f"{result.objective:.10g}",
            f"{over:.0e}",
            f"{result.gap:.0e}",
            result.status,
            result.seconds,
        )
        table.add(name, problem, count, *figures, met=met)
    return table


def large(data: Path | None) -> Table:
    header = "instance", "P", "objective", "largest gap", "seconds", "GB"
    table = Table("Several facilities: large instances", header)
    rows = [("100,000 uniform", random_points(10**5, 2, 1), {"facilities": 10}, 1e-2)]
    if data:
        rows += [("usa13509", _path(data, "usa13509"), {"facilities": 25}, 1e-3)]
        rows += [("us-cities, globe", data / CITIES, {"facilities": "1..10", "weight": "Population"}, 1e-3)]
    for name, points, options, most in rows:
        result, memory = isolated(_solved, points, options)
        runs = result.runs or (result,)
        gap, seconds = max(run.gap for run in runs), sum(run.seconds for run in runs)
        figures = f"{result.objective:.10g}", f"{gap:.0e}", seconds, memory
        table.add(name, options["facilities"], *figures, met=gap <= most and seconds <= 120 and memory <= 2)
    return table


def gaps() -> Table:
    """What to expect of each kind of problem, the slow and the loose ones too."""
    header = "problem", "n = 50, P = 5: gap", "seconds", "n = 500, P = 10: gap", "seconds"
    table = Table("Several facilities: gaps by problem", header)
    disc = {"center": [0.5, 0.5], "radius": 0.35}
    kinds = {
        "weber": lambda n: {},
        "weber, norm 1": lambda n: {"norm": 1},
        "weber, norm 3/2": lambda n: {"norm": "3/2"},
        "weber, R^3": lambda n: {"dimension": 3},
        "weber, outside a disc": lambda n: {"forbidden": disc},
        "centroid": lambda n: {"problem": "centroid"},
        "center": lambda n: {"problem": "center"},
        "center, norm inf": lambda n: {"problem": "center", "norm": "inf"},
        "center, R^3": lambda n: {"problem": "center", "dimension": 3},
        "center, outside a disc": lambda n: {"problem": "center", "forbidden": disc},
        "kcentrum, k = 0.1n": lambda n: {"problem": "kcentrum", "k": "0.1n"},
        "kcentrum, k = 0.5n": lambda n: {"problem": "kcentrum", "k": "0.5n"},
        "centdian, alpha = 0.1": lambda n: {"problem": "centdian", "alpha": 0.1},
        "trimmed, k1 = 0.1n": lambda n: {"problem": "trimmed", "k1": "0.1n"},
        "trimmed, k1 = k2 = 0.2n": lambda n: {"problem": "trimmed", "k1": "0.2n", "k2": "0.2n"},
        "lambda = n, ..., 1": lambda n: {"problem": "ordered", "lambda_": range(n, 0, -1)},
        "lambda = 1, ..., n": lambda n: {"problem": "ordered", "lambda_": range(1, n + 1)},
    }
    for name, options_for in kinds.items():
        cells = []
        for n, count in ((50, 5), (500, 10)):
            options = options_for(n)
            result = omloc.solve(
                random_points(n, options.pop("dimension", 2), 1), facilities=count, **options
            )
            cells += [
                "optimal" if result.status == "optimal" else f"{100 * result.gap:.2g} %",
                result.seconds,
            ]
        table.add(name, *cells, met=None)
    return table


def kmeans(data: Path | None) -> Table:
    """The weighted sum of distances to the centres of weighted k-means, as a share above omloc's."""
    header = "instance", "P", "default: % above", "best of 100: % above", "its seconds", "omloc s"
    table = Table("Several facilities: weighted k-means", header)
    for name, count in (("p654", 10), ("p654", 50), ("u1060", 25), (CITIES, 5), (CITIES, 10)) if data else ():
        table.add(name.removesuffix("-top-1k.csv"), count, *_beside_kmeans(data, name, count), met=None)
    return table


def _beside_kmeans(data: Path, name: str, count: int) -> tuple[float, ...]:
    from sklearn.cluster import KMeans

    path, weight = (data / name, "Population") if name == CITIES else (_path(data, name), None)
    problem = build_problem(read_points(path, ReadOptions(weight=weight)).demand, Settings())[0]
    result, weights = omloc.solve(path, weight=weight, facilities=count), np.array(problem.weights)

    def above(starts: int | str, seed: int) -> float:
        # On the globe it gets degrees, as it usually does, and its centres are judged by great circles.
        fitted = KMeans(count, n_init=starts, random_state=seed).fit(problem.points, sample_weight=weights)
        return 100 * (weights @ served(problem, fitted.cluster_centers_)[1] / result.objective - 1)

    seconds, best = timed(lambda: above(100, 0), repeats=1)
    return float(np.median([above("auto", seed) for seed in range(11)])), float(best), seconds, result.seconds
