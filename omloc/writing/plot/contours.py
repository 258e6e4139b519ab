"""The objective and the region over a view, at a cost that does not grow with the number of points."""

from dataclasses import replace

import numpy as np

from omloc.model.arrays import Bools, Floats
from omloc.model.problem import Problem
from omloc.model.result import RegionKind
from omloc.writing.answer import Answer

_MOST_POINTS = 2000
_MOST_NUMBERS = 8000
_DIRECTIONS = 12
_BATCH_NUMBERS = 500_000


def stand_in(answer: Answer) -> Problem | None:
    """The problem itself if it is small, else one on a sample; None if no sample can stand for it."""
    problem = answer.problem
    size = max(min(_MOST_POINTS, _MOST_NUMBERS // problem.dimension), 50)
    if problem.n <= size:
        return problem
    if answer.result.location is None:
        return None
    # Evenly spaced ranks keep the distances' distribution, and outermost points keep the largest one.
    order = np.argsort(answer.distances * problem.weights)
    kept = np.zeros(problem.n, dtype=bool)
    kept[order[np.linspace(0, problem.n - 1, size).astype(int)]] = True
    turns = np.linspace(0, np.pi, _DIRECTIONS, endpoint=False)
    for turn in turns if problem.dimension > 1 else turns[:0]:
        along = problem.points[:, :2] @ [np.cos(turn), np.sin(turn)]
        kept[[along.argmin(), along.argmax()]] = True
    if (objective := problem.objective.sampled(kept)) is None:
        return None
    return replace(problem, points=problem.points[kept], weights=problem.weights[kept], objective=objective)


def objective_over(problem: Problem, positions: Floats) -> Floats:
    """(..., d) -> (...), in the sense that the user sees; NaN where it is not finite."""
    flat = positions.reshape(-1, problem.dimension)
    step = max(_BATCH_NUMBERS // max(problem.points.size, 1), 1)
    with np.errstate(all="ignore"):
        values = np.concatenate([problem.values(flat[i : i + step]) for i in range(0, len(flat), step)])
    values = np.where(np.isfinite(values), -values if problem.objective.maximised else values, np.nan)
    return values.reshape(positions.shape[:-1])


def sample_factor(answer: Answer, smooth: Problem) -> float:
    """A sample's sum is smaller, so it is scaled to pass through the answer."""
    if smooth is answer.problem or answer.result.objective is None:
        return 1.0
    own = float(objective_over(smooth, np.array([answer.result.location]))[0])
    return answer.result.objective / own if own else 1.0


def distance_over(answer: Answer, positions: Floats) -> Floats:
    """(..., d) -> (...): the distance from the facility, in the problem's norm or on the sphere."""
    return replace(answer.problem, points=np.array([answer.result.location])).distances(positions)[..., 0]


def searched(answer: Answer) -> Problem:
    """The problem with the region over which the answer is claimed."""
    result = answer.result
    if result.region is RegionKind.BOUNDING_BOX and result.box:
        return answer.problem.within(*np.transpose(result.box))
    return answer.problem


def allowed_over(problem: Problem, positions: Floats) -> Bools:
    """(..., d) -> (...). Equalities, which no grid point meets, are left out."""
    region = problem.region
    inequalities = tuple(constraint for constraint in region.constraints if not constraint.equality)
    return replace(region, constraints=inequalities).contains(problem.space.beside(positions, region.lower))
