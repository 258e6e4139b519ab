"""What makes a panel a map: land and water, borders, the outlines of fences, and a scale."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.path import Path

from omloc.model.arrays import Floats
from omloc.model.regions.fence import Fence
from omloc.model.spaces.space import Space
from omloc.writing.plot import world
from omloc.writing.plot.emphasis import INK
from omloc.writing.plot.view import View

_WATER, _LAND, _COAST, _BORDER, _FENCE = "#cbe2f3", "#fdfcf8", "#7f9ab0", "#b0a8a0", "#565d66"
_MAINLAND = 1, 5
_NARROWEST = 0.25
"""In degrees. In a smaller view, a coast that is a kilometre off would mislead."""
_STEPS_ACROSS = 3000
_ABOVE_TINTS = 0.6


def draw_map(panel: Axes, view: View, space: Space) -> None:
    panel.xaxis.set_major_formatter(lambda x, _: _degrees(math.remainder(x, 360), "W", "E"))
    panel.yaxis.set_major_formatter(lambda y, _: _degrees(y, "S", "N"))
    panel.locator_params(axis="x", nbins=7, steps=[1, 2, 3, 5, 6, 10])
    draw_world(panel, view)
    draw_scale(panel, view, space)


def _degrees(angle: float, negative: str, positive: str) -> str:
    size = round(abs(angle), 8)
    return f"{size:.10g}°{'' if size in (0, 180) else negative if angle < 0 else positive}"


def draw_world(panel: Axes, view: View) -> None:
    if (folder := world.data_folder()) is None or (view.upper - view.lower).max() < _NARROWEST:
        return
    areas = sorted(world.shapes(folder, "gshhs", view.lower, view.upper), key=lambda shape: shape[0] % 5)
    colours = [_LAND if level % 2 else _WATER for level, _ in areas]
    # Whatever lies outside the view is pressed onto its rim, which keeps vector files small.
    rings = [_within(ring, view) for _, ring in areas]
    panel.set_facecolor(_WATER)
    panel.add_collection(PolyCollection(rings, facecolors=colours, linewidths=0, zorder=0), autolim=False)
    # A tint on the water would pass for the grey of what is outside the region.
    if land := [Path(ring) for ring, (level, _) in zip(rings, areas, strict=True) if level in _MAINLAND]:
        for tint in (image for image in panel.images if image.zorder < _ABOVE_TINTS):
            tint.set_clip_path(Path.make_compound_path(*land), panel.transData)
    _lines(panel, [part for ring in rings for part in _without_seams(ring)], _COAST, 0.5, _ABOVE_TINTS)
    borders = [_within(line, view) for _, line in world.shapes(folder, "countries", view.lower, view.upper)]
    _lines(panel, borders, _BORDER, 0.6, _ABOVE_TINTS)


def _within(line: Floats, view: View) -> Floats:
    """The line without what is out of sight, or finer than the picture."""
    size = view.upper - view.lower
    side = np.sign(line - np.clip(line, view.lower, view.upper))
    cells = np.where(side.any(axis=1, keepdims=True), side / 2, (line - view.lower) // (size / _STEPS_ACROSS))
    changes = (cells[1:] != cells[:-1]).any(axis=1)
    return line[np.append(True, changes) | np.append(changes, True)]


def _without_seams(ring: Floats) -> list[Floats]:
    """The data cuts land along the date line, and Antarctica along Greenwich and the pole too."""
    x, y = ring.T
    on_cut = (x % 360 == 180) | ((x % 360 == 0) & (y < -60)) | (y == -90)
    return np.split(ring, 1 + np.flatnonzero(on_cut[1:] & on_cut[:-1]))


def _lines(panel: Axes, lines: Sequence[Floats], colour: str, width: float, height: float) -> None:
    panel.add_collection(LineCollection(lines, colors=colour, linewidths=width, zorder=height), autolim=False)


def draw_fences(panel: Axes, fences: Sequence[Fence], view: View) -> None:
    lines = [line[:, list(view.axes)] for fence in fences for line in fence.outline()]
    _lines(panel, [_within(copy, view) for line in lines for copy in view.copies(line)], _FENCE, 0.8, 1.2)


def draw_scale(panel: Axes, view: View, space: Space) -> None:
    """True along the middle parallel, where the map is true in every direction."""
    middle, size = (view.lower + view.upper) / 2, view.upper - view.lower
    step = 1e-3 * size[0]
    per_degree = float(space.distances(space.embedded(middle[None] + [step, 0]), middle)[0]) / step
    if not (most := per_degree * size[0] / 5) > 0:
        return
    decade = 10 ** np.floor(np.log10(most))
    length = max(factor * decade for factor in (1, 2, 5) if factor * decade <= most * (1 + 1e-9))
    ends = 0.03 + np.array([0, 0, 1, 1]) * length / per_degree / size[0]
    style: dict = {"color": INK, "transform": panel.transAxes, "zorder": 6}
    panel.plot(ends, [0.042, 0.03, 0.03, 0.042], linewidth=1.1, solid_joinstyle="miter", **style)
    where = f" at {abs(middle[1]):.0f}°{'NS'[int(middle[1] < 0)]}" if size[1] > 15 else ""
    text = f"{length:,.10g}{space.unit}" + (" at the equator" if where[4:6] == "0°" else where)
    panel.text(ends[0] + 0.008, 0.048, text, fontsize=7.5, in_layout=False, **style)
