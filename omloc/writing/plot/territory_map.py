"""The picture of several facilities: their territories, and what each further one saves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from omloc.model.arrays import Floats, Ints
from omloc.model.named_problems import PROBLEMS
from omloc.model.network import served
from omloc.model.result import Evaluation
from omloc.writing import plain_report
from omloc.writing.answer import Answer
from omloc.writing.networks.network_report import heading
from omloc.writing.networks.territories import Run, runs_of
from omloc.writing.plot import panel as panels
from omloc.writing.plot.emphasis import BLUE, GREY, INK, ORANGE, Kind
from omloc.writing.plot.figure import add_legend, frame_panel, planes_of, size_for
from omloc.writing.plot.view import View, view_of
from omloc.writing.wording import amount, counted, shortened, small

_GRID_DISTANCES = 2e7


def draw_networks(figure: Figure, answers: Sequence[Answer], evaluation: Evaluation | None = None) -> None:
    """A range shows its curve beside the map of its last count, and an evaluation both networks."""
    first, series = answers[0], [runs_of(answer) for answer in answers]
    maps = [("", [runs[-1] for runs in series])]
    if evaluation is not None:
        given = (f"as given: {amount(evaluation.objective, 7)}", [Run(first, evaluation.facilities or ())])
        maps = [given, (f"best found: {amount(first.result.objective, 7)}", maps[0][1])]
    elif first.result.runs:
        maps = [(f"with {series[0][-1].asked:,} new", maps[0][1])]
    # The view makes room for a result's minimisers.
    marks = tuple(facility.location for _, runs in maps for run in runs for facility in run.facilities)
    framed = [replace(answer, result=replace(answer.result, minimisers=marks)) for answer in answers]
    views = [view_of(framed, plane, None, 0.0) for plane in planes_of(first)]
    shown = [(title, runs, view) for title, runs in maps for view in views]
    columns = len(views) + bool(first.result.runs) if len(views) > 1 else len(shown) + bool(first.result.runs)
    grid = list(figure.subplots(len(maps) if len(views) > 1 else 1, columns, squeeze=False).flat)
    if first.result.runs:
        _curve(grid.pop(0), series)
    for panel, (title, runs, view) in zip(grid, shown, strict=True):
        _map(panel, runs, view)
        frame_panel(panel, first, view)
        if len(view.axes) == 2 and np.subtract(*(view.upper - view.lower) * [1, 0.7 * view.stretch]) < 0:
            panel.locator_params(axis="x", nbins=3)  # A tall map has no room for more labels.
        panel.set_title(title, fontsize=9)
    width, height = size_for(views)
    if len(views) > 1:
        figure.set_size_inches(width * columns / 3, height * len(maps))
    else:
        figure.set_size_inches(*((width, height) if columns == 1 else (12.5, max(0.85 * height + 0.3, 4.5))))
    figure.suptitle(_title(answers, series[0]), fontsize=10)
    add_legend(figure, wide=columns > 1)


def _title(answers: Sequence[Answer], runs: Sequence[Run]) -> str:
    first, result = answers[0], runs[-1].result
    if first.group is not None:
        n = sum(answer.result.n for answer in answers)
        return f"{plain_report.title(first, n)}, in {counted(len(answers), 'group')}"
    if len(runs) > 1:
        return heading(runs)
    figures = (
        "no sites"
        if result.objective is None
        else f"objective {amount(result.objective, 7)}, gap {small(result.gap)}"
    )
    return f"{heading(runs)}\n{result.status}: {figures}"


def _colours(shown: Floats, view: View) -> Ints:
    """For each site the colour whose nearest use so far is farthest away, so that neighbours differ."""
    colours, scaled = np.zeros(len(shown), dtype=int), shown * [1, view.stretch][: shown.shape[1]]
    apart = np.full((len(panels.GROUP_COLOURS), len(shown)), np.inf)
    for j, place in enumerate(scaled):
        colours[j] = apart[:, j].argmax()
        apart[colours[j]] = np.minimum(apart[colours[j]], np.abs(scaled - place).sum(axis=1))
    return colours


def _map(panel: Axes, runs: Sequence[Run], view: View) -> None:
    """One run for each group."""
    answers = [run.answer for run in runs]
    panels.draw_region(panel, answers[0].problem, view)
    sites = np.vstack([run.sites for run in runs])
    colours = np.append(_colours(view.project(sites), view), -1)
    firsts = np.cumsum([0] + [len(run.facilities) for run in runs])
    owners = [
        first + run.service[0] if run.facilities else np.full(run.result.n, -1)
        for first, run in zip(firsts, runs, strict=False)
    ]
    shown, weights = panels.stacked(view, answers, range(len(runs)))
    by_point = colours[np.concatenate(owners)]
    for number, colour in [*enumerate(panels.GROUP_COLOURS), (-1, GREY)]:
        panels.draw_cloud(panel, shown, weights, Kind("", by_point == number, colour), view)
    panel.scatter([], [], s=25, color=GREY, label="demand points, coloured by facility")
    panels.draw_point_names(panel, answers, range(len(runs)), view)
    if len(runs) == 1 and runs[0].result.dimension == 2 and len(sites):
        _territories(panel, runs[0], colours[:-1], view)
    for row, (first, run) in enumerate(zip(firsts, runs, strict=False)):
        places, old = (
            panels.flattened(view, run.sites, row),
            np.array([site.existing for site in run.facilities], bool),
        )
        own = np.array(panels.GROUP_COLOURS)[colours[first : first + len(places)]]
        size = float(np.clip(5000 / max(len(sites), 1), 50, 260))
        for chosen, marker, area, label in (
            (old, "s", size / 3.5, "existing facility"),
            (~old, "*", size, "new facility"),
        ):
            if chosen.any():
                style: dict = {"marker": marker, "edgecolors": INK, "linewidths": 0.7, "zorder": 7}
                panel.scatter(places[chosen, 0], places[chosen, 1], area, own[chosen].tolist(), **style)
                panel.scatter([], [], 90 if marker == "*" else 35, "white", label=label, **style)
        for name, place in zip(run.names if len(sites) <= panels.MOST_NAMES else (), places, strict=False):
            text = name if run.answer.group is None else f"{run.answer.group}: {name}"
            panels.draw_name(panel, text, place, bold=len(sites) <= 10)
    if len(view.axes) == 1:
        panel.set_yticks([])


def _territories(panel: Axes, run: Run, colours: Ints, view: View) -> None:
    """Tints where each facility is the nearest, and for center draws how far they reach."""
    ticks, positions = view.grid(int(np.clip((_GRID_DISTANCES / len(colours)) ** 0.5, 100, 600)))
    owner, distances = served(replace(run.answer.problem, points=positions.reshape(-1, 2)), run.sites)
    extent = (view.lower[0], view.upper[0], view.lower[1], view.upper[1])
    palette = ListedColormap(panels.GROUP_COLOURS)
    tints = palette(colours[owner].reshape(positions.shape[:2]))
    panel.imshow(tints, origin="lower", extent=extent, alpha=0.12, zorder=0.5)
    weights, radius = run.problem.weights, run.service[1].max()
    if (
        PROBLEMS[run.result.problem].encloses
        and weights.min() == weights.max()
        and distances.min() < radius < distances.max()
    ):
        reach = distances.reshape(positions.shape[:2])
        panel.contour(*ticks, reach, levels=[radius], colors=[INK], linewidths=0.7, zorder=2)
        panel.plot([], [], color=INK, linewidth=0.7, label="largest distance")


def _curve(panel: Axes, series: Sequence[Sequence[Run]]) -> None:
    for number, runs in enumerate(series):
        counts = np.array([run.asked for run in runs])
        values, bounds, savings = np.array(
            [(run.result.objective, run.result.lower_bound, run.saving) for run in runs], dtype=float
        ).T
        colour = BLUE if len(series) == 1 else panels.GROUP_COLOURS[number % len(panels.GROUP_COLOURS)]
        panel.plot(
            counts, values, "o-", color=colour, markersize=4, label="objective" if len(series) == 1 else ""
        )
        if len(series) > 1:
            if len(series) <= panels.MOST_NAMES and np.isfinite(values[0]):
                panel.annotate(
                    " " + shortened(runs[0].answer.group or "(empty)", 24),
                    (counts[0], values[0]),
                    color=colour,
                )
            continue
        if (values - bounds > 1e-3 * values).any():
            panel.plot(counts, bounds, "--", color=GREY, linewidth=1, label="lower bound")
        if len(runs) > 1:
            panel.bar(
                counts,
                np.nan_to_num(savings),
                0.6 * (counts[1] - counts[0]),
                color=ORANGE,
                alpha=0.7,
                label="saving of a further site",
            )
    panel.set(xlabel="new facilities", ylabel="objective", ylim=(0, None))
    panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
