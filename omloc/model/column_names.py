"""What the name of a column says about its role."""

import re
import unicodedata
from collections.abc import Sequence

WEIGHTS = ("weight", "weights", "w", "demand")
LABELS = ("name", "label", "customer", "site", "place", "city", "town", "store", "station", "point")
_LATITUDES = {"lat", "latitude", "latitud", "latitudine", "breitengrad"}
_LONGITUDES = {"lon", "lng", "long", "longitude", "longitud", "longitudine", "längengrad"}
_IDS = {"id", "idx", "index", "no", "nr", "key", "fid", "objectid", "zip", "zipcode", "postcode", "code"}
_WHOLE_IDS = {"", "#", "i", "num", "number", "row", "node", "pt", "unnamed 0", *LABELS}
_FILLERS = {"coord", "coordinate", "pos", "position", "point", "mm", "cm", "m", "km", "um", "μm", "in", "ft"}
_AXES = {"easting": "x", "northing": "y", **{a + end: a for a in "xyz" for end in ("", "coord", "pos")}}
_BRACKETED = r"\([^()]*\)|\[[^\[\]]*\]"
_UNIT = re.compile(
    rf"{_BRACKETED}|[kcmμun]?m|in(ch(es)?)?|ft|mi(les?)?|deg(rees?)?|°[nsew]?|rad|k?g|t|lbs?|pcs|units?|eur|usd|[%€$]|-+"
)


def folded(name: str) -> str:
    """The name as it is compared: without regard to case, accents' form or spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).replace("\ufeff", "").casefold().split())


def words(name: str) -> list[str]:
    """The words of a name, without a unit in brackets: "CustomerLat (deg)" has customer and lat."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-zD])", " ", name[:200])
    return re.findall(r"[^\W_]+|#", re.sub(_BRACKETED, " ", folded(spaced)))


def is_unit(text: str) -> bool:
    return _UNIT.fullmatch(folded(text)) is not None


def is_weight(name: str) -> bool:
    first, *others = words(name) or [""]
    return first in WEIGHTS and all(map(is_unit, others))


def is_id(name: str) -> bool:
    parts = words(name)
    return " ".join(parts) in _WHOLE_IDS or parts[-1] in _IDS or parts[0] == "id"


def axis(name: str) -> str | None:
    """x, y, z or x1, x2, ... for a planar coordinate."""
    parts = [word for word in words(name) if word not in _FILLERS]
    if not parts or parts[0] not in _AXES and parts[0][0] != "x":
        return None
    joined = "".join(parts)
    return joined if re.fullmatch("x[0-9]{1,6}", joined) else _AXES.get(joined)


def geographic_columns(names: Sequence[str]) -> tuple[list[int], list[int]]:
    """The columns that may be the longitude, and the latitude. Plain names outrank longer ones."""
    split = [words(name) for name in names]

    def matching(known: set[str]) -> list[int]:
        plain = [j for j, parts in enumerate(split) if len(parts) == 1 and parts[0] in known]
        return plain or [j for j, parts in enumerate(split) if known.intersection(parts)]

    return matching(_LONGITUDES), matching(_LATITUDES)


def names_coordinates(names: Sequence[str]) -> bool:
    """True if a row with these cells is surely a header."""
    axes = {axis(name) for name in names}
    longitudes, latitudes = geographic_columns([name for name in names if len(words(name)) <= 3])
    return {"x", "y"} <= axes or {"x1", "x2"} <= axes or bool(latitudes and set(longitudes) - set(latitudes))
