"""Whether points in space were taken on a circle or on a sphere."""

from omloc.fitting.algebraic import taubin_centre
from omloc.fitting.charts import radii_about
from omloc.fitting.specimen import Specimen

_FLAT, _THIN = 0.1, 0.3
"""Thickness over length, as standard deviations: of a ring, and of a band that may be one."""
_FILLED = 0.05


def scatter(specimen: Specimen) -> float:
    """The standard deviation from a good circle or sphere, which costs no search."""
    return specimen.deviation(radii_about(specimen.columns, taubin_centre(specimen)))


def likely_shape(specimen: Specimen) -> str:
    length, _, thickness = specimen.widths
    if thickness > _FLAT * length:
        return "sphere"
    # A shallow cap is flat too, but it fills its disc, and a sphere explains its height.
    is_cap = scatter(specimen.flattened()) > _FILLED * length and scatter(specimen) < thickness / 2
    return "sphere" if is_cap and thickness > 1e-6 * length else "circle"


def is_band(specimen: Specimen) -> bool:
    """Seen along their axis the points are a ring, and they are not much taller than one."""
    length, _, thickness = specimen.widths
    return bool(thickness <= _THIN * length and scatter(specimen.flattened()) <= _FILLED * length)
