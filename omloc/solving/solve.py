"""A solve from top to bottom, and the two jobs that are built on its parts."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from omloc.model.budget import Budget, Progress, usable_cores
from omloc.model.catalogue import build_problem
from omloc.model.demand import Demand
from omloc.model.errors import InputError
from omloc.model.numbers import reals
from omloc.model.result import Evaluation, RegionKind, RelaxationReport, Result
from omloc.model.settings import Limits, Settings
from omloc.solving.audit.placement import is_inside
from omloc.solving.audit.verdict import audit, objective_at
from omloc.solving.outcome import Outcome
from omloc.solving.preparation import prepare
from omloc.solving.relaxation_stage import check_relaxable, first_plan, presolves
from omloc.solving.schedule import run_stages
from omloc.solving.search_stages import first_search
from omloc.solving.statement import sizes, state

if TYPE_CHECKING:
    from omloc.conic.program import BlockProgram

Reporter = Callable[[Progress], None] | None


def budget_of(settings: Limits, progress: Reporter = None) -> Budget:
    return Budget(settings.time_limit or np.inf, settings.threads or usable_cores(), progress)


def solve_demand(
    demand: Demand | None, settings: Settings, progress: Reporter = None, confirm: bool = True
) -> Result:
    """Without `confirm`, `auto` solves no relaxation after the search has closed the gap."""
    budget = budget_of(settings, progress)
    with budget.catching_interrupts(), budget.limiting_threads():
        task = prepare(demand, settings, budget)
        known = run_stages(task, budget, confirm)
        verdict = audit(task, known)
        return state(task, known, verdict, budget)


def relax_demand(demand: Demand | None, settings: Settings) -> tuple[RelaxationReport, "BlockProgram"]:
    """The program's objective is the problem's own, in the user's unit (negated for a maximisation)."""
    budget = budget_of(settings)
    if settings.method == "direct":
        raise InputError("method direct builds no relaxation")
    task = prepare(demand, settings, budget)
    if task.extent.problem is None:
        raise InputError("no point of the region is known, so there is no box to build the relaxation on")
    check_relaxable(task)
    with budget.limiting_threads():
        known = first_search(task, Outcome(), budget, locate=True) if presolves(task) else Outcome()
        plan = first_plan(task, known, budget)
        plan.that_fit([])
        stated = plan.stated
    return sizes(task.frame, plan), stated.program.times(stated.scale * abs(task.frame.value))


def evaluate_demand(
    demand: Demand | None, settings: Settings, at: ArrayLike, progress: Reporter = None
) -> Evaluation:
    problem, site = build_problem(demand, settings)[0], np.array(reals(at, "at"))
    if len(site) != problem.dimension:
        raise InputError(f"at has {len(site)} values, but there are {problem.dimension} coordinates")
    problem.space.check_site(site)
    optimum = solve_demand(demand, settings, progress)
    sign, (value, distances) = -1 if problem.objective.maximised else 1, objective_at(problem, site)
    objective, region = sign * value, problem.region
    feasible = is_inside(
        region, problem.space.beside(site, region.lower), problem.spread / 1000 if problem.n else 0.0
    )
    if feasible and optimum.region is RegionKind.BOUNDING_BOX and optimum.box is not None:
        lower, upper = np.transpose(optimum.box)
        if (((there := problem.space.beside(site, lower)) < lower) | (there > upper)).any():
            warning = (
                "the site is outside the points' bounding box, where the optimum was sought; give bounds"
            )
            optimum = replace(optimum, warnings=(*optimum.warnings, warning))
    excess = None if optimum.objective is None else float(sign * (objective - optimum.objective))
    percent = 100 * excess / abs(optimum.objective) if excess is not None and optimum.objective else None
    evaluation = Evaluation(tuple(site.tolist()), objective, feasible, excess, percent, optimum)
    if not problem.n:
        return evaluation
    return replace(evaluation, mean_distance=problem.mean(distances), max_distance=float(distances.max()))
