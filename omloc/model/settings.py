"""The options of a solve, under the names that flags, specs and the library share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from omloc.model import choices
from omloc.model.errors import InputError, quoted, unknown_name
from omloc.model.numbers import positive, whole

_ALIASES = {
    "lambda": "lambda_",
    "lambdas": "lambda_",
    "constraints": "constraint",
    "functions": "function",
    "balls": "ball",
    "halfspaces": "halfspace",
}
_CHOICES = {
    "problem": choices.PROBLEMS,
    "metric": choices.METRICS,
    "method": choices.METHODS,
    "formulation": choices.FORMULATIONS,
    "solver": choices.SOLVERS,
}
_NUMBERS: dict[str, Callable[[object, str], float]] = {
    "dimension": whole,
    "order": whole,
    "threads": whole,
    "tol": positive,
    "time_limit": positive,
}
_MOST_ORDER = 50
_LEAST_TOL = 1e-13


@dataclass(frozen=True)
class Settings:
    """None means "not given". Options that depend on the points are checked when the problem is built."""

    problem: str | None = None
    k: Any = None
    k1: Any = None
    k2: Any = None
    alpha: Any = None
    lambda_: Any = None
    attraction: Any = None
    decay: Any = None
    function: Any = None
    dimension: int | None = None
    norm: Any = None
    metric: str | None = None
    bounds: Any = None
    constraint: Any = None
    ball: Any = None
    halfspace: Any = None
    forbidden: Any = None
    method: str = "auto"
    formulation: str | None = None
    order: int | None = None
    solver: str | None = None
    presolve: bool = True
    tol: float = 1e-8
    time_limit: float | None = None
    threads: int | None = None

    def __post_init__(self) -> None:
        for name, allowed in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                if str(value).strip().lower() not in allowed:
                    raise unknown_name(name, value, allowed)
                object.__setattr__(self, name, value.strip().lower())
        for name, parse in _NUMBERS.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, parse(value, name.replace("_", "-")))
        if not _LEAST_TOL <= self.tol < 1:
            raise InputError(f"tol must be at least {_LEAST_TOL:g} and below 1, not {self.tol:g}")
        if self.order is not None and self.order > _MOST_ORDER:
            raise InputError(f"order must be at most {_MOST_ORDER}, not {self.order}")
        if self.method == "direct" and self.asks_for_relaxation:
            raise InputError(
                "method direct builds no relaxation, so it takes no formulation, order or solver"
            )

    @property
    def asks_for_relaxation(self) -> bool:
        named = (getattr(self, name) for name in choices.RELAXATION_OPTIONS)
        return self.method == "sdp" or any(value is not None for value in named)

    @classmethod
    def from_mapping(cls, options: Mapping[str, Any]) -> "Settings":
        return cls(**canonical(options))


def option_names() -> list[str]:
    """Every name that `canonical` takes, spelt with underscores."""
    return [field.name.rstrip("_") for field in fields(Settings)] + ["no_presolve", *list(_ALIASES)[1:]]


def canonical(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options under their field names, without those set to None. Merge layers of options after this."""
    known = {field.name for field in fields(Settings)}
    result: dict[str, Any] = {}
    for key, value in options.items():
        name = str(key).strip().lower().replace("-", "_")
        name = _ALIASES.get(name, name)
        if name not in known and name != "no_presolve":
            raise unknown_name("option", key, option_names())
        if value is None:
            continue
        if name in ("presolve", "no_presolve"):
            name, value = "presolve", _truth(value, name) == (name == "presolve")
        if name in result:
            raise InputError(f"the option {quoted(key)} is given twice, under two spellings")
        result[name] = value
    return result


def _truth(value: object, name: str) -> bool:
    text = str(value).strip().lower()
    if text not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise InputError(f"{name} must be true or false, not {quoted(value)}")
    return text in ("true", "yes", "on", "1")
