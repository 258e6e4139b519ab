"""The picture of a fit: deviations magnified on a polar chart, or for a sphere shown by colour."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from omloc.model.arrays import Floats, Ints
from omloc.writing.fits import form_report
from omloc.writing.fits.feature import Feature
from omloc.writing.plot.emphasis import BLUE, GREY, INK, ORANGE, RED
from omloc.writing.plot.figure import add_legend
from omloc.writing.wording import amount, counted, shortened

_MOST_PANELS = 12
_MOST_MARKERS = 200
_MOST_DOTS = 20_000
_SECTORS = 1440
_GREEN = "#2e9257"
_TURN = 2 * np.pi


def draw_fits(figure: Figure, features: Sequence[Feature]) -> None:
    worst = sorted(features, key=lambda feature: -feature.result.form_error)[:_MOST_PANELS]
    shown, first = [feature for feature in features if feature in worst], features[0]
    # On a polar chart a short arc is a sliver, so it is also shown unrolled.
    unrolled = first.group is None and first.result.shape == "circle" and np.ptp(_trace(first)[0]) < _TURN / 3
    columns = 2 if unrolled else min(math.ceil(math.sqrt(len(shown))) + (len(shown) == 3), 4)
    rows = math.ceil(len(shown) / columns)
    for place, feature in enumerate(shown):
        panel = figure.add_subplot(rows, columns, place + 1, projection="polar")
        (_polar_chart if feature.result.shape == "circle" else _sphere_map)(panel, feature)
        if feature.group is not None:
            panel.set_title(f"{shortened(feature.group or '(empty)')}\n{_figures(feature)}", fontsize=9)
    if unrolled:
        _unrolled_chart(figure.add_subplot(1, 2, 2), first)
    side = 6.4 if rows * columns == 1 else 4.6
    figure.set_size_inches(max(side * columns, 7.0), side * rows + 1.1)
    figure.suptitle(_heading(features, len(shown)), fontsize=10)
    add_legend(figure, wide=rows * columns > 1)


def _figures(feature: Feature) -> str:
    result = feature.result
    error, diameter = amount(result.form_error, 4), form_report.length(result, result.diameter)
    text = f"{form_report.form_name(result).lower()} {form_report.with_unit(result, error)}"
    text += f", diameter {form_report.with_unit(result, diameter)}"
    return text if result.status == "optimal" else f"{text} ({result.status})"


def _heading(features: Sequence[Feature], shown: int) -> str:
    first = features[0]
    name = form_report.fit_name(first.result)
    if first.group is None:
        return f"{name}: {_figures(first)}\ncentre {form_report.centre(first)}"
    which = f"; the {shown} with the largest form error" if shown < len(features) else ""
    return f"{name.removesuffix(first.result.shape)}fits of {counted(len(features), 'group')}{which}"


def _counted_rows(feature: Feature) -> Ints:
    weights = feature.demand.weights
    return np.arange(feature.result.n) if weights is None else np.flatnonzero(weights)


def _limits(feature: Feature) -> tuple[float, float, float]:
    """The least and the largest deviation, and the span that the scale shows."""
    deviations = feature.deviations[_counted_rows(feature)]
    low, high = float(deviations.min()), float(deviations.max())
    # The noise of rounding is not magnified into a shape.
    return low, high, max(high - low, 1e-9 * feature.result.radius)


def _trace(feature: Feature) -> tuple[Floats, Floats]:
    """Rising angles that start after the widest gap, and their deviations or each sector's extremes."""
    rows = _counted_rows(feature)
    angles, deviations = feature.angles[rows], feature.deviations[rows]
    order = np.argsort(angles)
    angles, deviations = angles[order], deviations[order]
    start = int(np.diff(angles, prepend=angles[-1] - _TURN).argmax())
    angles, deviations = np.append(angles[start:], angles[:start] + _TURN), np.roll(deviations, -start)
    if len(angles) <= 2 * _SECTORS:
        return angles, deviations
    firsts = np.unique(np.searchsorted(angles, np.linspace(angles[0], angles[-1], _SECTORS, endpoint=False)))
    ends = [extreme.reduceat(deviations, firsts) for extreme in (np.minimum, np.maximum)]
    return np.repeat(angles[firsts], 2), np.transpose(ends).ravel()


def _curve(angles: Floats, deviations: Floats) -> tuple[Floats, Floats]:
    """Through the points, with the deviation and not the chord interpolated; broken where none were taken."""
    steps = np.diff(angles, append=angles[0] + _TURN)
    usual = float(np.median(steps[steps > 0]))
    widest = min(max(4 * usual, _TURN / 8), 0.45 * _TURN)
    pieces = np.ceil(steps / _TURN * 360).clip(1).astype(int)
    starts = np.repeat(np.arange(len(angles)), pieces)
    shares = np.concatenate([np.arange(count) / count for count in pieces])
    rises = np.where(steps > widest, np.nan, np.roll(deviations, -1) - deviations)
    values = deviations[starts] + np.where(shares > 0, shares * rises[starts], 0.0)
    closing = np.nan if steps[-1] > widest else deviations[0]
    return np.append(angles[starts] + shares * steps[starts], angles[0] + _TURN), np.append(values, closing)


def _draw_form(panel: Any, feature: Feature, sweep: Floats, scale: float = 1.0) -> None:
    """The trace, the reference circles over the angles of `sweep`, and the points that decide."""
    (angles, deviations), (low, high, _) = _trace(feature), _limits(feature)
    along, values = _curve(angles, deviations)
    width = 1.3 if len(angles) <= _MOST_MARKERS else 0.5
    panel.plot(scale * along, values, color=BLUE, lw=width, label="measured")
    if len(angles) <= _MOST_MARKERS:
        panel.plot(scale * angles, deviations, "o", color=BLUE, ms=2.5)
    panel.plot(sweep, np.zeros(len(sweep)), color=_GREEN, lw=1.1, label="fitted circle")
    for level in (low, high):
        panel.plot(sweep, np.full(len(sweep), level), "--", color=RED, lw=1, label="inner and outer circle")
    rows = _deciding(feature)
    places = (feature.angles[rows] - angles[0] + 1e-9) % _TURN + angles[0]
    _mark(panel, feature, rows, scale * places, feature.deviations[rows])


def _deciding(feature: Feature) -> Ints:
    return np.unique([*feature.result.outer_points, *feature.result.inner_points]) - 1


def _mark(panel: Any, feature: Feature, rows: Ints, xs: Floats, ys: Floats) -> None:
    panel.plot(xs, ys, "o", mfc="none", mec=ORANGE, mew=1.6, ms=9, label="deciding points", clip_on=False)
    for row, x, y in zip(rows, xs, ys, strict=True) if len(rows) <= 8 else ():
        name = shortened(feature.name(int(row)), 16)
        panel.annotate(name, (x, y), (6, 6), textcoords="offset points", fontsize=8, color=INK)


def _in_unit(feature: Feature) -> str:
    return f" in {shortened(feature.result.unit)}" if feature.result.unit else ""


def _polar_chart(panel: Any, feature: Feature) -> None:
    (low, _, span), result = _limits(feature), feature.result
    _draw_form(panel, feature, np.linspace(0, _TURN, 361))
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low - 0.05 * span, low + 1.05 * span)
    panel.set_ylim(ticks[0], ticks[-1])
    panel.set_rorigin(ticks[0] - 0.8 * (ticks[-1] - ticks[0]))
    panel.set_yticks(
        ticks, [f"{tick:+.3g}" if abs(tick) > 1e-6 * span else "0" for tick in ticks], fontsize=7
    )
    panel.set_rlabel_position(100)
    panel.set_thetagrids(range(0, 360, 30))
    panel.grid(color=GREY, lw=0.4, alpha=0.6)
    step = form_report.with_unit(result, amount(ticks[1] - ticks[0], 3))
    panel.text(0.5, 0.5, f"1 division =\n{step}", transform=panel.transAxes, ha="center", va="center")
    if result.normal is not None:
        normal = ", ".join(f"{round(part, 3) + 0.0:g}" for part in result.normal)
        panel.set_xlabel(f"seen from ({normal}), 0° towards {shortened(feature.axes[feature.zero_axis])}")


def _unrolled_chart(panel: Any, feature: Feature) -> None:
    ends = np.degrees(_trace(feature)[0][[0, -1]])
    sweep = ends + np.array([-0.04, 0.04]) * np.ptp(ends)
    _draw_form(panel, feature, sweep, 180 / np.pi)
    panel.set_xlim(*sweep)
    panel.set_xlabel("angle about the centre, in degrees")
    panel.set_ylabel(f"deviation{_in_unit(feature)}")
    panel.grid(color=GREY, lw=0.4, alpha=0.6)


def _sphere_map(panel: Any, feature: Feature) -> None:
    """Lambert's equal-area map about the axis that the points face."""
    rows, (low, high, span) = _counted_rows(feature), _limits(feature)
    spokes = (feature.points - feature.result.center) / feature.result.radius
    facing = spokes[rows].mean(axis=0)
    pole = int(np.abs(facing).argmax()) if np.abs(facing).max() > 0.2 else 2
    sign = -1 if facing[pole] < -0.2 else 1
    first, second = spokes[:, (pole + 1) % 3], sign * spokes[:, (pole + 2) % 3]
    angles = np.arctan2(second, first)
    reaches = 2 * np.sin(np.arctan2(np.hypot(first, second), sign * spokes[:, pole]) / 2)
    if len(rows) > _MOST_DOTS:
        rows = np.union1d(
            np.random.default_rng(0).choice(rows, _MOST_DOTS, replace=False), _deciding(feature)
        )
    dots = panel.scatter(
        angles[rows],
        reaches[rows],
        c=feature.deviations[rows],
        s=min(max(30_000 / len(rows), 5), 70),
        cmap="Spectral_r",
        norm=Normalize(min(low, (low + high - span) / 2), max(high, (low + high + span) / 2)),
        edgecolors=GREY,
        linewidths=0.4 * (len(rows) <= 1000),
        rasterized=len(rows) > 2000,
        zorder=2,
    )
    deciding = _deciding(feature)
    _mark(panel, feature, deciding, angles[deciding], reaches[deciding])
    widest = float(np.degrees(2 * np.arcsin(min(reaches[rows].max() / 2, 1))))
    ticks = [
        t for t in MaxNLocator(6, steps=[1, 1.5, 3, 10]).tick_values(0, widest) if 0 < t <= widest * 1.02
    ]
    panel.set_yticks(2 * np.sin(np.radians(ticks) / 2), [f"{tick:g}°" for tick in ticks], fontsize=7)
    panel.set_ylim(0, 1.06 * reaches[rows].max())
    panel.set_thetagrids(range(0, 360, 30))
    panel.grid(color=GREY, lw=0.4, alpha=0.6)
    names = [shortened(feature.axes[axis % 3]) for axis in (pole, pole + 1)]
    panel.set_xlabel(
        f"seen from {'+-'[sign < 0]}{names[0]}, 0° towards {names[1]}; rings: angle from the pole"
    )
    panel.figure.colorbar(dots, ax=panel, shrink=0.7, pad=0.06, label=f"deviation{_in_unit(feature)}")
