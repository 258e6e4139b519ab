"""The objective's contours, at round values that are written on them."""

import numpy as np
from matplotlib.axes import Axes

from omloc.model.arrays import Floats
from omloc.model.problem import Problem
from omloc.writing.answer import Answer
from omloc.writing.plot.contours import objective_over, sample_factor
from omloc.writing.plot.view import View

_SHARES = (0.004, 0.02, 0.06, 0.13, 0.23, 0.36, 0.52, 0.7, 0.88)
_LINE, _LABEL = "#9db8a9", "#4f7a63"


def draw_levels(panel: Axes, answer: Answer, smooth: Problem, view: View) -> None:
    """`smooth` is the answer's problem, or one on a sample of its points."""
    side = min(int(np.sqrt(4e6 / smooth.dimension)), 120 if smooth.points.size < 600 else 56)
    (ticks, positions), sign = view.grid(side), -1 if smooth.objective.maximised else 1
    values = sign * objective_over(smooth, positions) * sample_factor(answer, smooth)
    finite = values[np.isfinite(values)]
    if finite.size == 0 or np.ptp(finite) <= 1e-12 * np.abs(finite).max():
        return
    levels, sampled = _round_levels(finite), smooth is not answer.problem
    # A level right on a plateau would trace rounding noise.
    drawn = levels + 1e-6 * (levels[-1] - finite.min())
    lines = panel.contour(
        *ticks, values, levels=drawn, colors=_LINE, linewidths=0.7, linestyles="solid", zorder=2
    )
    texts = {
        at: "≈" * sampled + f"{sign * level + 0.0:,.12g}" for at, level in zip(drawn, levels, strict=True)
    }
    panel.set(xlim=ticks[0][[0, -1]], ylim=ticks[1][[0, -1]], aspect=view.stretch)
    for text in panel.clabel(lines, fmt=texts, fontsize=6.5, colors=_LABEL, inline_spacing=3):
        text.set_in_layout(False)
    label = f"objective, from {smooth.n:,} of the points" if sampled else "objective's contours"
    panel.plot([], [], color=_LINE, linewidth=0.9, label=label)


def _round_levels(values: Floats) -> Floats:
    """Each has as few digits as tell it from its neighbour. Close ones would trace a mere ripple."""
    least, levels = values.min(), np.quantile(values, _SHARES)
    levels = levels[np.diff(levels, prepend=-np.inf) > 0.05 * (levels - least)]
    gaps = np.maximum(np.diff(levels, prepend=least), 1e-6 * (levels[-1] - least or np.ptp(values)))
    steps = 10 ** np.floor(np.log10(np.minimum(gaps, np.append(gaps[1:], np.inf)) / 2))
    return np.unique(np.ceil(levels / steps) * steps)
