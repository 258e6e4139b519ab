"""Means per size, as the paper's tables have them, with the worst gaps and what went wrong."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import fmean

from omloc.batch.folder import Batch
from omloc.batch.stored import PENDING, Failure, Record, Series, status_of
from omloc.model.fits.fit_result import FitResult
from omloc.model.result import RelaxationReport, Result, Status

SHORTFALLS = (str(Status.LIMIT), *map(str, Failure), PENDING)
"""The statuses of jobs that are not done."""


@dataclass(frozen=True)
class Row:
    """The jobs of one size. A figure is taken over those that have it, and is None if none does.

    Of the `jobs`, `results` have a result, `relaxations` a relaxation in it, and `warned` a warning.
    """

    n: int
    seconds: float | None
    eps_obj: float | None
    cols: float | None
    rows: float | None
    nonzero_percent: float | None
    relaxation_seconds: float | None
    worst_gap: float | None
    worst_relaxation_gap: float | None
    jobs: int
    results: int
    relaxations: int
    orders: tuple[int, ...]
    solvers: tuple[str, ...]
    statuses: dict[str, int]
    warned: int = 0


@dataclass(frozen=True)
class Table:
    series: Series
    rows: tuple[Row, ...]


def summarise(batch: Batch) -> list[Table]:
    """One table per series, in the config's order, with those of one problem and dimension together."""
    sizes: dict[Series, dict[int, list[Record | None]]] = defaultdict(lambda: defaultdict(list))
    for entry, record in batch.jobs:
        sizes[entry.series][entry.n].append(record)
    problems = {name: i for i, name in enumerate(dict.fromkeys((s.problem, s.parameters) for s in sizes))}
    return [
        Table(series, tuple(_row(n, records) for n, records in sorted(sizes[series].items())))
        for series in sorted(sizes, key=lambda s: (problems[s.problem, s.parameters], s.dimension))
    ]


def relaxation_gap(result: Result | FitResult) -> float | None:
    """How far the relaxation's own bound is from the objective: relative, or absolute where that is zero."""
    report = result.relaxation and (result.relaxation.tree or result.relaxation)
    if report is None or report.bound is None or result.objective is None:
        return None
    distance = (result.objective - report.bound) * (-1 if result.maximised else 1)
    return max(distance, 0.0) / (abs(result.objective) or 1.0)


def _seconds(report: RelaxationReport) -> float | None:
    return report.seconds if report.tree is None else (report.seconds or 0.0) + report.tree.seconds


def _row(n: int, records: list[Record | None]) -> Row:
    results = [record.outcome.result for record in records if record and record.outcome.result]
    relaxations = [result.relaxation for result in results if result.relaxation]
    return Row(
        n=n,
        seconds=_over(fmean, (result.seconds for result in results)),
        eps_obj=_over(fmean, (relaxation.eps_obj for relaxation in relaxations)),
        cols=_over(fmean, (relaxation.cols for relaxation in relaxations)),
        rows=_over(fmean, (relaxation.rows for relaxation in relaxations)),
        nonzero_percent=_over(fmean, (relaxation.nonzero_percent for relaxation in relaxations)),
        relaxation_seconds=_over(fmean, map(_seconds, relaxations)),
        worst_gap=_over(max, (result.gap for result in results)),
        worst_relaxation_gap=_over(max, map(relaxation_gap, results)),
        jobs=len(records),
        results=len(results),
        relaxations=len(relaxations),
        orders=tuple(sorted({relaxation.order for relaxation in relaxations})),
        solvers=tuple(sorted({relaxation.solver for relaxation in relaxations if relaxation.solver})),
        statuses=dict(Counter(map(status_of, records))),
        warned=sum(bool(result.warnings) for result in results),
    )


def _over(combine: Callable[[list[float]], float], values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return combine(known) if known else None
