"""From what the stages found to a result in the user's units."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.demand import Demand
from omloc.model.frame import Frame
from omloc.model.problem import Problem
from omloc.model.regions.region import Region
from omloc.model.result import Box, Position, RelaxationReport, Result, SearchReport, Status
from omloc.solving.audit.verdict import Verdict, located
from omloc.solving.cautions import cautions
from omloc.solving.outcome import Outcome
from omloc.solving.preparation import Prepared
from omloc.solving.relaxation_stage import CLOSE_ENOUGH

if TYPE_CHECKING:
    from omloc.relaxation.plan import Plan, Solved

INTERRUPTED = "interrupted; this is the best that was found"
GAVE_UP = "the search gave up with the gap open; give a time limit to let it go on, or a larger tol"
NO_POINT = "no feasible point was found, nor is the region proved empty; give bounds to search within"


def blank_result(status: Status, problem: Problem, demand: Demand | None) -> Result:
    """With the fields that repeat the question."""
    return Result(
        status,
        problem.name,
        problem.n,
        problem.dimension,
        maximised=problem.objective.maximised,
        norm=str(problem.norm),
        metric=problem.space.metric,
        units=problem.space.unit.strip() or None,
        columns=demand.columns if demand else None,
    )


def state(task: Prepared, known: Outcome, verdict: Verdict, budget: Budget) -> Result:
    problem, demand, frame = task.problem, task.demand, task.frame
    status, bound = _status(task, known, verdict, budget), _value(frame, verdict.bound)
    result = replace(
        blank_result(status, problem, demand),
        location=None if verdict.location is None else tuple(verdict.location.tolist()),
        objective=_value(frame, verdict.value),
        lower_bound=None if problem.objective.maximised else bound,
        upper_bound=bound if problem.objective.maximised else None,
        gap=verdict.gap,
        warnings=(
            *(demand.warnings if demand else ()),
            *known.warnings,
            *verdict.warnings,
            *cautions(task, known),
            *(verdict.doubts or _ending(task, known, status, budget)),
        ),
        notes=tuple(dict.fromkeys((*(demand.notes if demand else ()), *known.notes))),
        parameters=task.parameters,
        region=task.extent.kind,
        box=None if task.extent.problem is None else user_box(frame, task.inner.region),
        minimisers=_minimisers(task, known, verdict),
        search=_search(frame, known, verdict),
        relaxation=None if known.solved is None else _relaxation(task, known, known.solved, verdict),
    )
    if len(verdict.distances):
        return _with_distances(task.problem, result, verdict.distances, budget)
    return replace(result, seconds=budget.elapsed)


def sizes(frame: Frame, plan: "Plan") -> RelaxationReport:
    counted, box = plan.sizes, user_box(frame, plan.problem.region)
    shape = counted.rows, counted.cols, counted.nonzero_percent, counted.blocks
    return RelaxationReport(plan.formulation, plan.order, *shape, plan.presolved, box)


def user_box(frame: Frame, region: Region) -> Box:
    return tuple(zip(frame.outward(region.lower).tolist(), frame.outward(region.upper).tolist(), strict=True))


def _value(frame: Frame, inner: float | None) -> float | None:
    return float(inner * frame.value) + 0.0 if inner is not None and np.isfinite(inner) else None


def _minimisers(task: Prepared, known: Outcome, verdict: Verdict) -> tuple[Position, ...]:
    """The best point and the distinct ones as good as it, if they meet the bound."""
    tol = task.settings.tol
    if known.point is None or verdict.gap is None or verdict.gap > max(tol, CLOSE_ENOUGH):
        return ()
    others = task.inner.distinct([known.point, *known.ties])[1:] if known.ties else []
    equals = [located(task, x) for x in others if task.inner.gap(task.inner.value(x), known.value) <= tol]
    return tuple(tuple(x.tolist()) for x in [verdict.location, *equals] if x is not None)


def _with_distances(problem: Problem, result: Result, distances: Floats, budget: Budget) -> Result:
    mean, largest = problem.mean(distances), float(distances.max())
    if result.problem == "range":
        weighted = distances * problem.weights if problem.weighted else distances
        result = replace(result, inner_radius=float(weighted.min()), outer_radius=float(weighted.max()))
    radius = {"center": result.objective, "variance": mean}.get(result.problem)
    return replace(result, mean_distance=mean, max_distance=largest, radius=radius, seconds=budget.elapsed)


def _search(frame: Frame, known: Outcome, verdict: Verdict) -> SearchReport | None:
    if (found := known.finding) is None:
        return None
    figures = _value(frame, found.value), _value(frame, verdict.admitted(found.bound))
    return SearchReport(found.method, *figures, found.steps, known.search_seconds)


def _relaxation(task: Prepared, known: Outcome, solved: "Solved", verdict: Verdict) -> RelaxationReport:
    problem, frame = task.inner, task.frame
    value, optimum = _value(frame, solved.value), _value(frame, known.value)
    report = replace(
        sizes(frame, solved.plan),
        solver=solved.solver,
        value=value,
        bound=_value(frame, verdict.admitted(solved.bound)),
    )
    if (
        value is not None
        and optimum is not None
        and (known.finding or known.tree)
        and task.is_closed(known.value, known.bound)
    ):
        error, unit = abs(value - optimum), abs(frame.value) * problem.gap_unit(known.value)
        report = replace(report, eps_obj=error / max(1.0, optimum), relative_error=error / unit)
    if (tree := known.tree) is not None and tree.bound is not None:
        report = replace(report, tree=replace(tree, bound=_value(frame, verdict.admitted(tree.bound))))
    if (extraction := solved.extraction) is not None:
        values = np.nan_to_num([problem.value(point) for point in extraction.points], nan=np.inf)
        location = tuple(task.position(extraction.points[values.argmin()]).tolist())
        # The moments of x can be flat while those of the distances are not, which the gap betrays.
        flat = extraction.flat and problem.gap(known.value, solved.value or 0.0) < 1e-5
        report = replace(report, location=location, flat=bool(flat), rank=extraction.rank)
    return replace(report, seconds=solved.seconds, iterations=solved.iterations, stop=str(solved.stop))


def _cut_short(known: Outcome) -> bool:
    """A solver may stop a little before the time limit, rather than begin a step that it cannot end."""
    return known.solved is not None and known.solved.stop == "limit"


def _status(task: Prepared, known: Outcome, verdict: Verdict, budget: Budget) -> Status:
    if verdict.doubts:
        return Status.LIMIT
    if verdict.bound == np.inf:
        return Status.INFEASIBLE
    if verdict.gap is not None and verdict.gap <= task.settings.tol:
        return Status.OPTIMAL
    solved = known.solved is not None and known.solved.value is not None
    finished = solved and not (budget.spent or _cut_short(known))
    return Status.BOUNDED if finished and task.settings.asks_for_relaxation else Status.LIMIT


def _ending(task: Prepared, known: Outcome, status: Status, budget: Budget) -> list[str]:
    closed = status in (Status.OPTIMAL, Status.INFEASIBLE)
    if task.extent.problem is None and (closed or not budget.spent):
        return [] if closed else [NO_POINT]
    if budget.interrupted:
        return [INTERRUPTED]
    if _cut_short(known) or (budget.spent and not closed):
        return ["the time limit ended the " + ("relaxation early" if closed else "solve")]
    if status is Status.LIMIT and known.finding is not None:
        return [GAVE_UP]
    if known.solved is not None and known.solved.stop == "failed":
        return [f"{known.solved.solver} failed on the relaxation; its safe bound still holds"]
    return ["no feasible point was found"] if known.point is None and not closed else []
