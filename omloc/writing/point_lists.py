"""CSV with one row per point: an instance, or each point's part in an answer."""

import csv
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.problem import Problem
from omloc.writing.answer import Answer, default_axes
from omloc.writing.records import csv_cells
from omloc.writing.wording import inert

if TYPE_CHECKING:
    from omloc.writing.fits.feature import Feature

_CHUNK_CELLS = 100_000


def write_points(points: Floats, file: TextIO) -> None:
    """With every digit, so that reading them back gives the same floats."""
    file.write(",".join(default_axes(points.shape[1])) + "\n")
    for rows in _chunks(*points.shape):
        file.write("".join(",".join(map(repr, point)) + "\n" for point in points[rows].tolist()))


def write_assignments(answers: Sequence[Answer], file: TextIO) -> None:
    """Points keep their order within each group. An answer without a location has no rows."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(csv_cells(assignment_header(answers[0])))
    for answer in answers:
        if answer.result.location is not None:
            writer.writerows(assignment_rows(answer, answer.problem, answer.distances))


def assignment_header(answer: Answer) -> list[str]:
    grouped = answer.group is not None
    return ["group"] * grouped + ["name", *answer.axes, "weight", "distance", "rank", "contribution"]


def assignment_rows(answer: Answer, problem: Problem, distances: Floats) -> Iterator[tuple[Any, ...]]:
    """Ranks and contributions are those of `problem` at these distances (n,)."""
    ranked = problem.objective.ranked(distances, problem.weights)
    ranks = np.empty(problem.n, dtype=np.int64)
    ranks[np.argsort(-ranked, kind="stable")] = np.arange(1, problem.n + 1)
    shares = problem.objective.shares(distances, problem.weights)
    if shares is not None:
        shares = (-shares if problem.objective.maximised else shares) + 0.0
    return point_rows(answer, [*problem.points.T, answer.problem.weights, distances, ranks, shares])


def point_rows(answer: "Answer | Feature", figures: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
    """Each point's group, if any, its name and its `figures`. These are (n,), or None for an empty column."""
    n = len(figures[0])
    for rows in _chunks(n, len(figures) + 2):
        names = [inert(answer.name(i)) for i in range(n)[rows]]
        columns: list[list[Any]] = [] if answer.group is None else [[inert(answer.group)] * len(names)]
        columns += [
            names,
            *([None] * len(names) if each is None else each[rows].tolist() for each in figures),
        ]
        yield from zip(*columns, strict=True)


def _chunks(n: int, width: int) -> Iterator[slice]:
    step = max(_CHUNK_CELLS // width, 1)
    return (slice(start, start + step) for start in range(0, n, step))
