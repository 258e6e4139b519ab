"""From an engine's centre to a result in the user's units."""

import numpy as np

from omloc.fitting.algebraic import taubin_centre
from omloc.fitting.candidate import Candidate
from omloc.fitting.charts import radii_about
from omloc.fitting.fit_audit import Measurement, doubt_of, measure
from omloc.fitting.fit_task import FitTask
from omloc.model.arrays import Bools, Floats
from omloc.model.budget import Budget
from omloc.model.errors import InputError
from omloc.model.fits.fit_result import FitResult
from omloc.model.result import Status
from omloc.solving.statement import GAVE_UP, INTERRUPTED

_MOST_CONTACTS = 12
_FLATTEST = 1e-12
_FAR = 4
_ROUNDING_GAP = 1e-9
_HARDLY_CURVED = 1.25
_OFF_CENTRE = 3.0


def state_fit(task: FitTask, best: Candidate, budget: Budget) -> FitResult:
    settings, specimen = task.settings, task.specimen
    # Only a search that was cut short can end on a line, and a line has no centre to report.
    curvature = np.copysign(max(abs(best.centre[-1]), _FLATTEST), best.centre[-1])
    centre = specimen.outward(np.append(best.centre[:-1], curvature)) + 0.0
    unit = specimen.length
    if settings.criterion == "least-squares":
        unit *= specimen.length * (1.0 if task.weights is None else float(task.weights.max()))
        if not 1e-280 < unit * specimen.n < 1e305:
            raise InputError(
                "the sum of squares is out of range at the scale of these points; change their unit"
            )
    found = measure(task, centre)
    status, bound, gap, ending = _verdict(task, best, centre, found, unit, budget)
    radii, maximised = found.radii, settings.criterion == "inscribed"
    low, high = float(radii.excess.min()), float(radii.excess.max())
    radius = radii.first + radii.reference(settings.criterion, task.weights)
    touching = 1e-6 * (high - low) + 1e-10 * specimen.length
    return FitResult(
        status=status,
        criterion=settings.criterion,
        shape=task.shape,
        n=len(task.demand.points),
        center=tuple(centre.tolist()),
        normal=None if task.normal is None else tuple(task.normal.tolist()),
        flatness=None if radii.heights is None else float(np.ptp(radii.heights)),
        radius=radius,
        diameter=2 * radius,
        inner_radius=radii.first + low,
        outer_radius=radii.first + high,
        form_error=high - low,
        objective=abs(found.objective),
        lower_bound=None if maximised else float(bound),
        upper_bound=-float(bound) if maximised else None,
        gap=float(gap),
        notes=task.notes,
        warnings=(*task.warnings, *_cautions(task, best, found), *ending),
        inner_points=_numbers(task, radii.excess <= low + touching),
        outer_points=_numbers(task, radii.excess >= high - touching),
        unit=task.unit,
        polar=bool(settings.polar),
        columns=task.demand.columns,
        seconds=budget.elapsed,
    )


def _verdict(
    task: FitTask, best: Candidate, centre: Floats, found: Measurement, unit: float, budget: Budget
) -> tuple[Status, float, float, list[str]]:
    """The status, the bound, the gap, and a warning unless all is well."""
    tol, doubt = task.settings.tol, doubt_of(task, best, centre, found, unit)
    plain = -2.0 if task.settings.criterion == "inscribed" else 0.0
    bound = min((plain if doubt else best.bound) * unit, found.objective)
    gap = (found.objective - bound) / max(abs(found.objective), best.floor * unit, 1e-300)
    if doubt:
        return Status.LIMIT, bound, gap, [f"the answer failed its audit, so nothing is proved of it: {doubt}"]
    if gap <= tol:
        return Status.OPTIMAL, bound, gap, []
    if best.gap > tol and (budget.spent or best.gap > _ROUNDING_GAP):
        return Status.LIMIT, bound, gap, [_ending(budget)]
    if best.gap <= tol and np.abs(task.specimen.origin).max() > _FAR * task.specimen.length:
        warning = "the coordinates are so far from the origin that rounding the centre exceeds tol"
        return Status.OPTIMAL, bound, best.gap, [warning]
    return Status.LIMIT, bound, gap, ["rounding keeps the gap open; give a larger tol"]


def _numbers(task: FitTask, chosen: Bools) -> tuple[int, ...]:
    places = np.flatnonzero(chosen)[:_MOST_CONTACTS]
    return tuple((1 + (places if task.rows is None else task.rows[places])).tolist())


def _ending(budget: Budget) -> str:
    if budget.interrupted:
        return INTERRUPTED
    return "the time limit ended the fit" if budget.spent else GAVE_UP


def _cautions(task: FitTask, best: Candidate, found: Measurement) -> list[str]:
    """Where the right answer is not the measure of form or size that the user is after."""
    specimen, criterion = task.specimen, task.settings.criterion
    cautions = ["another centre is as good, and its form error may differ"] * best.tied
    if criterion in ("zone", "least-squares"):
        # No circle fits a cloud much better than a line either, but then the centre lies within it.
        is_far = found.radii.first > 2 * specimen.length
        if is_far and specimen.widths[-1] < _HARDLY_CURVED * specimen.deviation(
            found.radii.excess / specimen.length
        ):
            flat = "line" if task.shape == "circle" else "plane"
            cautions.append(
                f"a {flat} fits nearly as well, so the centre and the radius are poorly determined"
            )
    else:
        form = np.ptp(radii_about(specimen.columns, taubin_centre(specimen)))
        if np.ptp(found.radii.excess) / specimen.length > _OFF_CENTRE * form + 1e-6:
            part = "an arc" if task.shape == "circle" else "a cap"
            cautions.append(
                f"the {criterion} {task.shape} is far from concentric with the points, as on {part}; "
                "for their form and radius, use the criterion zone or least-squares"
            )
    return cautions
