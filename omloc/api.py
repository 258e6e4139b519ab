"""The library's entry points, which the commands use too."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from omloc.model.budget import Budget, Progress, usable_cores
from omloc.model.catalogue import Parameters, build_problem
from omloc.model.demand import Demand
from omloc.model.denominators import positive_cover, user_functions
from omloc.model.errors import InputError
from omloc.model.numbers import reals
from omloc.model.objectives import Obnoxious
from omloc.model.option import typed_as
from omloc.model.problem import Problem
from omloc.model.result import Evaluation, RegionKind, RelaxationReport, Result, Status
from omloc.model.settings import Settings, Shapes, Texts, Vector
from omloc.search.enclosure.extent import Extent, enclose
from omloc.solving.engines import Engines
from omloc.solving.statement import Translation

if TYPE_CHECKING:
    from omloc.conic.program import BlockProgram

_WIDEST_BOX = 1e15

Reporter = Callable[[Progress], None] | None


@dataclass(frozen=True, kw_only=True)
class _Keywords(Settings):
    """Never built: its signature is what editors complete and type checkers check."""

    points: ArrayLike | None = field(default=None, kw_only=False)
    weights: ArrayLike | None = None
    # Second spellings, which only the first options have.
    weight: ArrayLike | None = None
    lambdas: Vector | None = None
    functions: Texts | None = None
    constraints: Texts | None = None
    balls: Shapes | None = None
    halfspaces: Shapes | None = None
    no_presolve: bool | None = None


@dataclass(frozen=True, kw_only=True)
class _SolveKeywords(_Keywords):
    progress: Reporter = None


@dataclass(frozen=True, kw_only=True)
class _EvaluateKeywords(_Keywords):
    at: ArrayLike


@typed_as(_SolveKeywords)
def solve(points: ArrayLike | None = None, *, progress: Reporter = None, **options: Any) -> Result:
    """Places one facility. `points` is (n, d), or None for the general problem.

    The options have the names of the command's flags (`lambda_` for `--lambda`), and `weights` is (n,).
    Raises `InputError` on bad input.
    """
    return solve_demand(*_inputs(points, options), progress)


@typed_as(_Keywords)
def relax(points: ArrayLike | None = None, **options: Any) -> RelaxationReport:
    """The sizes of the first relaxation that `solve` would build."""
    return relax_demand(*_inputs(points, options))[0]


@typed_as(_EvaluateKeywords)
def evaluate(points: ArrayLike | None = None, *, at: ArrayLike, **options: Any) -> Evaluation:
    """The objective at an existing site, beside the optimum."""
    return evaluate_demand(*_inputs(points, options), at)


def _inputs(points: ArrayLike | None, options: dict[str, Any]) -> tuple[Demand | None, Settings]:
    weights = options.pop("weights") if "weights" in options else options.pop("weight", None)
    settings = Settings.from_mapping(options)
    if points is None and weights is not None:
        raise InputError("there are weights but no points")
    return None if points is None else Demand.from_arrays(points, weights), settings


@dataclass(frozen=True, eq=False)
class _Prepared:
    translation: Translation
    parameters: Parameters
    extent: Extent


def _prepare(demand: Demand | None, settings: Settings, budget: Budget) -> _Prepared:
    problem, parameters = build_problem(demand, settings)
    if problem.on_sphere and settings.method == "sdp":
        raise InputError(
            "great-circle distances have no relaxation; use method auto or direct, or metric planar"
        )
    try:
        inner, frame = problem.normalised()
    except OverflowError:
        raise InputError(
            "the objective overflows at the scale of these coordinates; change their unit"
        ) from None
    default_box = None
    if problem.n and not problem.objective.grows:
        # Points of weight zero are gone from the inner problem, but still span the default region.
        default_box = frame.inward(problem.bounding_box[0]), frame.inward(problem.bounding_box[1])
    extent = enclose(inner, default_box, budget)
    if extent.problem is not None:
        _check_box(extent.problem)
        if user_functions(extent.problem) and not len(positive_cover(extent.problem)[0]):
            extent = Extent(None, extent.kind, empty=True)
    return _Prepared(Translation(problem, frame), parameters, extent)


def _check_box(problem: Problem) -> None:
    box = problem.region
    if np.abs([box.lower, box.upper]).max() > _WIDEST_BOX:
        raise InputError(
            f"the region reaches over {_WIDEST_BOX:g} times the points' extent; give closer bounds"
        )
    if (
        isinstance(problem.objective, Obnoxious)
        and (box.lower == box.upper).all()
        and problem.value(box.lower) == np.inf
    ):
        raise InputError("the region is just a demand point, where obnoxious is infinite; give wider bounds")


def _budget(settings: Settings, progress: Reporter = None) -> Budget:
    return Budget(settings.time_limit or np.inf, settings.threads or usable_cores(), progress)


def solve_demand(demand: Demand | None, settings: Settings, progress: Reporter = None) -> Result:
    budget, notes = _budget(settings, progress), list(demand.notes if demand else ())
    with budget.catching_interrupts(), budget.limiting_threads():
        prepared = _prepare(demand, settings, budget)
        extent, problem = prepared.extent, prepared.translation.problem
        if extent.problem is not None:
            engines = Engines(extent.problem, settings, budget, extent.start)
            engines.run()
            fields = prepared.translation.fields(engines, extent.kind)
            notes += engines.notes
        elif extent.empty:
            fields = {"status": Status.INFEASIBLE, "warnings": []}
        else:
            warning = (
                "no feasible point was found, nor is the region proved empty; give bounds to search within"
            )
            fields = {"status": Status.LIMIT, "warnings": [warning]}
    if fields["status"] is Status.INFEASIBLE and extent.kind is RegionKind.BOUNDING_BOX:
        fields["warnings"].append("only the points' bounding box was searched; give bounds to look beyond it")
    result = Result(
        problem=problem.name,
        n=problem.n,
        dimension=problem.dimension,
        notes=tuple(dict.fromkeys(notes)),
        maximised=problem.objective.maximised,
        parameters=prepared.parameters,
        norm=str(problem.norm),
        metric="greatcircle" if problem.on_sphere else "planar",
        region=extent.kind,
        columns=demand.columns if demand else None,
        **fields,
    )
    return replace(result, warnings=tuple(result.warnings), seconds=budget.elapsed)


def relax_demand(demand: Demand | None, settings: Settings) -> tuple[RelaxationReport, "BlockProgram"]:
    """The program's objective is the problem's own, in the user's unit (negated for a maximisation)."""
    budget = _budget(settings)
    if settings.method == "direct":
        raise InputError("method direct builds no relaxation")
    prepared = _prepare(demand, settings, budget)
    if prepared.translation.problem.on_sphere:
        raise InputError("great-circle distances have no relaxation; use metric planar")
    if prepared.extent.problem is None:
        raise InputError("no point of the region is known, so there is no box to build the relaxation on")
    with budget.limiting_threads():
        plan = Engines(prepared.extent.problem, settings, budget, prepared.extent.start).first_plan()
        plan.that_fit([])
        stated = plan.stated
    return prepared.translation.sizes(plan), stated.program.times(
        stated.scale * abs(prepared.translation.frame.value)
    )


def evaluate_demand(
    demand: Demand | None, settings: Settings, at: ArrayLike, progress: Reporter = None
) -> Evaluation:
    problem, site = build_problem(demand, settings)[0], np.array(reals(at, "at"))
    if len(site) != problem.dimension:
        raise InputError(f"at has {len(site)} values, but there are {problem.dimension} coordinates")
    if problem.on_sphere and abs(site[1]) > 90:
        raise InputError(f"at is longitude,latitude, and the latitude {site[1]:g} is outside ±90")
    optimum = solve_demand(demand, settings, progress)
    inner, frame = problem.normalised()
    x, sign = frame.inward(site), np.sign(frame.value)
    objective = inner.value(x) * frame.value
    turns = (-360, 0, 360) if problem.on_sphere else (0,)
    feasible = any(inner.region.contains(x + turn * np.eye(1, len(x))[0]) for turn in turns)
    if feasible and optimum.region is RegionKind.BOUNDING_BOX and optimum.box is not None:
        lower, upper = np.transpose(optimum.box)
        if ((site < lower) | (site > upper)).any():
            warning = (
                "the site is outside the points' bounding box, where the optimum was sought; give bounds"
            )
            optimum = replace(optimum, warnings=(*optimum.warnings, warning))
    excess = None if optimum.objective is None else float(sign * (objective - optimum.objective))
    percent = 100 * excess / abs(optimum.objective) if excess is not None and optimum.objective else None
    return Evaluation(tuple(site.tolist()), objective, feasible, excess, percent, optimum)
