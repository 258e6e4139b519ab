"""The library's entry points, which the commands use too."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from omloc.model.demand import Demand
from omloc.model.errors import InputError
from omloc.model.option import typed_as
from omloc.model.result import Evaluation, RelaxationReport, Result
from omloc.model.settings import Settings, Shapes, Texts, Vector
from omloc.solving.solve import Reporter, evaluate_demand, relax_demand, solve_demand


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
