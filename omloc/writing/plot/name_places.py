"""Moving each name to the side of its point where it covers least."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from omloc.model.arrays import Floats

MOVABLE = "_name"
"""The label of the annotations that may be moved."""
_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
_GAP_POINTS = 4.5


def arrange_names(figure: Figure) -> None:
    names = {
        panel: [text for text in panel.texts if isinstance(text, Annotation) and text.get_label() == MOVABLE]
        for panel in figure.axes
    }
    if any(names.values()):
        figure.draw_without_rendering()
    for panel, own in names.items():
        if own:
            _arrange(panel, sorted(own, key=lambda name: name.get_fontweight() != "bold"), figure.dpi / 72)


def _arrange(panel: Axes, names: list[Annotation], pixels: float) -> None:
    """Boxes are (2, 2), lower corner first, in pixels."""
    anchors = panel.transData.transform([name.xy for name in names])
    radii = np.array([1.5 if name.get_fontweight() == "bold" else 1.0 for name in names]) * _GAP_POINTS
    marks = anchors[:, None] + pixels * radii[:, None, None] * [[-1], [1]]
    steps = radii[:, None, None] * _SIDES * np.where(_SIDES.all(axis=1, keepdims=True), 0.8, 1.3)
    halves = np.array([name.get_window_extent().size for name in names])[:, None] / 2
    centres = anchors[:, None] + pixels * steps + _SIDES * halves
    boxes = np.stack([centres - halves - pixels, centres + halves + pixels], axis=2)
    fixed = [text.get_window_extent().get_points() for text in panel.texts if text not in names]
    chosen: dict[int, int] = {}
    # In the second round each name sees all the others.
    for i in [*range(len(names))] * 2:
        others = [boxes[j, side] for j, side in chosen.items() if j != i]
        taken = np.array([*others, *fixed, *marks[(anchors != anchors[i]).any(axis=1)]]).reshape(-1, 2, 2)
        covered = _overlaps(boxes[i], taken) - 2 * _overlaps(boxes[i], panel.bbox.get_points()[None])
        chosen[i] = int(covered.round().argmin())
    for i, side in chosen.items():
        across, up = _SIDES[side]
        names[i].xyann = tuple(steps[i, side])
        names[i].set(ha=("center", "left", "right")[across], va=("center", "bottom", "top")[up])


def _overlaps(boxes: Floats, others: Floats) -> Floats:
    """(k, 2, 2) and (m, 2, 2) -> (k,): the area that each box shares with the others."""
    sides = np.minimum(boxes[:, None, 1], others[:, 1]) - np.maximum(boxes[:, None, 0], others[:, 0])
    return np.maximum(sides, 0).prod(axis=2).sum(axis=1)
