"""One facility on land, for points around a bay, against trying every vertex of the coast."""

import json
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import shapely

import omloc
from benchmarks.harness import FIVE, Table, disagreement
from omloc.model.spaces.globe import EARTH_RADIUS_KM, unit_vectors

TARGET_SECONDS = 5.0
_CENTRE = np.array([10.0, 45.0])


def shore(vertices: int, roughness: float) -> np.ndarray:
    """A closed line about 3° from the centre, with bays and capes of every size."""
    random, waves = np.random.default_rng(1), np.arange(1, vertices // 2 + 1)
    spectrum = np.append(0, np.exp(2j * np.pi * random.random(len(waves))) / waves**1.3)
    relief = np.fft.irfft(spectrum, vertices)
    turns = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    radii = 3 * np.exp(roughness * relief / relief.std())
    return _CENTRE + radii[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])


def best_vertex(line: np.ndarray, points: np.ndarray, on_globe: bool) -> float:
    """Weber's objective by NumPy. It proves nothing, and misses an optimum inside an edge."""
    from scipy.spatial.distance import cdist

    sites, towns = (unit_vectors(x) if on_globe else x for x in (line, points))
    least = np.inf
    for part in np.array_split(sites, len(sites) // 200):
        lengths = cdist(part, towns)
        lengths = 2 * EARTH_RADIUS_KM * np.arcsin(lengths / 2) if on_globe else lengths
        least = min(least, lengths.sum(axis=1).min())
    return float(least)


def _spent(work: Any, *arguments: Any, **options: Any) -> tuple[float, Any]:
    started = time.process_time()
    answer = work(*arguments, **options)
    return time.process_time() - started, answer


def coast() -> Table:
    header = "problem", "metric", "coast", "vertices", "omloc s", "boxes", "NumPy s", "ratio", "values differ"
    table = Table("1,000 points around a sea", header)
    for name, metric, kind, vertices in (
        ("weber", "greatcircle", "rugged", 10**5),
        ("weber", "planar", "rugged", 10**5),
        ("weber", "planar", "round", 10**5),
        ("trimmed", "greatcircle", "rugged", 10**5),
        ("weber", "greatcircle", "rugged", 10**6),
    ):
        line = shore(vertices, 0.2 * (kind == "rugged"))
        land = shapely.Polygon(shapely.box(*(_CENTRE - 8), *(_CENTRE + 8)).exterior, [line])
        points = _CENTRE + np.random.default_rng(2).uniform(-7, 7, (3000, 2))
        points = points[shapely.intersects_xy(land, points)][:1000]
        assert not land.intersects(
            shapely.Point(omloc.solve(points, metric=metric, method="direct").location)
        )
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "land.geojson").write_text(json.dumps(land.__geo_interface__))
            seconds, result = _spent(omloc.solve, points, within=path, metric=metric, threads=1, **FIVE[name])
        right = result.status == "optimal" and land.intersects(shapely.Point(result.location))
        peer: tuple[Any, ...] = ("", "", "")
        if name == "weber":
            other, value = _spent(best_vertex, line, points, metric == "greatcircle")
            right = right and result.lower_bound <= value and disagreement(result.objective, value) < 1e-6
            peer = other, other / seconds, f"{disagreement(result.objective, value):.0e}"
        met = (
            right and seconds <= TARGET_SECONDS
            if name == "weber" and vertices == 10**5
            else None
            if right
            else False
        )
        table.add(name, metric, kind, f"{vertices:,}", seconds, f"{result.search.steps:,}", *peer, met=met)
    return table
