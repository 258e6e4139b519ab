"""Pictures of an answer. Matplotlib is optional, and is imported only to draw."""

from importlib.util import find_spec
from pathlib import Path

from omloc.model.errors import InputError

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def check_plot(path: Path) -> None:
    """Refuses, before any work is done, a plot that could not be written."""
    if path.suffix.lower() not in PLOT_SUFFIXES:
        raise InputError(f"the plot {path} must end in {', '.join(PLOT_SUFFIXES)}")
    if find_spec("matplotlib") is None:
        raise InputError("plots need the extra omloc[plot]; run: pip install matplotlib basemap-data")
