"""The library's entry points, which the commands use too."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from omloc.model.demand import Demand
from omloc.model.errors import InputError
from omloc.model.fits.fit_result import FitResult
from omloc.model.fits.fit_settings import FitSettings
from omloc.model.network_options import Sites, sites
from omloc.model.option import typed_as
from omloc.model.result import Evaluation, RelaxationReport, Result
from omloc.model.settings import Functions, Settings, Shapes, Texts, Vector
from omloc.reading.in_memory import Points, library_inputs
from omloc.reading.read_options import FileOptions
from omloc.solving import solve as one_site
from omloc.solving.solve import Reporter

if TYPE_CHECKING:
    from omloc.conic.program import BlockProgram


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _Keywords(Settings, FileOptions):
    """Never built: its signature is what editors complete and type checkers check."""

    points: Points | None = field(default=None, kw_only=False)
    coords: str | Sequence[str | int] | None = None
    weights: ArrayLike | None = None
    # Second spellings, which only the first options have.
    weight: ArrayLike | None = None
    lambdas: Vector | None = None
    functions: Functions | None = None
    constraints: Texts | None = None
    balls: Shapes | None = None
    halfspaces: Shapes | None = None
    no_presolve: bool | None = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _SolveKeywords(_Keywords):
    progress: Reporter = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _EvaluateKeywords(_Keywords):
    at: ArrayLike | None = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _FitKeywords(FitSettings, FileOptions):
    points: Points = field(kw_only=False)
    coords: str | Sequence[str | int] | None = None
    weights: ArrayLike | None = None
    weight: ArrayLike | None = None
    progress: Reporter = None


@typed_as(_SolveKeywords)
def solve(points: Points | None = None, *, progress: Reporter = None, **options: Any) -> Result:
    """Places one facility, or `facilities`.

    `points` is an (n, d) array, a path or a DataFrame; None for the general problem.
    The options have the names of the command's flags (`lambda_` for `--lambda`), `weights` is (n,), and
    `weight` names a column. Doubts about the reading are among the result's `warnings`.
    Raises `InputError` on bad input.
    """
    return solve_demand(*_inputs(points, options), progress)


@typed_as(_Keywords)
def relax(points: Points | None = None, **options: Any) -> RelaxationReport:
    """The sizes of the first relaxation that `solve` would build."""
    return relax_demand(*_inputs(points, options))[0]


@typed_as(_EvaluateKeywords)
def evaluate(points: Points | None = None, *, at: ArrayLike | None = None, **options: Any) -> Evaluation:
    """The objective at the site or sites `at`, or of the `existing` network, beside the optimum."""
    return evaluate_demand(*_inputs(points, options, at), at)


@typed_as(_FitKeywords)
def fit(points: Points, *, progress: Reporter = None, **options: Any) -> FitResult:
    """Fits a circle or a sphere to points that are given as for `solve`, with a bound for every centre.

    Raises `InputError` on bad input, and where a line or a plane fits as well.
    """
    from omloc.fitting.fit import fit_demand
    from omloc.reading.fit_input import library_fit

    return fit_demand(*library_fit(points, options), progress)


def solve_demand(
    demand: Demand | None, settings: Settings, progress: Reporter = None, confirm: bool = True
) -> Result:
    if not settings.lists_facilities:
        return one_site.solve_demand(demand, settings, progress, confirm)
    from omloc.facilities.planning import solve_network

    return solve_network(demand, settings, progress)


def relax_demand(demand: Demand | None, settings: Settings) -> tuple[RelaxationReport, "BlockProgram"]:
    if settings.several:
        raise InputError(
            "several facilities have no relaxation; relax takes no facilities, existing or max-distance"
        )
    return one_site.relax_demand(demand, settings)


def evaluate_demand(
    demand: Demand | None, settings: Settings, at: ArrayLike | None, progress: Reporter = None
) -> Evaluation:
    given = None if at is None else sites(at.split(";") if isinstance(at, str) else at, "at")
    if given is not None and not isinstance(given, Sites):
        raise InputError("at takes coordinates; a file or a table of sites goes under existing")
    if at is not None and given and len(given.positions) == 1 and not settings.lists_facilities:
        return one_site.evaluate_demand(demand, settings, given.positions[0], progress)
    from omloc.facilities.comparing import evaluate_network

    return evaluate_network(demand, settings, given, progress)


def _inputs(points: Points | None, options: dict[str, Any], at: Any = None) -> tuple[Demand | None, Settings]:
    inputs = library_inputs(points, options, at)
    return inputs.demand, inputs.settings
