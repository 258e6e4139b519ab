"""The options of a solve. Each field is a flag, a key of specs and batches, and a keyword of the library."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, SupportsFloat

from omloc.model.errors import InputError
from omloc.model.named_problems import PROBLEMS
from omloc.model.network_options import Sites, counts, sites
from omloc.model.numbers import positive, truth, whole
from omloc.model.option import canonical, declared, option
from omloc.model.synonyms import known_problem

Number = SupportsFloat | str
Vector = Number | Iterable[Number]
Texts = str | Iterable[str]
Functions = str | Mapping[str, object] | Iterable[str | Mapping[str, object]]
Shapes = Mapping[str, object] | Iterable[Mapping[str, object]]

METHODS = ("auto", "sdp", "direct")
FORMULATIONS = ("tight", "paper")
SOLVERS = ("auto", "mosek", "clarabel", "arrow")
METRICS = ("planar", "greatcircle")
RELAXATION_OPTIONS = ("formulation", "order", "solver")
"""Naming any of these asks for the relaxation."""
_MOST_ORDER = 50
_LEAST_TOL = 1e-13
_TOL_OF_SEVERAL = 1e-6
_problem, _region, _engine, _limit = (
    partial(option, heading) for heading in ("Problem", "Region", "Engines", "Limits")
)


class _Unset(float):
    """A default that can be told from the same number given."""


def _tolerance(value: object, name: str) -> float:
    if not _LEAST_TOL <= (tol := positive(value, name)) < 1:
        raise InputError(f"{name} must be at least {_LEAST_TOL:g} and below 1, not {tol:g}")
    return tol


def _order(value: object, name: str) -> int:
    if (order := whole(value, name)) > _MOST_ORDER:
        raise InputError(f"{name} must be at most {_MOST_ORDER}, not {order}")
    return order


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What every kind of solve takes."""

    tol: float = _limit(
        "GAP",
        "The relative gap that counts as optimal. Default: 1e-8; for several facilities 1e-6.",
        _tolerance,
        default=_Unset(1e-8),
    )
    time_limit: float | None = _limit("SECONDS", "Stop with the best point and bound so far.", positive)
    threads: int | None = _limit("N", "Default: the cores that the process may use.", whole, keyed=False)

    def __post_init__(self) -> None:
        for name, declaration in declared(self).items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, declaration.parsed(value, name))

    @classmethod
    def from_mapping(cls, options: Mapping[str, Any]) -> Self:
        return cls(**canonical(options, declared(cls)))


@dataclass(frozen=True, kw_only=True)
class Settings(Limits):
    """None means "not given". Options that depend on the points are checked when the problem is built."""

    problem: str | None = _problem(
        "NAME",
        "One of those below. Default: weber.",
        known_problem,
        choices={name: entry.help for name, entry in PROBLEMS.items()},
    )
    k: Number | None = _problem(
        "COUNT", "kcentrum: how many of the farthest points count: 7, 0.5n or 50%.", ranged=True
    )
    k1: Number | None = _problem("COUNT", "trimmed: how many of the farthest points to drop.", ranged=True)
    k2: Number | None = _problem("COUNT", "trimmed: how many of the nearest points to drop.", ranged=True)
    alpha: Number | None = _problem("A", "centdian: lambda = (1, A, ..., A).")
    lambda_: Vector | None = _problem(
        "LIST", "ordered: one value per point, farthest first; or a file.", vector=True, aliases=("lambdas",)
    )
    attraction: Vector | None = _problem(
        "LIST", "huff: one number, one per point, a file, or a column. Default: 1.", vector=True
    )
    decay: Number | None = _problem("P", "huff: the power of the distance. Default: 2.")
    function: Functions | None = _problem(
        "EXPR", "rational, general: a rational function.", repeatable=True, aliases=("functions",)
    )
    dimension: int | None = _problem("D", "general: the number of coordinates.", whole)
    norm: Number | None = _problem("P", "2 (default), 1, 3/2, 1.5, inf, ...")
    metric: str | None = _problem(
        "NAME", "Default: greatcircle (km) for latitude and longitude.", choices=METRICS
    )
    units: str | None = _problem(
        "NAME", "Of distances on the globe, in and out. Default: km.", choices=("km", "mi")
    )

    facilities: int | str | range | None = _problem(
        "P",
        "Place P new facilities; each point uses its nearest. A..B solves each count.",
        counts,
        ranged=True,
    )
    existing: object = _problem(
        "FILE", "Facilities that stay where they are, beside the new ones.", sites, file=True, listed=True
    )
    max_distance: float | None = _problem(
        "D", "Place the fewest facilities that bring every point within D.", positive
    )

    bounds: str | Iterable[Iterable[Number | None]] | None = _region(
        "LO:HI,...", "A box, one range per coordinate: --bounds=-1:1,0:5.", listed=True
    )
    constraint: Texts | None = _region(
        "EXPR", "A polynomial in x1..xd with >=, <= or ==.", repeatable=True, aliases=("constraints",)
    )
    ball: Shapes | None = option(repeatable=True, aliases=("balls",))
    halfspace: Shapes | None = option(repeatable=True, aliases=("halfspaces",))
    forbidden: Shapes | None = option(repeatable=True)
    within: object = _region(
        "FILE", "Polygons to stay in, or hull for the points' convex hull.", repeatable=True, file=True
    )
    avoid: object = _region(
        "FILE", "Polygons to stay out of. Borders are allowed.", repeatable=True, file=True
    )

    method: str = _engine(
        "NAME",
        "auto (default) searches, and adds the relaxation if affordable.",
        choices=METHODS,
        default="auto",
    )
    solver: str | None = _engine(
        "NAME", "auto (default) is MOSEK if licensed, else a free one.", choices=SOLVERS
    )
    formulation: str | None = _engine("NAME", "Default: tight.", choices=FORMULATIONS)
    order: int | None = _engine(
        "R", "The relaxation's order. Default: the lowest that serves.", _order, ranged=True
    )
    presolve: bool = _engine(
        help="Narrow a non-convex relaxation to a proved box (default).",
        parse=truth,
        default=True,
        aliases=("no_presolve",),
    )

    def __post_init__(self) -> None:
        usual_tol = isinstance(self.tol, _Unset)
        super().__post_init__()
        if self.several:
            self._settle_several(usual_tol)
        if self.method == "direct" and self.asks_for_relaxation:
            raise InputError(
                "method direct builds no relaxation, so it takes no formulation, order or solver"
            )

    def _settle_several(self, usual_tol: bool) -> None:
        if self.asks_for_relaxation:
            raise InputError(
                "several facilities have no relaxation, so no method sdp, formulation, order or solver"
            )
        if self.facilities is not None and self.max_distance is not None:
            raise InputError(
                "max-distance finds the number of facilities, so give it or facilities, not both"
            )
        if self.max_distance is not None and self.problem and not PROBLEMS[self.problem].encloses:
            raise InputError(
                f"max-distance makes the largest distance least, so it takes no problem {self.problem}"
            )
        if self.counts[0] == 0 and self.existing is None:
            raise InputError("facilities must be at least 1, unless there are existing ones")
        if self.max_distance is not None:
            object.__setattr__(self, "problem", "center")
        if usual_tol:
            object.__setattr__(self, "tol", _TOL_OF_SEVERAL)

    @property
    def several(self) -> bool:
        """More than one facility may serve the points."""
        return self.facilities not in (None, 1) or self.existing is not None or self.max_distance is not None

    @property
    def lists_facilities(self) -> bool:
        return self.several or self.facilities is not None

    @property
    def counts(self) -> range:
        """The numbers of new facilities to place, each in turn."""
        if isinstance(self.facilities, range):
            return self.facilities
        count = 1 if self.facilities is None else int(self.facilities)
        return range(count, count + 1)

    @property
    def existing_sites(self) -> Sites | None:
        return self.existing if isinstance(self.existing, Sites) else None

    @property
    def asks_for_relaxation(self) -> bool:
        return self.method == "sdp" or any(getattr(self, name) is not None for name in RELAXATION_OPTIONS)
