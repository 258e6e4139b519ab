"""A result beside the points that it was found for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.catalogue import SPACES, build_problem, space_kind
from omloc.model.demand import Demand
from omloc.model.problem import Problem
from omloc.model.result import Result
from omloc.model.settings import Settings
from omloc.model.spaces.space import Space

_SPREAD_SAMPLE = 1000


@dataclass(frozen=True, eq=False)
class Answer:
    """`group` is None unless the points were grouped."""

    result: Result
    demand: Demand | None
    settings: Settings
    group: str | None = None

    @cached_property
    def problem(self) -> Problem:
        return build_problem(self.demand, self.settings)[0]

    @cached_property
    def distances(self) -> Floats:
        """(n,), from the facility, unweighted. There must be a location."""
        return self.problem.distances(np.array(self.result.location))

    @property
    def space(self) -> Space:
        return space_kind(self.result.metric, self.settings.units)()

    @property
    def latitude_axis(self) -> int | None:
        """As the space has it, else as the file does."""
        return self.space.latitude_axis or (self.demand.latitude_axis if self.demand else None)

    @property
    def weighted(self) -> bool:
        return self.demand is not None and self.demand.weights is not None

    @property
    def axes(self) -> tuple[str, ...]:
        """The coordinates' column names, where the file has some."""
        result = self.result
        if axes := SPACES[result.metric].axes:
            return axes
        if result.columns and not any(name.startswith("column ") for name in result.columns.coordinates):
            return result.columns.coordinates
        if result.n == 0:
            return tuple(f"x{j + 1}" for j in range(result.dimension))  # As the functions name them.
        return default_axes(result.dimension)

    @cached_property
    def spread(self) -> float:
        """The size of the data, which sets how many digits of a position matter; 0 for a single point."""
        if self.demand is None:
            return max((high - low for low, high in self.result.box or ()), default=0.0)
        sample = self.demand.points[:: -(-len(self.demand.points) // _SPREAD_SAMPLE)]
        # The middle of the offsets, so that one far point does not cost the others their digits.
        offsets = np.sort(np.abs(sample - np.sort(sample, axis=0)[len(sample) // 2]).max(axis=1))
        offsets = offsets[offsets > 0]
        spread = float(offsets[(len(offsets) - 1) // 2]) if offsets.size else 0.0
        return min(spread, self.space.coarsest)

    def name(self, point: int) -> str:
        """The point's name, else its 1-based number."""
        names = self.demand.names if self.demand else None
        return (names[point] if names else "") or str(point + 1)


def default_axes(dimension: int) -> tuple[str, ...]:
    return tuple("xyz"[:dimension]) if dimension <= 3 else tuple(f"x{j + 1}" for j in range(dimension))
