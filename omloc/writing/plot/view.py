"""The rectangle that a panel shows, and the way between it and the problem's space."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.result import Position
from omloc.writing.answer import Answer

_MARGIN = 0.07
_FLATTEST = 0.45
_FARTHEST_BOUND = 3
"""A bound further than this many widths from the points is left out of the picture."""


@dataclass(frozen=True, eq=False)
class View:
    """Shows the coordinates `axes` between `lower` and `upper`; other coordinates are those of `anchor`.

    On the sphere, longitudes are shifted by whole turns into [west, west + 360).
    """

    axes: tuple[int, ...]
    lower: Floats
    upper: Floats
    anchor: Floats
    west: float | None = None

    @property
    def stretch(self) -> float:
        """How much longer a unit of the second axis is than one of the first."""
        middle = 0.0 if self.west is None else (self.lower[1] + self.upper[1]) / 2
        return 1 / max(float(np.cos(np.radians(middle))), 0.2)

    def project(self, points: Floats | Sequence[Position]) -> Floats:
        """(n, d) -> (n, len(axes))."""
        shown = np.asarray(points, dtype=float).reshape(-1, len(self.anchor))[:, list(self.axes)]
        if self.west is not None:
            shown[:, 0] = self.west + (shown[:, 0] - self.west) % 360
        return shown

    def grid(self, size: int) -> tuple[list[Floats], Floats]:
        """The ticks along each axis, and the positions: (size, d), or (size, size, d) with rows going up."""
        ticks = [np.linspace(low, high, size) for low, high in zip(self.lower, self.upper, strict=True)]
        mesh = np.meshgrid(*ticks)
        positions = np.tile(self.anchor, (*mesh[0].shape, 1))
        for axis, values in zip(self.axes, mesh, strict=True):
            positions[..., axis] = values
        return ticks, positions

    def padded(self, reach: float) -> "View":
        scale = np.array([1.0, self.stretch])[: len(self.axes)]
        centre, half = (self.lower + self.upper) / 2, (self.upper - self.lower) / 2 * scale
        longest = max(float(half.max()), 1e-12 * float(np.abs(centre).max())) if half.any() else 1.0
        half = np.maximum(half, longest * (1.0 if self.west is not None and reach else _FLATTEST))
        half = (half + 2 * _MARGIN * longest) / scale
        if self.west is None:
            return replace(self, lower=centre - half, upper=centre + half)
        half[0] = min(half[0], 180)
        lower, upper = np.maximum(centre - half, [-np.inf, -90]), np.minimum(centre + half, [np.inf, 90])
        return replace(self, lower=lower, upper=upper)


def view_of(answers: Sequence[Answer], axes: tuple[int, ...], site: Position | None, reach: float) -> View:
    """Holds the points, the facilities, nearby bounds, and a planar ball of radius `reach`."""
    first = answers[0]
    marks = [x for answer in answers for x in (answer.result.location, *answer.result.minimisers) if x]
    marks += [site] if site else []
    clouds = [answer.problem.points for answer in answers if answer.problem.n]
    clouds += [np.array(marks)] if marks else []
    if first.demand is None and first.result.box:
        clouds.append(np.transpose(first.result.box))
    clouds = clouds or [np.zeros((1, first.result.dimension))]
    anchor = np.array(marks[0]) if marks else clouds[0].mean(axis=0)
    centre, region = anchor[list(axes)], first.problem.region
    view = View(axes, centre, centre, anchor, _western_edge(clouds) if first.space.period else None)
    shown = [view.project(cloud).T for cloud in clouds]
    lower = np.min([[column.min() for column in cloud] for cloud in shown], axis=0)
    upper = np.max([[column.max() for column in cloud] for cloud in shown], axis=0)
    if view.west is None:
        # The circle fitted to a short arc is far larger than the points.
        reach = reach if reach < 6 * first.spread else 0.0
        lower, upper = np.minimum(lower, centre - reach), np.maximum(upper, centre + reach)
        near = _FARTHEST_BOUND * (upper - lower).max()
        low, high = region.lower[list(axes)], region.upper[list(axes)]
        lower = np.where(low > lower - near, np.minimum(lower, low), lower)
        upper = np.where(high < upper + near, np.maximum(upper, high), upper)
    return replace(view, lower=lower, upper=upper).padded(reach)


def _western_edge(clouds: list[Floats]) -> float:
    """The map is cut in the widest gap between longitudes, so that neighbours stay together."""
    occupied = np.zeros(360, dtype=bool)
    for cloud in clouds:
        occupied[np.floor(cloud[:, 0] + 180).astype(int) % 360] = True
    degrees = np.flatnonzero(occupied) - 180
    gaps = np.diff(degrees, append=degrees[0] + 360)
    if gaps[-1] >= gaps.max() or gaps.max() < 30:
        return float(degrees[0] - (gaps[-1] - 1) / 2) if gaps[-1] >= 30 else -180.0
    widest = int(gaps.argmax())
    return float(degrees[widest] + (gaps[widest] + 1) / 2)
