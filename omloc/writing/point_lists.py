"""CSV with one row per point: an instance, or each point's part in an answer."""

import csv
from collections.abc import Iterator, Sequence
from typing import Any, TextIO

import numpy as np

from omloc.model.arrays import Floats
from omloc.writing.answer import Answer, default_axes
from omloc.writing.records import csv_cells
from omloc.writing.wording import inert

_CHUNK_CELLS = 100_000


def write_points(points: Floats, file: TextIO) -> None:
    """With every digit, so that reading them back gives the same floats."""
    file.write(",".join(default_axes(points.shape[1])) + "\n")
    for rows in chunks(*points.shape):
        file.write("".join(",".join(map(repr, point)) + "\n" for point in points[rows].tolist()))


def write_assignments(answers: Sequence[Answer], file: TextIO) -> None:
    """Points keep their order within each group. An answer without a location has no rows."""
    first, writer = answers[0], csv.writer(file, lineterminator="\n")
    grouped = first.group is not None
    header = ["group"] * grouped + ["name", *first.axes, "weight", "distance", "rank", "contribution"]
    writer.writerow(csv_cells(header))
    for answer in answers:
        if answer.result.location is None:
            continue
        problem, distances = answer.problem, answer.distances
        ranked = problem.objective.ranked(distances, problem.weights)
        ranks = np.empty(problem.n, dtype=np.int64)
        ranks[np.argsort(-ranked, kind="stable")] = np.arange(1, problem.n + 1)
        shares = problem.objective.shares(distances, problem.weights)
        if shares is not None:
            shares = (-shares if problem.objective.maximised else shares) + 0.0
        for rows in chunks(problem.n, len(header)):
            names = [inert(answer.name(i)) for i in range(problem.n)[rows]]
            columns: list[list[Any]] = [[inert(answer.group or "")] * len(names)] * grouped + [names]
            columns += [
                column[rows].tolist() for column in (*problem.points.T, problem.weights, distances, ranks)
            ]
            columns += [[None] * len(names) if shares is None else shares[rows].tolist()]
            writer.writerows(zip(*columns, strict=True))


def chunks(n: int, width: int) -> Iterator[slice]:
    step = max(_CHUNK_CELLS // width, 1)
    return (slice(start, start + step) for start in range(0, n, step))
