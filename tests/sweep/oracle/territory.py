"""A region: which points are exactly in it, and which are within a distance of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np

from tests.sweep.oracle.formula import Formula
from tests.sweep.oracle.two_ways import exactly, is_exact


@dataclass(frozen=True)
class Condition:
    """`slack >= 0`, or `slack == 0`, which omloc is told as one `entry` of its `option`.

    Where random points never satisfy it, `onto` moves points (m, d) to ones that do, exactly.
    `core` is the middle of a shape that may be thinner than the spacing of floats.
    """

    option: str
    entry: object
    slack: Formula
    equality: bool = False
    onto: Callable | None = None
    core: tuple | None = None

    def holds(self, x):
        if self.onto and not is_exact(x):
            return np.ones(len(x), dtype=bool)
        return self.slack.at(x) == 0 if self.equality else self.slack.at(x) >= 0

    def holds_within(self, x, reach):
        """Whether some point within `reach` of x (d,) in each coordinate satisfies it."""
        side = self.slack.at(x[None])[0]
        if side == 0 or (side > 0 and not self.equality):
            return True
        near = around(x, reach, self.core)
        if self.onto and abs((moved := self.onto(x[None])) - x).max() <= reach:
            near = np.vstack([moved, near])
        return any(self.slack.at(point[None])[0] * side <= 0 for point in near)


def around(x, reach, core=None):
    """The corners and middles of a cube about x (d,), and its points nearest to `core`."""
    levels = [[value - reach, value + reach, value] for value in x]
    for level, middle in zip(levels, core or (), strict=False):
        level.append(min(max(middle, level[0]), level[1]))
    return exactly(list(product(*levels)))


@dataclass(frozen=True)
class Territory:
    """`bounds` is one [low, high] per coordinate, with None for an open end.

    The `planted` points are exactly in it. It is `empty` only where that is known.
    """

    bounds: list | None = None
    conditions: tuple[Condition, ...] = ()
    planted: tuple = ()
    empty: bool = False
    on_sphere: bool = False

    @property
    def options(self):
        options = {} if self.bounds is None else {"bounds": self.bounds}
        for condition in self.conditions:
            options.setdefault(condition.option, []).append(condition.entry)
        return options

    def ends(self, dimension):
        """Floats (2, d). On the sphere, east is beyond west."""
        if self.bounds is None:
            whole = [[-180, -90], [180, 90]] if self.on_sphere else [[-math.inf], [math.inf]]
            return np.broadcast_to(np.array(whole, dtype=float), (2, dimension))
        ends = np.array(self.bounds, dtype=float).T
        ends = np.where(np.isnan(ends), [[-math.inf], [math.inf]], ends)
        ends[1, 0] += 360 * (self.on_sphere and ends[0, 0] > ends[1, 0])
        return ends

    def in_bounds(self, x):
        """(m, d) -> (m,)."""
        inside = abs(x[:, 1]) <= 90 if self.on_sphere else np.ones(len(x), dtype=bool)
        for j, (low, high) in enumerate(self.bounds or ()):
            if self.on_sphere and j == 0:
                inside &= _between_meridians(x, low, high)
                continue
            if low is not None:
                inside &= x[:, j] >= low
            if high is not None:
                inside &= x[:, j] <= high
        return inside

    def holds(self, x):
        """(m, d) -> (m,). Floats must have come from `onto`."""
        inside = self.in_bounds(x)
        for condition in self.conditions:
            inside &= condition.holds(x)
        return inside

    def onto(self, x):
        for condition in self.conditions:
            x = condition.onto(x) if condition.onto else x
        return x

    def missed(self, x, reach):
        """What x (d,) fails: the bounds by anything, or a condition by more than `reach`. Else None."""
        if not self.in_bounds(x[None])[0]:
            return "the bounds"
        return next((str(c.entry) for c in self.conditions if not c.holds_within(x, reach)), None)


def _between_meridians(x, west, east):
    if is_exact(x):
        west, east = Fraction(west), Fraction(east)
    return ((x[:, 0] - west) % 360 <= east - west + 360 * (west > east)) | (abs(x[:, 1]) == 90)
