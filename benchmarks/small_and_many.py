"""Small solves, peers that give no bound, many groups, and `auto` against each engine alone."""

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import omloc
from benchmarks.harness import FIVE, Table, disagreement, in_turns, timed
from omloc.model.generate import random_points

_GROUPS, _GROUP_SIZE = 2000, 20


def _direct(points: np.ndarray, name: str) -> Callable[[], omloc.Result]:
    return partial(omloc.solve, points, method="direct", **FIVE[name])


def small() -> Table:
    table = Table("A hundred points", ("problem", "ms", "passes"))
    points = random_points(100, 2, 1)
    x = points.mean(axis=0)
    for name in ("weber", "center", "kcentrum"):
        works = lambda: [np.linalg.norm(points - x, axis=1) for _ in range(200)], _direct(points, name)
        (many_passes, _), (seconds, result) = in_turns(*works, rounds=100, repeats=5)
        passes = 200 * seconds / many_passes
        table.add(name, seconds * 1e3, passes, met=result.status == "optimal" and passes <= 250)
    return table


def _geomad(points: np.ndarray) -> Callable[[], np.ndarray]:
    import geomad

    pixel = np.ascontiguousarray(points.T, dtype=np.float32)[None, None]
    return lambda: geomad.nangeomedian_pcm(pixel, num_threads=1, nocheck=True).ravel()


def _opencv(points: np.ndarray) -> Callable[[], np.ndarray]:
    import cv2

    single = points.astype(np.float32)
    return lambda: np.array(cv2.minEnclosingCircle(single)[0])


def single_precision() -> Table:
    header = "problem", "n", "d", "omloc s", "peer", "peer s", "time / peer's", "values differ"
    table = Table("Peers in single precision", header)
    for name, n, d, peer, run, total, target in (
        ("weber", 10**4, 100, "geomad", _geomad, np.sum, 2),
        ("center", 10**6, 2, "OpenCV", _opencv, np.max, 1.5),
    ):
        points = random_points(n, d, 1)
        (seconds, result), (other, x) = in_turns(_direct(points, name), run(points), rounds=20, repeats=5)
        difference = disagreement(result.objective, total(np.linalg.norm(points - x, axis=1)))
        met = result.status == "optimal" and seconds <= target * other and difference < 1e-3
        table.add(name, f"{n:,}", d, seconds, peer, other, seconds / other, f"{difference:.0e}", met=met)
    return table


def _grouped_seconds(path: Path, *flags: str) -> float:
    command = [sys.executable, "-m", "omloc", "solve", str(path), "--group-by=zone", "--format=csv", *flags]
    return timed(lambda: subprocess.run(command, check=True, capture_output=True), 2, 3.0)[0]


def groups() -> Table:
    table = Table("2,000 groups", ("distances", "flags", "seconds", "time / direct's in the plane"))
    zones = np.repeat(np.arange(_GROUPS), _GROUP_SIZE)
    points = 100 * random_points(_GROUPS, 2, 2)[zones] - 50 + random_points(len(zones), 2, 1)
    with TemporaryDirectory() as folder:
        plane, globe = Path(folder, "plane.csv"), Path(folder, "globe.csv")
        for path, header in ((plane, "zone,x,y"), (globe, "zone,lon,lat")):
            np.savetxt(path, np.column_stack([zones, points]), "%d,%.6f,%.6f", header=header, comments="")
        direct = _grouped_seconds(plane, "--method=direct")
        table.add("plane", "`--method direct`", direct, 1.0, met=None)
        alone = _grouped_seconds(plane, "--threads=1")
        table.add("plane", "`--threads 1`", alone, alone / direct, met=None)
        for path in (plane, globe):
            seconds = _grouped_seconds(path)
            table.add(path.stem, "none", seconds, seconds / direct, met=seconds <= 3 * direct)
    return table


def _seconds_to_close(points: np.ndarray, options: dict[str, Any], method: str, limit: float) -> float:
    seconds, result = timed(partial(omloc.solve, points, method=method, time_limit=limit, **options), 3, 1.0)
    return seconds if result.status == "optimal" else np.inf


def auto() -> Table:
    table = Table("auto against each engine", ("problem", "direct s", "sdp s", "auto s", "allowed s"))
    cloud, ball = random_points(100, 6, 1), {"forbidden": {"center": [0, 0, 0], "radius": 1}}
    omloc.solve(cloud[:5, :2], method="sdp", solver="arrow")  # No row pays for loading a solver.
    for label, points, options, limit in (
        ("range, n = 100, d = 6", cloud, FIVE["range"], 60),
        ("trimmed, n = 100, d = 6", cloud, FIVE["trimmed"], 60),
        ("one point amid a forbidden ball, d = 3", np.zeros((1, 3)), ball, 2),
    ):
        direct = _seconds_to_close(points, options, "direct", limit)
        relaxed = _seconds_to_close(points, options, "sdp", min(direct, limit))
        allowed = 2 * min(direct, relaxed) + 0.3
        both = _seconds_to_close(points, options, "auto", min(1.5 * allowed, 120))
        cells = ["open" if seconds == np.inf else seconds for seconds in (direct, relaxed, both)]
        table.add(label, *cells, allowed, met=both <= allowed < np.inf)
    return table
