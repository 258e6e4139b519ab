"""Telling longitude and latitude from a projection, by the name or code of a reference system."""

import re

_SURELY = re.compile(r"CRS:?84|\b(4326|4269|4258)\b")
_NAMED = re.compile(
    r"CRS:?(83|27)|longlat|latlong|GCS_|GEOG(CS|CRS)|WGS.?(19)?84|ETRS.?89|NAD.?(83|27)", re.I
)
_LATER_CODES = {3824, 3906, 5324, 5340, 6318, 6319, 6365, 6668, 6706, 7843, 7844, 9057, 9755}


def is_geographic(name: str, fit_degrees: bool) -> bool:
    """EPSG keeps most geographic systems at 4000 to 4999. The projections among them count in metres,
    and so do those named after a datum: `fit_degrees` says that the coordinates are too small for that.
    """
    codes = [int(code) for code in re.findall(r"(?<![\d.])\d{4,6}(?![\d.])", name)]
    coded = any(4000 <= code < 5000 or code in _LATER_CODES for code in codes)
    return _SURELY.search(name) is not None or (fit_degrees and (coded or _NAMED.search(name) is not None))
