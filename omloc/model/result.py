"""What a solve returns, in the user's units, and its JSON form."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from enum import StrEnum
from functools import partial
from typing import Any

from omloc.model.demand import Columns
from omloc.model.errors import InputError

FORMAT_VERSION = 1
SKIPPED = "relaxation skipped: "
"""How the note starts that says why a result has no relaxation."""

Position = tuple[float, ...]
Box = tuple[tuple[float, float], ...]
"""One (low, high) pair per coordinate."""


class Status(StrEnum):
    OPTIMAL = "optimal"
    BOUNDED = "bounded"
    LIMIT = "limit"
    INFEASIBLE = "infeasible"

    @property
    def exit_code(self) -> int:
        return {Status.LIMIT: 4, Status.INFEASIBLE: 3}.get(self, 0)


class RegionKind(StrEnum):
    """The set over which the answer is claimed."""

    EVERYWHERE = "everywhere"
    GIVEN = "given"
    BOUNDING_BOX = "bounding_box"


@dataclass(frozen=True)
class TreeReport:
    """The split relaxation's figures. Its `bound` rests on relaxations alone."""

    boxes: int
    bound: float | None
    seconds: float


@dataclass(frozen=True)
class RelaxationReport:
    """The relaxation's own figures. From `solver` on they are None where it was built and not solved."""

    formulation: str
    order: int
    rows: int
    cols: int
    nonzero_percent: float
    blocks: dict[int, int]
    presolved: bool
    box: Box
    solver: str | None = None
    value: float | None = None
    bound: float | None = None
    location: Position | None = None
    eps_obj: float | None = None
    seconds: float | None = None
    iterations: int | None = None
    stop: str | None = None
    flat: bool | None = None
    rank: int | None = None
    relative_error: float | None = None
    """Like `eps_obj`, but in the unit of the gap."""
    tree: TreeReport | None = None
    """Where the region was split. The other fields are those of the whole region."""

    def to_dict(self) -> dict[str, Any]:
        return plain(asdict(self))


@dataclass(frozen=True)
class SearchReport:
    """The direct search's own figures."""

    method: str
    objective: float | None
    bound: float | None
    steps: int
    seconds: float


@dataclass(frozen=True)
class Facility:
    """One of several, with the `points` that are nearest to it. Without any it has no distances."""

    location: Position
    existing: bool
    points: int
    weight: float
    mean_distance: float | None
    max_distance: float | None
    name: str | None = None


@dataclass(frozen=True)
class Result:
    """`location` is None without a feasible point. A maximisation has `upper_bound`, not `lower_bound`."""

    status: Status
    problem: str
    n: int
    dimension: int
    location: Position | None = None
    objective: float | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    maximised: bool = False
    parameters: dict[str, Any] = field(default_factory=dict)
    norm: str = "2"
    metric: str = "planar"
    region: RegionKind = RegionKind.EVERYWHERE
    box: Box | None = None
    """The finite box that was searched."""
    minimisers: tuple[Position, ...] = ()
    """Every distinct point found whose objective meets the bound."""
    radius: float | None = None
    inner_radius: float | None = None
    outer_radius: float | None = None
    columns: Columns | None = None
    search: SearchReport | None = None
    relaxation: RelaxationReport | None = None
    mean_distance: float | None = None
    """By weight. Like `max_distance`, it is of the plain distances."""
    max_distance: float | None = None
    facilities: tuple[Facility, ...] | None = None
    """Where they were asked for. `location` is then None unless exactly one is new."""
    facilities_needed: int | None = None
    """Under a limit on the distance: no fewer new facilities meet it."""
    runs: tuple["Result", ...] = ()
    """For a range of counts, the result of each. The other fields are those of the last."""
    units: str | None = None
    """Of distances on the globe: km or mi."""

    @property
    def exit_code(self) -> int:
        return max(run.status.exit_code for run in self.runs or (self,))

    @property
    def bound(self) -> float | None:
        return self.upper_bound if self.maximised else self.lower_bound

    def to_dict(self) -> dict[str, Any]:
        """Plain data for strict JSON: what is not finite becomes None."""
        if self.runs:
            return {"format_version": FORMAT_VERSION, "runs": [run.to_dict() for run in self.runs]}
        data = {"format_version": FORMAT_VERSION, **asdict(self)}
        del data["lower_bound" if self.maximised else "upper_bound"], data["runs"]
        for name in ("radius", "inner_radius", "outer_radius", "facilities", "facilities_needed"):
            if data[name] is None:
                del data[name]
        return plain(data)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        check_format(data)
        if runs := tuple(map(cls.from_dict, data.get("runs", ()))):
            return replace(runs[-1], runs=runs)
        return restored(cls, data)


@dataclass(frozen=True)
class Evaluation:
    """An existing site beside the optimum. `excess` is how much worse the site is."""

    at: Position
    objective: float
    feasible: bool
    excess: float | None
    excess_percent: float | None
    optimum: Result
    mean_distance: float | None = None
    max_distance: float | None = None
    facilities: tuple[Facility, ...] | None = None
    """Of a network, whose `at` is empty unless one site is in question."""

    def to_dict(self) -> dict[str, Any]:
        data = {item.name: getattr(self, item.name) for item in fields(self)} | {"at": self.at or None}
        del data["facilities"]
        if self.facilities is not None:
            data["facilities"] = [asdict(facility) for facility in self.facilities]
        return plain({"format_version": FORMAT_VERSION, **data, "optimum": self.optimum.to_dict()})


def check_format(data: Mapping[str, Any]) -> None:
    if data.get("format_version") != FORMAT_VERSION:
        raise InputError(f"result format {data.get('format_version')} is not known to this omloc; upgrade it")


def plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return str(value) if isinstance(value, StrEnum) else value


def restored(kind: Any, data: Mapping[str, Any] | None) -> Any:
    """The dataclass that was written as this plain data. Fields that it does not have are ignored."""
    if data is None:
        return None
    names = [item.name for item in fields(kind) if item.name in data]
    return kind(**{name: _RESTORERS.get(name, _tuples)(data[name]) for name in names})


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


_RESTORERS: dict[str, Callable[[Any], Any]] = {
    "status": Status,
    "region": RegionKind,
    "columns": partial(restored, Columns),
    "search": partial(restored, SearchReport),
    "relaxation": partial(restored, RelaxationReport),
    "tree": partial(restored, TreeReport),
    "blocks": lambda blocks: {int(size): number for size, number in blocks.items()},
    "facilities": lambda each: None if each is None else tuple(restored(Facility, one) for one in each),
}
