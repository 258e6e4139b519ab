"""The options of a fit. Each field is a flag, a key of specs and batches, and a keyword of the library."""

from dataclasses import dataclass

from omloc.model.errors import unknown_name
from omloc.model.numbers import truth
from omloc.model.option import option
from omloc.model.settings import Limits

CRITERIA = {
    "zone": "the two concentric circles or spheres closest together that hold all points (MZC)",
    "least-squares": "least sum of squared deviations (LSC, Gauss)",
    "circumscribed": "the smallest that holds all points (MCC), as for a shaft",
    "inscribed": "the largest without a point inside, centred in the points' hull (MIC), as for a bore",
}
SHAPES = ("circle", "sphere")
_OTHER_WORDS = {
    "zone": ("minimum-zone", "min-zone", "mz", "mzc", "mzci", "chebyshev", "range"),
    "least-squares": ("leastsquares", "ls", "lsq", "lsc", "lsci", "gauss", "gaussian", "variance"),
    "circumscribed": ("minimum-circumscribed", "mc", "mcc", "mcci"),
    "inscribed": ("maximum-inscribed", "mi", "mic", "mici"),
}


def known_criterion(value: object, name: str) -> str:
    word = "-".join(str(value).lower().replace("_", " ").split())
    for criterion, others in _OTHER_WORDS.items():
        if word == criterion or word in others:
            return criterion
    raise unknown_name(name, value, CRITERIA)


@dataclass(frozen=True, kw_only=True)
class FitSettings(Limits):
    """None means "find out from the points"."""

    criterion: str = option(
        "Problem",
        "NAME",
        "One of those below. Default: zone.",
        known_criterion,
        choices=CRITERIA,
        default="zone",
    )
    shape: str | None = option(
        "Problem", "NAME", "Default: a circle if the points lie nearly in one plane.", choices=SHAPES
    )
    polar: bool | None = option(
        "Input", None, "The two columns are angle in degrees and radius. Default: if so named.", truth
    )
