"""Drawing one panel: a plane through the facility, or a line."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from omloc.model.arrays import Floats
from omloc.model.expressions.tape import Tape
from omloc.model.problem import Problem
from omloc.model.result import Position
from omloc.writing.answer import Answer
from omloc.writing.plot.contours import allowed_over, distance_over, objective_over, sample_factor, searched
from omloc.writing.plot.emphasis import (
    GREY,
    INK,
    ORANGE,
    RED,
    Kind,
    circles,
    deciding_points,
    point_kinds,
)
from omloc.writing.plot.levels import draw_levels
from omloc.writing.plot.map_layers import draw_fences
from omloc.writing.plot.name_places import MOVABLE
from omloc.writing.plot.view import View
from omloc.writing.wording import shortened

MOST_MARKERS = 5000
MOST_NAMES = 25
_DENSITY_CELLS = 220
GROUP_COLOURS = ("#2a6fb0", "#e08214", "#2e9257", "#8a56b3", "#c81e3a", "#8c613c", "#d467ad", "#17a2b0")
_NAME_STYLE: dict = {"fontsize": 7, "color": INK, "rotation": 60, "rotation_mode": "anchor", "clip_on": True}


def draw_plane(panel: Axes, answer: Answer, view: View, smooth: Problem | None) -> None:
    """`smooth` is the problem whose contours are drawn."""
    problem = answer.problem
    if smooth is not None:
        draw_levels(panel, answer, smooth, view)
    draw_region(panel, searched(answer), view)
    if problem.n:
        shown = view.project(problem.points)
        for kind in point_kinds(answer):
            draw_cloud(panel, shown, problem.weights, kind, view)
        _deciders(panel, answer, shown, view)
    _circles(panel, answer, view)
    _facilities(panel, view.project(_optima(answer)), RED, "facility")


def draw_groups(panel: Axes, answers: Sequence[Answer], view: View) -> None:
    draw_region(panel, answers[0].problem, view)
    rows = [i % len(GROUP_COLOURS) for i in range(len(answers))]
    shown, weights = stacked(view, answers, rows)
    colours = np.repeat(rows, [answer.problem.n for answer in answers])
    # Beyond the palette, colours repeat; a few artists then draw any number of groups quickly.
    for i, colour in enumerate(GROUP_COLOURS[: len(answers)]):
        alike = answers[i :: len(GROUP_COLOURS)]
        draw_cloud(panel, shown, weights, Kind("", colours == i, colour), view)
        _facilities(panel, flattened(view, [x for answer in alike for x in _optima(answer)], i), colour, "")
    for i, answer in enumerate(answers if len(answers) <= 2 * MOST_NAMES else ()):
        for place in flattened(view, _optima(answer)[:1], i % len(GROUP_COLOURS)):
            draw_name(panel, answer.group or "(empty)", place, bold=True)
    panel.scatter([], [], s=25, color=GREY, label="demand points, coloured by group")
    draw_point_names(panel, answers, rows, view)
    _facilities(panel, np.empty((0, 2)), GREY, "each group's facility")


def draw_point_names(panel: Axes, answers: Sequence[Answer], rows: Sequence[int], view: View) -> None:
    """Of every group's points, if they are few enough to read."""
    if sum(each.result.n for each in answers) > MOST_NAMES:
        return
    for answer, row in zip(answers, rows, strict=True):
        places = flattened(view, answer.problem.points, row)
        for i in _named(answer):
            draw_name(panel, answer.name(i), places[i], bold=False)


def draw_line(panel: Axes, answer: Answer, view: View, smooth: Problem | None) -> None:
    """The objective as a curve, over the points."""
    problem = answer.problem
    (ticks,), positions = view.grid(600)
    foot = panel.get_xaxis_transform()
    if smooth is not None:
        values = objective_over(smooth, positions) * sample_factor(answer, smooth)
        if np.isfinite(values).any():
            low, high = np.nanquantile(values, [0, 0.8])
            values[values > low + 4 * (high - low)] = np.nan  # A pole would flatten the rest.
        label = "objective" if smooth is problem else "objective, from a sample"
        panel.plot(ticks, values, color=INK, linewidth=1.2, label=label)
        panel.margins(y=0.15)
    outside = ~allowed_over(searched(answer), positions)
    if outside.any():
        style = {"color": GREY, "alpha": 0.3, "linewidth": 0, "label": "outside the region"}
        panel.fill_between(ticks, 0, 1, where=outside, transform=foot, **style)  # type: ignore[arg-type]
    for kind in point_kinds(answer) if problem.n else ():
        rows = np.flatnonzero(kind.members)[:: -(-problem.n // MOST_MARKERS)]
        sizes = _sizes(problem.weights[rows], problem.weights)
        heights = np.full(len(rows), 0.04)
        panel.scatter(
            problem.points[rows, 0], heights, sizes, kind.colour, alpha=0.7, transform=foot, label=kind.label
        )
    for i in _named(answer):
        panel.text(problem.points[i, 0], 0.08, shortened(answer.name(i), 24), transform=foot, **_NAME_STYLE)
    _facilities(panel, np.array([(x[0], answer.result.objective) for x in _optima(answer)]), RED, "facility")
    panel.set_ylabel("objective")


def draw_site(panel: Axes, view: View, site: Position) -> None:
    place = view.project([site])[0]
    if len(place) == 1:
        panel.axvline(place[0], color=INK, linestyle=":", label="existing site")
    else:
        panel.scatter(
            place[0],
            place[1],
            s=90,
            marker="X",
            color=INK,
            edgecolors="white",
            zorder=6,
            label="existing site",
        )


def draw_region(panel: Axes, problem: Problem, view: View) -> None:
    if problem.region.is_everywhere or len(view.axes) == 1:
        return
    ticks, positions = view.grid(_fine(problem))
    outside = ~allowed_over(problem, positions)
    if outside.any():
        panel.contourf(*ticks, outside, levels=[0.5, 1.5], colors=[GREY], alpha=0.3, zorder=1)
        panel.fill([], [], color=GREY, alpha=0.3, linewidth=0, label="outside the region")
    draw_fences(panel, problem.region.fences, view)
    for constraint in problem.region.constraints:
        values = Tape([constraint.expression])(positions)[..., 0] if constraint.equality else np.zeros(1)
        if values.min() < 0 < values.max():
            panel.contour(*ticks, values, levels=[0], colors=[INK], linewidths=1.2, zorder=2)
            panel.plot([], [], color=INK, linewidth=1.2, label="equality constraint")


def _fine(problem: Problem) -> int:
    """The side of a grid on which curves look smooth, within a bounded memory."""
    return min(500, int(np.sqrt(4e6 / problem.dimension)))


def _optima(answer: Answer) -> list[Position]:
    result = answer.result
    return list(result.minimisers or ([result.location] if result.location else []))


def flattened(view: View, points: Floats | Sequence[Position], row: int) -> Floats:
    """(n, 2): groups on a line are stacked in rows."""
    shown = view.project(points)
    return shown if len(view.axes) == 2 else np.column_stack([shown, np.full(len(shown), row)])


def stacked(view: View, answers: Sequence[Answer], rows: Sequence[int]) -> tuple[Floats, Floats]:
    """The places (n, 2) and weights (n,) of all groups' points."""
    shown = [flattened(view, answer.problem.points, row) for answer, row in zip(answers, rows, strict=True)]
    return np.vstack(shown), np.concatenate([answer.problem.weights for answer in answers])


def _sizes(weights: Floats, of_all: Floats) -> Floats:
    """Areas that grow in step with the weight."""
    usual, heaviest = float(np.clip(2500 / len(of_all), 5, 30)), of_all.max()
    if weights.size and weights.min() == heaviest:
        return np.full(len(weights), usual)
    return usual * 0.25 + weights / heaviest * max(6 * usual, 70)


def draw_cloud(panel: Axes, shown: Floats, weights: Floats, kind: Kind, view: View) -> None:
    """Markers for a few points, and the density of weight for many."""
    if not kind.members.any():
        return
    points, masses = shown[kind.members], weights[kind.members]
    if len(shown) <= MOST_MARKERS or len(points) <= MOST_MARKERS // 50 or len(view.axes) == 1:
        step = -(-len(points) // MOST_MARKERS)
        x, y = points[::step].T
        sizes = _sizes(masses[::step], weights)
        panel.scatter(x, y, sizes, kind.colour, alpha=0.75, linewidths=0, zorder=3)
    else:
        sides = (view.upper - view.lower) * [1, view.stretch]
        shape = np.ceil(_DENSITY_CELLS * sides / sides.max()).astype(int)
        cells = ((points - view.lower) / (view.upper - view.lower) * shape).astype(int)
        column, row = np.clip(cells, 0, shape - 1).T
        density = np.bincount(row * shape[0] + column, masses, shape.prod())
        dense = np.quantile(density[density > 0], 0.98) if density.any() else 1.0
        image = np.empty((len(density), 4))
        image[:, :3] = to_rgb(kind.colour)
        image[:, 3] = (density > 0) * (0.35 + 0.5 * np.sqrt(np.minimum(density / dense, 1)))
        extent = (view.lower[0], view.upper[0], view.lower[1], view.upper[1])
        panel.imshow(image.reshape(shape[1], shape[0], 4), origin="lower", extent=extent, zorder=1.5)
    panel.scatter([], [], 25, kind.colour, linewidths=0, label=kind.label)


def _named(answer: Answer) -> Sequence[int]:
    if answer.demand is None or answer.demand.names is None:
        return ()
    return range(answer.problem.n) if answer.problem.n <= MOST_NAMES else deciding_points(answer).tolist()


def _deciders(panel: Axes, answer: Answer, shown: Floats, view: View) -> None:
    ends = shown[deciding_points(answer)]
    if len(ends):
        style: dict = {"facecolors": "none", "edgecolors": ORANGE, "linewidths": 1.6, "zorder": 4}
        panel.scatter(ends[:, 0], ends[:, 1], s=150, label="points that decide", **style)
    for end in ends if view.straight else ():
        panel.plot(*np.transpose([view.project(view.anchor)[0], end]), color=ORANGE, linewidth=0.7, zorder=2)
    for i in _named(answer):
        draw_name(panel, answer.name(i), shown[i], bold=False)


def _circles(panel: Axes, answer: Answer, view: View) -> None:
    label, radii = circles(answer)
    if not radii or radii[-1] <= 0:
        return
    ticks, positions = view.grid(_fine(answer.problem))
    distances = distance_over(answer, positions)
    if label == "annulus" and len(radii) == 2:
        panel.contourf(*ticks, distances, levels=radii, colors=[ORANGE], alpha=0.1, zorder=1)
    if visible := [radius for radius in radii if distances.min() < radius < distances.max()]:
        panel.contour(*ticks, distances, levels=visible, colors=[ORANGE], linewidths=1.3, zorder=3)
        panel.plot([], [], color=ORANGE, linewidth=1.3, label=label)


def _facilities(panel: Axes, places: Floats, colour: str, label: str) -> None:
    if len(places) or colour == GREY:  # Grey stands for all groups, in the legend alone.
        x, y = places.reshape(-1, 2).T
        panel.scatter(
            x, y, 260, colour, marker="*", edgecolors="white", linewidths=0.8, zorder=7, label=label
        )


def draw_name(panel: Axes, text: str, place: Floats, bold: bool) -> None:
    panel.annotate(
        shortened(text, 24),
        (place[0], place[1]),
        xytext=(0, 0),
        label=MOVABLE,
        textcoords="offset points",
        fontsize=9 if bold else 7.5,
        fontweight="bold" if bold else "normal",
        color=INK,
        zorder=2.5 + 3 * bold,
        in_layout=False,
        bbox={"facecolor": "white", "alpha": 0.6, "linewidth": 0, "pad": 0.5},
    )
