"""The whole picture: its panels, titles and legend."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from omloc.model.result import Position
from omloc.writing import plain_report
from omloc.writing.answer import Answer
from omloc.writing.atomic import replacing
from omloc.writing.plot import panel as panels
from omloc.writing.plot.contours import stand_in
from omloc.writing.plot.emphasis import circles
from omloc.writing.plot.glyphs import glyph_notes
from omloc.writing.plot.name_places import arrange_names
from omloc.writing.plot.view import View, view_kind, view_of
from omloc.writing.wording import amount, counted, shortened

_STYLE = {
    # A name such as $a_b$ is text, not a formula.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "omloc",
    "font.size": 9,
    "axes.edgecolor": "#8a9096",
}
_LEGEND_CHARACTERS = 66
"""What four entries may have to fit one line."""
_DOTS_PER_INCH = 120


@contextmanager
def saved(path: Path) -> Iterator[Figure]:
    """An empty figure that is written to `path` at the end. No window or global state is touched."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(layout="constrained")
        yield figure
        arrange_names(figure)
        with replacing(path) as draft:
            figure.savefig(draft, format=path.suffix[1:].lower(), dpi=_DOTS_PER_INCH)


def notes_on(figure: Figure, answer: Answer, path: Path) -> list[str]:
    return glyph_notes(figure, path) + view_kind(answer).notes()


def planes_of(answer: Answer) -> list[tuple[int, ...]]:
    """The coordinates that each panel shows. North is up, also where the latitude comes first."""
    dimension = answer.result.dimension
    if dimension == 2 and answer.latitude_axis == 0:
        return [(1, 0)]
    return list(combinations(range(min(dimension, 3)), 2)) or [(0,)]


def draw(figure: Figure, answers: Sequence[Answer], site: Position | None = None) -> None:
    first = answers[0]
    grouped, dimension = first.group is not None, first.result.dimension
    reach = 0.0 if grouped or dimension == 1 else max(circles(first)[1], default=0.0)
    views = [view_of(answers, plane, site, reach) for plane in planes_of(first)]
    smooth = None if grouped else stand_in(first)
    for panel, view in zip(figure.subplots(1, len(views), squeeze=False)[0], views, strict=True):
        if grouped:
            panels.draw_groups(panel, answers, view)
        else:
            (panels.draw_plane if dimension > 1 else panels.draw_line)(panel, first, view, smooth)
        if site is not None:
            panels.draw_site(panel, view, site)
        frame_panel(panel, first, view)
    figure.set_size_inches(*size_for(views))
    figure.suptitle(_heading(answers), fontsize=10)
    add_legend(figure, wide=len(views) > 1)


def add_legend(figure: Figure, wide: bool) -> None:
    legend = {
        label: handle
        for panel in figure.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if legend:
        columns = 6 if wide else 3
        if len(legend) == 4 and not wide:
            columns = 4 if sum(map(len, legend)) <= _LEGEND_CHARACTERS else 2
        figure.legend(
            legend.values(), legend, loc="outside lower center", ncols=columns, frameon=False, borderpad=0.9
        )


def size_for(views: list[View]) -> tuple[float, float]:
    if len(views) > 1:
        return 12.5, 4.9
    view = views[0]
    if len(view.axes) == 1:
        return 7.0, 4.5
    width, height = view.upper - view.lower
    return 7.0, 1.5 + min(6.2 * height * view.stretch / width, 6.0)


def frame_panel(panel: Axes, answer: Answer, view: View) -> None:
    names = [shortened(answer.axes[axis]) for axis in view.axes]
    panel.set_xlim(view.lower[0], view.upper[0])
    panel.set_xlabel(names[0])
    if len(view.axes) == 1:
        if answer.group is not None:
            panel.set_yticks([])
            panel.margins(y=0.2)
        return
    panel.set_ylim(view.lower[1], view.upper[1])
    panel.set_ylabel(names[1])
    panel.set_aspect(view.stretch)
    view.decorate(panel, answer)


def _heading(answers: Sequence[Answer]) -> str:
    first = answers[0]
    result = first.result
    lines = [plain_report.title(first, sum(answer.result.n for answer in answers))]
    if first.group is not None:
        lines[0] += f", in {counted(len(answers), 'group')}"
    elif result.location is None:
        lines.append(f"{result.status}: no site")
    else:
        place = f" at {plain_report.position(first, result.location)}" if result.dimension <= 3 else ""
        lines.append(f"{result.status}: objective {amount(result.objective, 7)}{place}")
    if result.dimension > 2:
        which = " on the first three coordinates" if result.dimension > 3 else ""
        lines.append(f"points are projected{which}; curves and the region are cut through the facility")
    return "\n".join(lines)
