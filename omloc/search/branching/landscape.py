"""What branch and bound needs to know of an objective."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from omloc.model.arrays import Bools, Floats, Ints
from omloc.model.boxes import cut
from omloc.model.problem import Problem
from omloc.model.spaces.globe import Globe
from omloc.model.spaces.space import Space
from omloc.search.branching.cells import Cells
from omloc.search.branching.globe_scene import GlobeScene
from omloc.search.branching.scene import Scene

_MOST_POINTS_TO_POLISH = 20_000
_SCENES: dict[type[Space], type[Scene]] = {Space: Scene, Globe: GlobeScene}


def scene_kind(problem: Problem) -> type[Scene]:
    return _SCENES[type(problem.space)]


def is_euclidean(problem: Problem) -> bool:
    return problem.space.affine and problem.norm.ratio == 2


@dataclass(frozen=True, eq=False)
class Minorants:
    """`floor` (B,) is a plain bound per box.

    `tight_at(chosen, places)` gives, for some boxes and a place in each, the vertex values (b, V) of a
    concave minorant that is good near the place, and an estimate (b,) of the objective there.
    """

    floor: Floats
    tight_at: Callable[[Ints, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Landscape(ABC):
    problem: Problem
    sheds_points: ClassVar[bool] = False
    """Small boxes need few of the points, so a pass over all of them is dear by comparison."""

    @abstractmethod
    def over(self, cells: Cells) -> Minorants: ...

    @property
    def geometry(self) -> type[Scene]:
        return scene_kind(self.problem)

    @property
    def size(self) -> int:
        """The points that each box still has to look at."""
        return self.problem.n

    @property
    def suits_newton(self) -> bool:
        """Its few passes replace the hundreds of a polish, which would take most of the time."""
        return self.sheds_points and not self.problem.objective.steps

    @property
    def repays_polish(self) -> bool:
        return self.suits_newton or not self.sheds_points or self.problem.n <= _MOST_POINTS_TO_POLISH

    def opening(self) -> "Landscape":
        """A cheaper landscape for the first sweep. Its boxes come back to this one once it is too coarse."""
        return self

    def guesses(self) -> Floats:
        """(k, d): good positions that boxes would find only late."""
        return np.zeros((0, self.problem.dimension))

    def narrowed(self, cells: Cells, slack: float) -> "Landscape":
        """A cheaper landscape that is valid on these boxes. It may err by a part of `slack`."""
        return self

    def aimed_at(self, threshold: float) -> "Landscape":
        """The same landscape, which may spare the work of raising a bound beyond `threshold`."""
        return self

    def too_coarse(self, cells: Cells) -> Bools:
        """The boxes that this landscape's own approximations keep from being settled."""
        return np.zeros(len(cells), dtype=bool)

    def widths(self, cells: Cells) -> Floats:
        """(B, d), in the unit of distances."""
        return self.geometry.widths(cells)

    def footprint(self, cells: Cells) -> tuple[Floats, Floats]:
        """Vertices (B, V, d) and slack (B, d) in coordinates, for limits that are mixed with the minorants.

        Each position in a box is within ±slack of a mixture of its vertices at which the minorants hold.
        """
        return self.geometry.footprint(cells)

    def halved(self, cells: Cells) -> Cells:
        axes = self.widths(cells).argmax(axis=1)
        places = None
        if self.problem.norm.ratio == 1 and self.problem.n:
            # Cutting at the points' own coordinates puts the kinks of l_1 on the boxes' faces.
            rows = np.arange(len(cells))
            middles, coordinates = cells.centres[rows, axes], self.problem.points[:1000].T[axes]
            nearest = coordinates[rows, np.abs(coordinates - middles[:, None]).argmin(axis=1)]
            places = np.where(np.abs(nearest - middles) < 0.999 * cells.halves[rows, axes], nearest, middles)
        return Cells(*cut(cells.lower, cells.upper, axes, places))
