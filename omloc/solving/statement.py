"""From what the stages found to a result in the user's units."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.frame import Frame
from omloc.model.regions.region import Region
from omloc.model.result import Box, Position, RelaxationReport, Result, SearchReport, Status
from omloc.solving.cautions import cautions
from omloc.solving.outcome import Outcome
from omloc.solving.preparation import Prepared
from omloc.solving.relaxation_stage import CLOSE_ENOUGH

if TYPE_CHECKING:
    from omloc.relaxation.plan import Plan, Solved


def state(task: Prepared, known: Outcome, budget: Budget) -> Result:
    problem, demand, frame = task.problem, task.demand, task.frame
    status = _status(task, known, budget)
    result = Result(
        status,
        problem.name,
        problem.n,
        problem.dimension,
        warnings=(
            *(demand.warnings if demand else ()),
            *known.warnings,
            *cautions(task, known),
            *_ending(task, known, status, budget),
        ),
        notes=tuple(dict.fromkeys((*(demand.notes if demand else ()), *known.notes))),
        maximised=problem.objective.maximised,
        parameters=task.parameters,
        norm=str(problem.norm),
        metric=problem.space.metric,
        region=task.extent.kind,
        box=None if task.extent.problem is None else _box(frame, task.inner.region),
        columns=demand.columns if demand else None,
        relaxation=None if known.solved is None else _relaxation(task, known, known.solved),
    )
    if (found := known.finding) is not None:
        figures = _value(frame, found.value), _value(frame, found.bound)
        result = replace(
            result, search=SearchReport(found.method, *figures, found.steps, known.search_seconds)
        )
    bound = known.bound
    if known.point is not None:
        location = _position(task, known.point)
        x = frame.inward(np.array(location))
        distances = task.inner.distances(x)
        value = float(task.inner.objective.value(distances, task.inner.weights, x))
        bound, gap = min(bound, value), task.inner.gap(known.value, known.bound)
        result = replace(result, location=location, objective=_value(frame, value), gap=gap)
        result = replace(result, minimisers=_minimisers(task, known, known.point))
        result = _with_distances(task, result, distances) if problem.n else result
        if task.inner.gap(value, known.value) > task.settings.tol:
            warning = "the coordinates are so far from the origin that rounding the location exceeds tol"
            result = replace(result, warnings=(*result.warnings, warning))
    lower, upper = (None, _value(frame, bound)) if result.maximised else (_value(frame, bound), None)
    return replace(result, lower_bound=lower, upper_bound=upper, seconds=budget.elapsed)


def sizes(frame: Frame, plan: "Plan") -> RelaxationReport:
    counted, box = plan.sizes, _box(frame, plan.problem.region)
    shape = counted.rows, counted.cols, counted.nonzero_percent, counted.blocks
    return RelaxationReport(plan.formulation, plan.order, *shape, plan.presolved, box)


def _position(task: Prepared, inner: Floats) -> Position:
    """Rounding must not move a position off a demand point, or across a bound."""
    problem, frame, position = task.problem, task.frame, task.frame.outward(inner)
    near = problem.points[
        np.abs(problem.points[:, 0] - position[0]) <= 1e-12 * (abs(position[0]) + frame.length)
    ]
    if (same := (frame.inward(near) == inner).all(axis=1)).any():
        position = near[same.argmax()]
    position = np.clip(position, problem.region.lower, problem.region.upper) + 0.0
    return tuple(problem.space.standard(position).tolist())


def _box(frame: Frame, region: Region) -> Box:
    return tuple(zip(frame.outward(region.lower).tolist(), frame.outward(region.upper).tolist(), strict=True))


def _value(frame: Frame, inner: float | None) -> float | None:
    return float(inner * frame.value) + 0.0 if inner is not None and np.isfinite(inner) else None


def _minimisers(task: Prepared, known: Outcome, best: Floats) -> tuple[Position, ...]:
    """The best point and the distinct ones as good as it, if they meet the bound."""
    problem, tol = task.inner, task.settings.tol
    if problem.gap(known.value, known.bound) > max(tol, CLOSE_ENOUGH):
        return ()
    others = [
        x
        for x in problem.distinct([best, *known.ties])[1:]
        if problem.gap(problem.value(x), known.value) <= tol
    ]
    return tuple(_position(task, x) for x in [best, *others])


def _with_distances(task: Prepared, result: Result, inner_distances: Floats) -> Result:
    problem, distances, unit = task.problem, inner_distances, task.frame.length
    if len(distances) < problem.n:  # The inner problem has no points of weight zero.
        distances, unit = problem.distances(np.array(result.location)), 1.0
    mean = unit * problem.mean(distances)
    result = replace(result, mean_distance=mean, max_distance=unit * float(distances.max()))
    if result.problem == "range":
        weighted = distances * problem.weights if problem.weighted else distances
        inner, outer = unit * float(weighted.min()), unit * float(weighted.max())
        return replace(result, inner_radius=inner, outer_radius=outer)
    return replace(result, radius={"center": result.objective, "variance": mean}.get(result.problem))


def _relaxation(task: Prepared, known: Outcome, solved: "Solved") -> RelaxationReport:
    problem, frame = task.inner, task.frame
    value, optimum = _value(frame, solved.value), _value(frame, known.value)
    report = replace(
        sizes(frame, solved.plan), solver=solved.solver, value=value, bound=_value(frame, solved.bound)
    )
    if (
        value is not None
        and optimum is not None
        and known.finding
        and task.is_closed(known.value, known.bound)
    ):
        error, unit = abs(value - optimum), abs(frame.value) * problem.gap_unit(known.value)
        report = replace(report, eps_obj=error / max(1.0, optimum), relative_error=error / unit)
    if (extraction := solved.extraction) is not None:
        values = np.nan_to_num([problem.value(point) for point in extraction.points], nan=np.inf)
        location = _position(task, extraction.points[values.argmin()])
        # The moments of x can be flat while those of the distances are not, which the gap betrays.
        flat = extraction.flat and problem.gap(known.value, solved.value or 0.0) < 1e-5
        report = replace(report, location=location, flat=bool(flat), rank=extraction.rank)
    return replace(report, seconds=solved.seconds, iterations=solved.iterations, stop=str(solved.stop))


def _cut_short(known: Outcome) -> bool:
    """A solver may stop a little before the time limit, rather than begin a step that it cannot end."""
    return known.solved is not None and known.solved.stop == "limit"


def _status(task: Prepared, known: Outcome, budget: Budget) -> Status:
    if known.bound == np.inf:
        return Status.INFEASIBLE
    if known.point is not None and task.is_closed(known.value, known.bound):
        return Status.OPTIMAL
    solved = known.solved is not None and known.solved.value is not None
    finished = solved and not (budget.spent or _cut_short(known))
    return Status.BOUNDED if finished and task.settings.asks_for_relaxation else Status.LIMIT


def _ending(task: Prepared, known: Outcome, status: Status, budget: Budget) -> list[str]:
    closed = status in (Status.OPTIMAL, Status.INFEASIBLE)
    if task.extent.problem is None:
        unknown = "no feasible point was found, nor is the region proved empty; give bounds to search within"
        return [] if closed else [unknown]
    if budget.interrupted:
        return ["interrupted; this is the best that was found"]
    if _cut_short(known) or (budget.spent and not closed):
        return ["the time limit ended the " + ("relaxation early" if closed else "solve")]
    if status is Status.LIMIT and known.finding is not None:
        return ["the search gave up with the gap open; give a time limit to let it go on, or a larger tol"]
    if known.solved is not None and known.solved.stop == "failed":
        return [f"{known.solved.solver} failed on the relaxation; its safe bound still holds"]
    return ["no feasible point was found"] if known.point is None and not closed else []
