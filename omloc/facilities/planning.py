"""A solve for several facilities from top to bottom: prepare, place, audit, state the result."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from omloc.facilities.network_audit import audit_network, facilities_of, network_value
from omloc.model.arrays import Floats
from omloc.model.budget import Budget, Progress
from omloc.model.catalogue import build_problem
from omloc.model.demand import Demand
from omloc.model.errors import quoted
from omloc.model.named_problems import PROBLEMS
from omloc.model.network import minimised, positions_of
from omloc.model.objectives.lambdas import Lambda
from omloc.model.objectives.ordered_median import OrderedMedian
from omloc.model.result import RegionKind, Result, SearchReport, Status
from omloc.model.settings import Settings
from omloc.search.direct import minimise
from omloc.search.enclosure.extent import enclose
from omloc.solving.audit.verdict import audit
from omloc.solving.outcome import Outcome
from omloc.solving.preparation import Prepared, checked
from omloc.solving.solve import Reporter, budget_of, solve_demand
from omloc.solving.statement import INTERRUPTED, NO_POINT, blank_result, user_box

if TYPE_CHECKING:
    from omloc.facilities.dispatch import Dispatcher, Proposal

_LEAST_SECONDS = 1e-3
_BOXES_FOR_A_FOOTHOLD = 200_000
_WITHIN = 2e-9


def solve_network(demand: Demand | None, settings: Settings, progress: Reporter = None) -> Result:
    """For a range of counts, the last result, with all of them as its `runs`."""
    planner, wanted = Planner(demand, settings, progress), settings.counts
    if settings.several and wanted != range(1):
        if progress is not None:
            progress(Progress("loading the compiled loops"))
        from omloc.facilities.dispatch import load_kernels
        from omloc.runtime.compiled import uncounted_compiling

        with uncounted_compiling(budget_of(settings, progress)):
            load_kernels()
    clock, runs = budget_of(settings), list[Result]()
    try:
        for done, count in enumerate(wanted):
            # Larger counts take longer, and what one leaves over goes to the next.
            share = max(
                clock.remaining * (count + 1) / (sum(wanted[done:]) + len(wanted) - done), _LEAST_SECONDS
            )
            runs.append(planner.result(count, share if share < np.inf else None))
            if INTERRUPTED in runs[-1].warnings:
                break
    except KeyboardInterrupt:
        if not runs:
            raise
    if not isinstance(settings.facilities, range):
        return runs[0]
    if len(runs) < len(wanted):
        warning = f"interrupted, with the counts from {wanted[len(runs)]} on left unsolved"
        runs[-1] = replace(runs[-1], warnings=(*runs[-1].warnings, warning))
    return replace(runs[-1], runs=tuple(runs))


class Planner:
    """Keeps what one count of facilities can use from another."""

    def __init__(self, demand: Demand | None, settings: Settings, progress: Reporter) -> None:
        self.demand, self.settings, self._progress = demand, settings, progress
        self.problem, self.parameters = build_problem(demand, settings)
        self.existing = positions_of(settings.existing, self.problem, "existing")
        self._task: Prepared | None = None

    def result(self, count: int, time_limit: float | None) -> Result:
        """Under `max_distance` the count is found, and not given."""
        settings = replace(self.settings, time_limit=time_limit)

        def report(progress: Progress) -> None:
            if self._progress is not None:
                ranged = isinstance(settings.facilities, range)
                self._progress(
                    replace(progress, stage=f"{count} new, {progress.stage}") if ranged else progress
                )

        if count == 1 and settings.existing is None and settings.max_distance is None:
            alone = solve_demand(
                self.demand,
                replace(settings, facilities=None, method="direct" if settings.several else settings.method),
                report,
            )
            sites = np.reshape(alone.location or (), (-1, self.problem.dimension))
            facilities = facilities_of(self.problem, self.existing, None, sites) if len(sites) else ()
            return replace(alone, facilities=facilities, parameters=alone.parameters | {"facilities": 1})
        budget = budget_of(settings, report)
        with budget.catching_interrupts(), budget.limiting_threads():
            result = self._stated(count, budget) if count else self._as_it_is()
        return replace(result, seconds=budget.elapsed)

    def _blank(self, status: Status, count: int, *warnings: str) -> Result:
        problem, demand, limit = self.problem, self.demand, self.settings.max_distance
        notes = demand.notes if demand else ()
        if limit is not None and (problem.weights != problem.weights[0]).any():
            notes += ("max-distance holds for every point alike, so the weights do not move the sites",)
        return replace(
            blank_result(status, problem, demand),
            warnings=(*(demand.warnings if demand else ()), *warnings),
            notes=notes,
            parameters=self.parameters
            | ({"facilities": count} if limit is None else {"max_distance": limit}),
            region=RegionKind.EVERYWHERE if problem.region.is_everywhere else RegionKind.GIVEN,
            facilities=(),
        )

    def _with_sites(self, result: Result, new: Floats, value: float, distances: Floats) -> Result:
        return replace(
            result,
            location=tuple(new[0].tolist()) if len(new) == 1 else None,
            objective=value,
            radius=value if PROBLEMS[result.problem].encloses else None,
            mean_distance=self.problem.mean(distances),
            max_distance=float(distances.max()),
            facilities=facilities_of(self.problem, self.existing, self.settings.existing_sites, new),
        )

    def _as_it_is(self) -> Result:
        value, distances = network_value(minimised(self.problem, self.settings), self.existing)
        result = self._with_sites(self._blank(Status.OPTIMAL, 0), self.existing[:0], value, distances)
        return replace(result, lower_bound=value, gap=0.0)

    def _prepared(self, budget: Budget) -> Prepared:
        """Its extent has a `start`, or else no problem."""
        problem = minimised(self.problem, self.settings)
        inner, frame = problem.normalised()
        # One of several sites may stand wherever it is nearer to some point, as any does if all cost nothing.
        indifferent = replace(inner, objective=OrderedMedian(Lambda.from_runs(0, inner.n)))
        extent = checked(enclose(indifferent, None, budget), budget)
        if extent.problem is not None:
            boxed, start = replace(extent.problem, objective=inner.objective), extent.start
            middle = (boxed.region.lower + boxed.region.upper) / 2
            if start is None and boxed.region.contains(middle):
                start = middle
            elif start is None:
                lone = OrderedMedian(Lambda.from_runs(1, 1))
                one = replace(boxed, points=boxed.points[:1], weights=np.ones(1), objective=lone)
                found = minimise(one, 0.1, budget, None, _BOXES_FOR_A_FOOTHOLD)
                start, extent = found.point, replace(extent, empty=found.bound == np.inf)
            extent = replace(extent, problem=None if start is None else boxed, start=start)
        return Prepared(self.demand, self.settings, problem, self.parameters, frame, extent)

    @cached_property
    def _dispatcher(self) -> "Dispatcher":
        from omloc.facilities.dispatch import Dispatcher

        task = self._task
        assert task is not None and task.extent.start is not None
        is_open = task.problem.region.is_everywhere
        return Dispatcher(task.inner, task.extent.start, is_open, task.frame.inward(self.existing))

    def _stated(self, count: int, budget: Budget) -> Result:
        limit, tol = self.settings.max_distance, self.settings.tol
        if limit is not None and len(self.existing) and (now := self._as_it_is()).max_distance <= limit:  # type: ignore[operator]
            return replace(now, facilities_needed=0)
        task = self._task = self._task or self._prepared(budget)
        if task.extent.problem is None:
            if audit(task, Outcome(bound=np.inf if task.extent.empty else -np.inf)).bound == np.inf:
                return self._blank(Status.INFEASIBLE, count)
            return self._blank(Status.LIMIT, count, *_ending(budget), NO_POINT)
        if limit is None:
            proposal = self._dispatcher.place(count, tol, budget)
        else:
            proposal = self._dispatcher.cover(limit / task.frame.value, tol, budget)
        if proposal.stranded is not None:
            names, proved = self.demand.names if self.demand else None, proposal.bound == np.inf
            point = quoted(names[proposal.stranded]) if names else proposal.stranded + 1
            warning = (
                f"no site in the region {'is' if proved else 'was found'} within {limit:g} of point {point}"
            )
            return self._blank(
                Status.INFEASIBLE if proved else Status.LIMIT, count, *_ending(budget), warning
            )
        return self._audited(task, proposal, count, budget)

    def _audited(self, task: Prepared, proposal: "Proposal", count: int, budget: Budget) -> Result:
        assert proposal.positions is not None
        verdict = audit_network(task, self.existing, proposal.positions, proposal.value, proposal.bound)
        if verdict is None:
            return self._blank(Status.LIMIT, count, "the sites that were found are not in the region")
        limit, placed, doubts = self.settings.max_distance, len(verdict.new), verdict.doubts
        if limit is not None and verdict.value > limit * (1 + _WITHIN) + verdict.blur:
            doubts += ("a point is farther than max-distance from the sites that were found",)
        closed = verdict.gap <= self.settings.tol and proposal.needed in (None, placed)
        status = (
            Status.LIMIT
            if doubts or (budget.spent and not closed)
            else Status.OPTIMAL
            if closed
            else Status.BOUNDED
        )
        result = self._blank(
            status, count, *doubts, *(_ending(budget) if budget.interrupted or not closed else ())
        )
        if limit is None and placed < count and not doubts:
            found = "would" if closed else "was found to"
            note = f"placed {placed:,} of the {count:,} new facilities; no further one {found} help"
            result = replace(result, notes=(*result.notes, note))
        return replace(
            self._with_sites(result, verdict.new, verdict.value, verdict.distances),
            lower_bound=verdict.bound,
            gap=verdict.gap,
            box=user_box(task.frame, task.inner.region),
            search=SearchReport(
                proposal.method, verdict.value, verdict.bound, proposal.steps, budget.elapsed
            ),
            facilities_needed=None if proposal.needed is None else min(proposal.needed, placed),
        )


def _ending(budget: Budget) -> tuple[str, ...]:
    return (
        (INTERRUPTED,) if budget.interrupted else ("the time limit ended the solve",) if budget.spent else ()
    )
