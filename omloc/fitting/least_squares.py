"""The least-squares centre: Gauss-Newton steps, and a proof from the last of them where the form is good."""

from dataclasses import dataclass

import numpy as np

from omloc.fitting.algebraic import MOMENT_ERROR, confinement, taubin_centre
from omloc.fitting.candidate import Candidate
from omloc.fitting.charts import Chart, home_of
from omloc.fitting.specimen import Specimen, products
from omloc.model.arrays import EPS, ROUNDING, Floats
from omloc.model.budget import Budget
from omloc.model.objectives.variance import Variance

_MOST_STEPS = 100
_PLAIN_STEPS = 3
_SETTLED = 1e-10


@dataclass(frozen=True, eq=False)
class _Model:
    """With the radii on their tangents, a step s gives variance + 2 slope . s + s . form . s."""

    chart: Chart
    place: Floats
    radii: Floats
    variance: float
    slope: Floats
    form: Floats

    @classmethod
    def at(cls, specimen: Specimen, chart: Chart, place: Floats) -> "_Model":
        radii, slopes = chart.linearised(place)
        errors, drift = radii - specimen.mean(radii), specimen.mean(slopes)
        weighted = errors if specimen.weights is None else errors * specimen.weights
        slope = (np.einsum("jn,n", slopes, weighted) - drift * weighted.sum()) / specimen.total
        form = products(slopes, specimen.weights) / specimen.total - drift * drift[:, None]
        weighted *= errors
        return cls(chart, place, radii, float(weighted.sum()) / specimen.total, slope, form)


def least_squares(specimen: Specimen, tol: float, budget: Budget) -> Candidate:
    """The value is the weighted sum of squared deviations."""
    start = taubin_centre(specimen)
    best = Candidate(start, np.inf, specimen.gap_floor(Variance()))
    _descend(specimen, best, budget)
    if best.gap > tol and not budget.spent:
        from omloc.fitting.atlas import search_sheets, sheets_for

        before, deviation = best.value, float(np.sqrt(best.value / specimen.total))
        sheets = sheets_for(specimen, specimen.columns, best.centre, deviation)
        blur = 32 * ROUNDING * specimen.total * deviation
        search_sheets(sheets, Variance(), specimen.weights, best, tol, blur, budget)
        if best.value < before:
            _descend(specimen, best, budget)
    best.rivalled = specimen.total * float(specimen.widths[-1]) ** 2 <= best.matched(tol)
    return best


def _descend(specimen: Specimen, best: Candidate, budget: Budget) -> None:
    """From the candidate's centre to a local minimum, with the bound that follows from it."""
    model = _Model.at(specimen, *home_of(specimen.columns, best.centre))
    form, share, taken, last = model.form, 1.0, 0.0, np.zeros(specimen.dimension)
    ridge = 1e-13 * np.eye(specimen.dimension)
    for steps in range(_MOST_STEPS):
        step = -share * np.linalg.solve(form + ridge, model.slope)
        size = float(np.abs(step).max())
        # A step that cannot change the value, and after which the next would be tiny, needs no pass.
        if size <= _SETTLED or size**2 <= min(0.1 * _SETTLED * taken, 1e-13 * model.variance):
            last = step
            break
        if budget.spent:
            break
        step /= max(size, 1.0)
        chart, place = model.chart, model.place + step
        if not chart.covers(place, 0.0):
            chart, place = home_of(specimen.columns, chart.centre(place))
        trial = _Model.at(specimen, chart, place)
        if np.sqrt(trial.variance) > np.sqrt(model.variance) + 4 * EPS:
            share /= 4 * max(size, 1.0)
            continue
        # Large deviations bend the sum more than their tangents show, and secants learn by how much.
        change, learns = trial.slope - model.slope, steps >= _PLAIN_STEPS and chart is model.chart
        if learns and step @ change > 0 and step @ (pushed := form @ step) > 0:
            form = (
                form + np.outer(change, change) / (step @ change) - np.outer(pushed, pushed) / (step @ pushed)
            )
        else:
            form = trial.form
        model, share, taken = trial, 1.0, size
        budget.report("least squares", steps + 1)
    best.centre, best.value = model.chart.centre(model.place + last), specimen.total * model.variance
    best.prove(specimen.total * _least_variance(specimen, model))


def _least_variance(specimen: Specimen, model: _Model) -> float:
    """A bound for every centre, or 0 where this argument fails.

    A better centre lies within `reach`. There the standard deviation is at least m - bend |s|^2, with m that
    of the tangents, so m <= deviation + bend reach^2, and the variance is at least m^2 - 2 m bend |s|^2.
    """
    deviation = float(np.sqrt(model.variance))
    reach = confinement(specimen, model.chart, model.place, deviation)
    if not model.chart.covers(model.place, reach):
        return 0.0
    bend = float(np.sqrt(specimen.mean(model.chart.bends(model.place, model.radii, reach) ** 2)))
    curvatures, axes = np.linalg.eigh(model.form)
    curvatures -= 2 * bend * (deviation + bend * reach**2) * (1 + 1e-6) + MOMENT_ERROR
    if curvatures[0] <= 0:
        return 0.0
    least = model.variance * (1 - 2 * ROUNDING) - 1.01 * float((model.slope @ axes) ** 2 @ (1 / curvatures))
    return max(float(np.sqrt(max(least, 0.0))) - 2 * ROUNDING, 0.0) ** 2
