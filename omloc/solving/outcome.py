"""What a stage returns, and how it adds to what was known. All of it is in the inner coordinates."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.result import TreeReport
from omloc.search.finding import Finding

if TYPE_CHECKING:
    from omloc.relaxation.plan import Solved


@dataclass(frozen=True, eq=False)
class Outcome:
    """`point` is feasible and `value` its objective. `bound` is inf if the region is proved empty."""

    point: Floats | None = None
    value: float = np.inf
    bound: float = -np.inf
    ties: tuple[Floats, ...] = ()
    """Other points that may be as good."""
    finding: Finding | None = None
    search_seconds: float = 0.0
    solved: "Solved | None" = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    lower_bounds: tuple[float, ...] = ()
    tree: TreeReport | None = None

    @property
    def bounds(self) -> tuple[float, ...]:
        """Every stage's, so that the audit can set one aside."""
        return self.bound, *self.lower_bounds

    def then(self, later: "Outcome") -> "Outcome":
        """The better point and the higher bound, with the reports of both."""
        relaxations = [each.solved for each in (later, self) if each.solved is not None]
        return replace(
            later if later.value <= self.value else self,
            bound=max(self.bound, later.bound),
            lower_bounds=tuple({*self.bounds, *later.bounds}),
            ties=self.ties + later.ties,
            finding=later.finding or self.finding,
            search_seconds=self.search_seconds + later.search_seconds,
            solved=max(relaxations, key=lambda solved: solved.bound, default=None),
            tree=later.tree or self.tree,
            notes=self.notes + later.notes,
            warnings=self.warnings + later.warnings,
        )
