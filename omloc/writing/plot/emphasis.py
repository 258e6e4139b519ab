"""What decides an answer: the points that count, and the circles through them."""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Bools, Ints
from omloc.writing.answer import Answer

BLUE, GREY, ORANGE, RED, INK = "#2a6fb0", "#a3a9b0", "#e08214", "#c81e3a", "#22262b"
_TIE = 1e-5
_MOST_DECIDING = 12


@dataclass(frozen=True, eq=False)
class Kind:
    """Points that are drawn alike."""

    label: str
    members: Bools
    colour: str


def point_kinds(answer: Answer) -> list[Kind]:
    problem, result = answer.problem, answer.result
    everyone = [Kind("demand points", np.ones(problem.n, dtype=bool), BLUE)]
    if result.location is None or result.problem in ("center", "range", "envy"):
        return everyone
    if (counts := problem.objective.counting(answer.distances, problem.weights)).all():
        return everyone
    ignored = "trimmed" if result.problem == "trimmed" else "other points"
    return [Kind(ignored, ~counts, GREY), Kind("points that count", counts, BLUE)]


def deciding_points(answer: Answer) -> Ints:
    """Those at the largest weighted distance and, for the range, at the smallest."""
    if answer.result.location is None or answer.result.problem not in ("center", "range", "centdian"):
        return np.empty(0, dtype=int)
    reach = answer.distances * answer.problem.weights
    low, high = float(reach.min()), float(reach.max())
    slack = _TIE * (high - low)
    groups = [reach >= high - slack] + [reach <= low + slack] * (answer.result.problem == "range")
    return np.unique(np.concatenate([np.flatnonzero(group)[:_MOST_DECIDING] for group in groups]))


def circles(answer: Answer) -> tuple[str, list[float]]:
    """A label and radii. With unequal weights no circle separates the ranks, so there is none."""
    problem, result = answer.problem, answer.result
    if result.location is None or problem.n == 0:
        return "", []
    distances, weights, objective = answer.distances, problem.weights, problem.objective
    if result.problem == "variance":
        return "fitted circle", [float(np.average(distances, weights=weights))]
    if weights.min() != weights.max():
        return "", []
    if result.problem in ("center", "centdian"):
        return "enclosing circle", [float(distances.max())]
    if result.problem == "range":
        return "annulus", sorted({float(distances.min()), float(distances.max())})
    if result.problem in ("kcentrum", "trimmed"):
        ranks = problem.n - objective.lambdas.ends[:-1]
        return "cut-off distance", sorted(set(np.sort(distances)[ranks].tolist()))
    return "", []
