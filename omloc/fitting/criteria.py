"""Each criterion as one of the objectives of a solve. Inscribed is minus the nearest distance."""

from omloc.model.objectives.lambdas import Lambda
from omloc.model.objectives.objective import Objective
from omloc.model.objectives.ordered_median import OrderedMedian
from omloc.model.objectives.variance import Variance

_ENDS = {"zone": (1, -1), "circumscribed": (1, 0), "inscribed": (0, -1)}
"""The lambda of the farthest and of the nearest point."""


def objective_of(criterion: str, n: int) -> Objective:
    if criterion == "least-squares":
        return Variance()
    farthest, nearest = _ENDS[criterion]
    return OrderedMedian(Lambda.from_runs([farthest, 0, nearest], [1, n - 2, 1]))
