"""What every back end returns."""

from dataclasses import dataclass
from enum import StrEnum

from omloc.model.arrays import Floats


class Stop(StrEnum):
    """Why a solver ended. It says nothing of how good the answer is: the safe bound does that."""

    CONVERGED = "converged"
    STALLED = "stalled"
    INFEASIBLE = "infeasible"
    CUTOFF = "cutoff"
    LIMIT = "limit"
    FAILED = "failed"


@dataclass(frozen=True, eq=False)
class FamilyDuals:
    """Per block (count, entries), unscaled and in the order of `triangle`; and (count, equalities)."""

    blocks: tuple[Floats, ...]
    equalities: Floats


@dataclass(frozen=True, eq=False)
class Duals:
    families: tuple[FamilyDuals, ...]
    coupling: Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """`shared` holds the shared moments, and `value` the objective at the solver's moments.

    `reason` is the solver's own account of a poor ending.
    """

    stop: Stop
    iterations: int = 0
    value: float | None = None
    shared: Floats | None = None
    duals: Duals | None = None
    seconds: float = 0.0
    reason: str = ""
