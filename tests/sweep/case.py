"""What a kind of case hands to the sweep, and what can be wrong with an answer."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum


class Fault(StrEnum):
    BOUND = "bound above an attained value"
    BOUND_BY_ROUNDING = "bound above an attained value, by under 1e-12"
    OUTSIDE = "point outside the region"
    OBJECTIVE = "objective differs from the definition"
    INFEASIBLE = "false infeasible"
    EMPTY = "optimal in an empty region"
    OPTIMAL = "optimal beside a better point"
    BEATEN = "sites worse than the best partition"
    TRACEBACK = "traceback"
    WARNING = "NumPy warning"
    HANG = "no answer"


@dataclass(frozen=True)
class Case:
    """The call `omloc.FUNCTION(points, **options)`, in plain Python values.

    `judge` takes the answer's `to_dict()` and returns a description of each of its faults.
    The solve gets `patience` times the sweep's time limit.
    """

    points: list | None
    options: dict
    judge: Callable[[dict], dict[Fault, str]]
    function: str = "solve"
    patience: float = 1

    def __str__(self):
        options = ", ".join(f"{name}={value!r}" for name, value in self.options.items())
        return f"omloc.{self.function}({self.points!r}, {options})"
