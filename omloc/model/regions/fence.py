"""A limit on a region that is no polynomial: polygons, or a circle on the globe."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from omloc.model.arrays import Bools, Floats
from omloc.model.frame import Frame

if TYPE_CHECKING:
    from omloc.model.regions.region import Constraint


class Fence(ABC):
    """A closed set of allowed positions. On the globe, longitudes may be those of any turn."""

    keeps_in: bool
    """It names where to stay, as opposed to what to avoid, so it bounds the search."""

    @property
    @abstractmethod
    def text(self) -> str:
        """How the report speaks of it."""

    @property
    @abstractmethod
    def why_no_relaxation(self) -> str: ...

    @abstractmethod
    def contains(self, points: Floats) -> Bools:
        """(m, d) -> (m,), for the engines: true up to a few roundings beyond the border."""

    @abstractmethod
    def admits(self, points: Floats) -> Bools:
        """(m, d) -> (m,), for the audit: whether each, as it would be reported, is allowed."""

    @abstractmethod
    def may_meet(self, lower: Floats, upper: Floats) -> Bools:
        """Finite boxes (B, d) -> (B,): false only for those without an allowed position."""

    @abstractmethod
    def half_planes(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Normals (B, C, d) and offsets (B, C), in spite of rounding: normal . (x - centre) <= offset
        for each allowed x of a box. A zero normal with a positive offset says nothing.
        """

    @abstractmethod
    def nearest(self, x: Floats) -> Floats:
        """For a position outside, the nearest on the border. Their difference serves as its normal."""

    @abstractmethod
    def outline(self) -> list[Floats]:
        """The border as lines (m, 2), for pictures. On the globe each place on it comes once, in any turn."""

    @abstractmethod
    def narrowed(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """If it `keeps_in`: a box around the allowed part of this one. If there is none, maybe reversed."""

    def footholds(self, x: Floats) -> Floats:
        """(m, d): positions around x for the audit to try, where the allowed set is too thin to hit."""
        return np.zeros((0, len(x)))

    def inward(self, frame: Frame) -> "Fence":
        """In the frame's coordinates. A curved space is never moved, so its fences need not override this."""
        return self

    @property
    def sides(self) -> "tuple[Constraint, ...]":
        """The same set as polynomial constraints, if it has that form. Engines then see only these."""
        return ()
