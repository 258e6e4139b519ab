"""What the engines for several facilities are given, and what they return."""

from dataclasses import dataclass, replace

import numpy as np

from omloc.facilities.ground.clients import Clients
from omloc.facilities.kernels.exchange import Raster
from omloc.model.arrays import Floats
from omloc.model.budget import Budget


@dataclass(frozen=True, eq=False)
class Siting:
    """`sites` (P, 3) are allowed and cost `value`. `bound` is valid however the engine ended."""

    sites: Floats
    value: float
    bound: float = 0.0
    steps: int = 0

    def then(self, later: "Siting") -> "Siting":
        """The better sites and the higher bound."""
        better = later if later.value < self.value else self
        return replace(better, bound=max(self.bound, later.bound), steps=self.steps + later.steps)


@dataclass(frozen=True, eq=False)
class Instance:
    """`count` new sites are wanted, starting from those `kept` (m, 3). Below `floor` a value is as zero."""

    clients: Clients
    count: int
    raster: Raster
    tol: float
    floor: float
    budget: Budget
    kept: Floats
    effort: float = 1.0
    """Scales every allowance of work."""
    auxiliary: bool = False
    """True if the gap is not the user's, and so is not reported."""

    def close(self, value: float) -> float:
        """The largest difference from `value` that is no gap."""
        return self.tol * max(value, self.floor)

    def is_done(self, siting: Siting) -> bool:
        return siting.value - siting.bound <= self.close(siting.value) or self.budget.spent

    def report(self, stage: str, value: float, bound: float, steps: int = 0) -> None:
        gap = max(float(value) - float(bound), 0.0) / max(float(value), self.floor, 1e-300)
        self.budget.report(
            stage, steps, gap if bound > 0 and np.isfinite(value) and not self.auxiliary else None
        )
