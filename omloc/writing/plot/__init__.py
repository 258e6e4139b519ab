"""Pictures of an answer. Matplotlib is optional, and is imported only to draw."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from omloc.model.errors import InputError
from omloc.model.result import Position
from omloc.writing.answer import Answer

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def check_plot(path: Path) -> None:
    """Refuses, before any work is done, a plot that could not be written."""
    if path.suffix.lower() not in PLOT_SUFFIXES:
        raise InputError(f"the plot {path} must end in {', '.join(PLOT_SUFFIXES)}")
    if find_spec("matplotlib") is None:
        raise InputError(
            "plots need matplotlib; install the extra omloc[plot], or run: pip install matplotlib"
        )


def write_plot(answers: Sequence[Answer], path: Path, site: Position | None = None) -> list[str]:
    """`site` is an existing site, to be shown beside the facility. Returns notes on the picture."""
    from omloc.writing.plot.figure import draw, notes_on, saved

    with saved(path) as figure:
        draw(figure, answers, site)
    return notes_on(figure, answers[0], path)
