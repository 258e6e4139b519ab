"""A fit's centre, measured again in the user's own coordinates and with none of the engines' arithmetic."""

from dataclasses import dataclass

import numpy as np

from omloc.fitting.candidate import Candidate
from omloc.fitting.criteria import objective_of
from omloc.fitting.fit_task import FitTask
from omloc.model.arrays import EPS, ROUNDING, Floats, Ints
from omloc.model.fits.deviations import Radii
from omloc.model.problem import unit_weights
from omloc.model.spaces.space import Space
from omloc.solving.audit.measuring import measured


@dataclass(frozen=True, eq=False)
class Measurement:
    """`objective` is as it is minimised. Rounding the centre may have moved it by `blur`."""

    radii: Radii
    objective: float
    blur: float


def measure(task: FitTask, centre: Floats) -> Measurement:
    """From differences of distances, since the distances from a far centre lack the digits of the form."""
    radii, criterion = Radii.about(task.points, centre, task.normal), task.settings.criterion
    n, length = len(task.points), task.specimen.length
    weights = unit_weights(n) if task.weights is None else task.weights
    distances = radii.excess if criterion in ("zone", "least-squares") else radii.first + radii.excess
    objective = objective_of(criterion, n).defined(distances, weights, centre)
    blur = (4 * EPS * float(np.abs(centre).max()) / max(length, radii.first / 4) + 4 * ROUNDING) * length
    if criterion == "least-squares":
        blur *= np.sqrt(n if task.weights is None else weights.sum())
        blur *= 2 * np.sqrt(objective) + blur
    return Measurement(radii, objective, float(blur))


def doubt_of(task: FitTask, best: Candidate, centre: Floats, found: Measurement, unit: float) -> str | None:
    """What is wrong with an engine's claims, if anything. Its values times `unit` are the user's."""
    radii, plain = found.radii, measured(task.points, centre, Space())
    own = radii.first + radii.excess
    plain -= own if radii.heights is None else np.hypot(own, radii.heights)
    if not max(plain.max(), -plain.min()) <= 4 * ROUNDING * (radii.first + task.specimen.length):
        return "the radii differ from the distances"
    if not abs(found.objective - best.value * unit) <= found.blur + task.settings.tol * best.gap_unit * unit:
        return "the objective differs from the search's own"
    if best.bound * unit > found.objective + found.blur:
        return "the bound is beyond the objective"
    if best.corners is not None and not _lies_in_hull(task, centre, best.corners):
        return "the centre is outside the points' hull"
    return None


def _lies_in_hull(task: FitTask, centre: Floats, corners: Ints) -> bool:
    """Whether the centre is a mean of these points, up to rounding."""
    from scipy.optimize import nnls

    spokes = (task.points[corners] - centre) / task.specimen.length
    if task.normal is not None:
        spokes -= np.outer(spokes @ task.normal, task.normal)
    wanted = np.append(np.zeros(len(centre)), 1.0)
    shares = nnls(np.vstack([spokes.T, np.ones(len(spokes))]), wanted, maxiter=1000 + 10 * len(spokes))[0]
    allowed = 1e-12 + 4 * EPS * float(np.abs(centre).max()) / task.specimen.length
    return bool(np.linalg.norm(shares @ spokes) <= allowed * shares.sum())
