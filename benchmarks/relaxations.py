"""The arrow back end against Clarabel and SDPA, and the paper's largest relaxations."""

from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

import omloc
from benchmarks import peers
from benchmarks.harness import FIVE, PEER_CAP_SECONDS, Table, disagreement, isolated, timed
from omloc.conic.backends import BACKENDS
from omloc.conic.stacked import Stacked
from omloc.model.budget import Budget, usable_cores
from omloc.model.catalogue import build_problem
from omloc.model.demand import Demand
from omloc.model.generate import random_points
from omloc.model.settings import Settings
from omloc.relaxation.moments import Relaxation
from omloc.relaxation.plan import Plan
from omloc.search.enclosure.extent import enclose

TOLERANCE = 1e-7
SIZES = (100, 500)
SOLVERS = ("arrow", "clarabel", "sdpa")


def _relaxation(name: str, n: int) -> Relaxation:
    demand, settings = Demand(random_points(n, 2, 1)), Settings.from_mapping(FIVE[name])
    problem = build_problem(demand, settings)[0].normalised()[0]
    enclosed = enclose(problem, problem.bounding_box, Budget()).problem
    assert enclosed is not None
    return Plan.of(enclosed, "tight", 2, presolved=False, cutoff=np.inf).stated


def _solve(name: str, n: int, solver: str, size: float) -> tuple[float, float]:
    """Seconds and value, for an optimum of about `size`."""
    relaxation = _relaxation(name, n)
    if solver == "sdpa":
        seconds, value = peers.sdpa(relaxation.program, TOLERANCE, usable_cores())
        return seconds, value * relaxation.scale
    backend, gap = import_module(BACKENDS[solver]), TOLERANCE * size / relaxation.scale
    backend.solve(_relaxation("weber", 3).program, 1e-3, Budget())
    seconds, solution = timed(lambda: backend.solve(relaxation.program, gap, Budget()))
    return seconds, solution.value * relaxation.scale


def _build_seconds(name: str, n: int) -> float:
    from omloc.conic.mosek_backend import fusion_model

    def build() -> None:
        with fusion_model(Stacked.of(_relaxation(name, n).program)) as model:
            model.getTask()

    return timed(build, repeats=3)[0]


def solvers(plot: Path | None = None) -> Table:
    header = (
        "problem",
        "n",
        "arrow s",
        "Clarabel s",
        "SDPA s",
        "ratio",
        "Clarabel differs",
        "SDPA differs",
        "build %",
    )
    table, times = Table("Order-2 relaxations", header), {}
    for name in FIVE:
        for n in SIZES:
            size = _solve(name, n, "arrow", 1.0)[1]
            runs = [isolated(_solve, name, n, solver, size, cap=PEER_CAP_SECONDS) for solver in SOLVERS]
            seconds = times[name, n] = [PEER_CAP_SECONDS if run is None else run[0][0] for run in runs]
            differences = [np.nan if run is None else disagreement(run[0][1], size) for run in runs[1:]]
            shown = [value if run else "stopped" for run, value in zip(runs, seconds, strict=True)]
            ratio, build = min(seconds[1:]) / seconds[0], 100 * _build_seconds(name, n) / seconds[1]
            agree = not any(difference > 1e-5 for difference in differences)
            cells = (
                "no answer" if np.isnan(difference) else f"{difference:.0e}" for difference in differences
            )
            table.add(name, n, *shown, ratio, *cells, build, met=ratio >= 10 and agree and build < 20)
    if plot is not None:
        _plot(times, plot)
    return table


def _plot(times: dict[tuple[str, int], list[float]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 2.9), layout="constrained")
    for name, axes in zip(FIVE, figure.subplots(1, len(FIVE), sharey=True), strict=True):
        for index, (label, marker) in enumerate(zip(("arrow", "Clarabel", "SDPA"), "os^", strict=True)):
            axes.loglog(SIZES, [times[name, n][index] for n in SIZES], marker=marker, label=label)
        axes.set(title=name, xlabel="points")
        axes.set_xticks(SIZES, map(str, SIZES))
        axes.set_xticks([], minor=True)
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("seconds, order 2")
    figure.axes[0].legend()
    figure.savefig(path, dpi=110)


def _printed(name: str, d: int, order: int, n: int) -> Any:
    options = {"formulation": "paper", "order": order, "solver": "arrow"}
    return omloc.solve(random_points(n, d, 1), **FIVE[name], **options).relaxation


def paper() -> Table:
    header = "problem", "d", "order", "n", "#Rows", "stop", "seconds", "GB", "iteration at n / at n/4"
    table = Table("The last rows of the paper's tables", header)
    for name, order in [("weber", 3), *((name, 2) for name in FIVE)]:
        for d in (2, 3):
            n = 1000 if name == "weber" else 500
            (whole, memory), (quarter, _) = (isolated(_printed, name, d, order, size) for size in (n, n // 4))
            growth = (whole.seconds / whole.iterations) / (quarter.seconds / quarter.iterations)
            met = disagreement(whole.value, whole.bound) < 1e-5 and memory < 4 and growth < 5
            table.add(name, d, order, n, whole.rows, whole.stop, whole.seconds, memory, growth, met=met)
    return table
