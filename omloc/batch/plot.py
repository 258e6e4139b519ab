"""Mean time against n: one panel per problem, one line per dimension and variant."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, LogLocator, NullFormatter

from omloc.batch.summary import Table
from omloc.model.errors import InputError
from omloc.writing.plot.figure import saved
from omloc.writing.wording import shortened

_MOST_PANELS = 36
_MOST_LINES = 40
_MOST_NAMED_SIZES = 5
_STROKES = ("-", "--", ":", "-.")
_MARKERS = "os^Dv"


def plot_times(tables: Sequence[Table], path: Path) -> None:
    panels: dict[str, list[Table]] = defaultdict(list)
    for table in tables:
        if any(row.n and row.seconds for row in table.rows):
            panels[f"{table.series.problem} {table.series.parameters}".strip()].append(table)
    drawn = [table.series for panel in panels.values() for table in panel]
    kinds = list(dict.fromkeys((series.approach, series.dimension) for series in drawn))
    if not panels:
        raise InputError("there is nothing to plot: no job with points has a result yet")
    if len(panels) > _MOST_PANELS or len(kinds) > _MOST_LINES:
        raise InputError(
            f"a plot holds at most {_MOST_PANELS} problems and {_MOST_LINES} kinds of line, "
            f"and this has {len(panels)} and {len(kinds)}; use --format csv"
        )
    approaches = list(dict.fromkeys(approach for approach, _ in kinds))
    dimensions = sorted({dimension for _, dimension in kinds})
    columns = len(panels) if len(panels) <= 3 else math.ceil(math.sqrt(len(panels)))
    rows = math.ceil(len(panels) / columns)
    with saved(path) as figure:
        lines: dict[tuple[int, int], Line2D] = {}
        for i, (title, members) in enumerate(panels.items()):
            shared = figure.axes[0] if i else None
            panel = figure.add_subplot(rows, columns, i + 1, sharex=shared, sharey=shared)
            for table in members:
                style = approaches.index(table.series.approach), dimensions.index(table.series.dimension)
                lines[style] = _line(panel, table, *style)
            panel.set_title(textwrap.fill(shortened(title, 120), 42), fontsize=10)
        sizes = sorted({row.n for table in tables for row in table.rows if row.n and row.seconds})
        for panel in figure.axes:
            _frame(panel, sizes)
        styles = sorted(lines)
        # Each label starts with R, since Matplotlib hides those that start with an underscore.
        labels = [f"R^{dimensions[d]}, {shortened(approaches[a], 70) or 'default'}" for a, d in styles]
        abreast = 1 if columns < 3 else 2
        handles = [lines[style] for style in styles]
        figure.legend(handles, labels, loc="outside lower center", ncols=abreast, frameon=False)
        figure.set_size_inches(max(3.8 * columns, 6.4), 3.1 * rows + 0.4 + 0.2 * len(styles) / abreast)


def _line(panel: Axes, table: Table, approach: int, dimension: int) -> Line2D:
    sizes, times = zip(*((row.n, row.seconds) for row in table.rows if row.n and row.seconds), strict=True)
    stroke, marker = (
        _STROKES[dimension % len(_STROKES)],
        _MARKERS[(dimension + approach // 10) % len(_MARKERS)],
    )
    return panel.loglog(sizes, times, color=f"C{approach % 10}", linestyle=stroke, marker=marker, ms=4)[0]


def _frame(panel: Axes, sizes: list[int]) -> None:
    panel.set_xlabel("n")
    panel.set_ylabel("mean time (s)")
    panel.grid(color="#e3e6e8")
    for axis in (panel.xaxis, panel.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        # The usual labels of a logarithmic axis are formulas, which are off so that names stay text.
        axis.set_major_formatter(lambda value, _: f"{value:g}")
        axis.set_minor_formatter(NullFormatter())
    if len(sizes) <= _MOST_NAMED_SIZES:
        panel.xaxis.set_major_locator(FixedLocator(sizes))
