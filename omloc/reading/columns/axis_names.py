"""The names of coordinates, in the main European languages and inside longer names."""

import re
from collections.abc import Sequence

from omloc.reading.columns.column_names import bare_words, is_unit, vocabulary, words

_LATITUDES = vocabulary("""lat latitude latitud latitudine breitengrad breedtegraad breddegrad leveysaste
    enlem широта""")
_LONGITUDES = vocabulary("""lon lng long longitude longitud longitudine längengrad laengengrad lengtegraad
    lengdegrad længdegrad pituusaste boylam долгота""")
_WIDTHS = vocabulary("breite breedte bredde bredd szerokość šířka szélesség")
_LENGTHS = vocabulary("länge laenge lengte lengde længde längd długość dlugosc délka hosszúság")
_FILLERS = {"coord", "coordinate", "pos", "position", "point", "mm", "cm", "m", "km", "um", "μm", "in", "ft"}
_AXES = {"easting": "x", "northing": "y", **{a + end: a for a in "xyz" for end in ("", "coord", "pos")}}
_AXIS_WORDS = {
    **dict.fromkeys(vocabulary("x easting east rechtswert ostwert rechts ost este est leste oost"), "x"),
    **dict.fromkeys(vocabulary("y northing north hochwert nordwert hoch nord norte noord"), "y"),
    "z": "z",
}
_GLUED = "coord(?:inate|inaat)?|koord(?:inate)?|pos|utm|wert|nom|act|meas|ist|soll"
_HEIGHTS = vocabulary("z h height elevation elev altitude alt up höhe hoehe hoogte cota altura quota")
_VECTORS = vocabulary("""acc accel acceleration gyro mag vel velocity v speed force f normal n vec vector dir
    dev deviation abw d delta err error tol sigma std sd size scale rot""")
_MEASURED = vocabulary("act actual meas measured ist real mes mesuré medido misurato gemeten")
_PLACES = vocabulary("""coordinates coordinate coords coord location loc position pos point geo gps geom
    geometry geopoint latlon latlng latlong lonlat lnglat longlat xy xyz wkt koordinaten standort coordonnées
    coordenadas coördinaten ubicación posizione""")
_ANGLES = vocabulary("angle theta phi azimuth winkel ángulo angolo hoek θ φ")
_RADII = vocabulary("radius r rho rayon radio raggio straal ρ")


def axis(name: str) -> str | None:
    """x, y, z or x1, x2, ... for a planar coordinate."""
    parts = [word for word in words(name) if word not in _FILLERS]
    if not parts or parts[0] not in _AXES and parts[0][0] != "x":
        return None
    joined = "".join(parts)
    return joined if re.fullmatch("x[0-9]{1,6}", joined) else _AXES.get(joined)


def geographic_columns(names: Sequence[str]) -> tuple[list[int], list[int]]:
    """The columns that may be the longitude, and the latitude. Plain names outrank longer ones."""
    split = [["".join(bare_words(word)) for word in words(name)] for name in names]

    def matching(known: frozenset[str]) -> list[int]:
        plain = [j for j, parts in enumerate(split) if len(parts) == 1 and parts[0] in known]
        return plain or [j for j, parts in enumerate(split) if known.intersection(parts)]

    return matching(_LONGITUDES), matching(_LATITUDES)


def glued_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """(longitude, latitude) for names that differ in just that word, as INTPTLONG and INTPTLAT do."""
    places = {"".join(bare_words(name)): j for j, name in enumerate(names)}
    pairs = [
        (places[partner], j)
        for name, j in places.items()
        for found in re.finditer("lat(?:itude)?", name)
        for word in ("lon", "long", "lng", "longitude")
        if (partner := name[: found.start()] + word + name[found.end() :]) in places
    ]
    return list(dict.fromkeys(pairs))


def length_and_width(names: Sequence[str]) -> list[tuple[int, int]]:
    """(longitude, latitude) in the languages that call them length and width, as German does."""
    lengths, widths = (
        [j for j, name in enumerate(names) if known.intersection(bare_words(name))]
        for known in (_LENGTHS, _WIDTHS)
    )
    return [(lengths[0], widths[0])] if len(lengths) == len(widths) == 1 and lengths != widths else []


def axis_families(names: Sequence[str]) -> list[list[int]]:
    """The columns x, y and perhaps z that share the rest of their name, as "X act" and "Y act" do.

    Measured values come before others. Forces, normals and deviations are no positions, and are left out.
    """
    found: dict[tuple[str, ...], dict[str, int]] = {}
    split = [_unglued(name) for name in names]
    all_four = {"south", "west", "sud", "sur"} & {part for parts in split for part in parts}
    for j, parts in enumerate(split):
        axes = [part for part in parts if part in _AXIS_WORDS]
        rest = [part for part in parts if part not in axes and not is_unit(part)]
        if len(axes) == 1 and _VECTORS.isdisjoint(rest) and not (all_four and len(axes[0]) > 1):
            remark = re.findall(r"\(([^()]*)\)", names[j][:200].casefold())
            key = (*rest, *(text for text in remark if not is_unit(text)))
            found.setdefault(key, {}).setdefault(_AXIS_WORDS[axes[0]], j)
    ranked = [found[key] for key in sorted(found, key=_MEASURED.isdisjoint) if {"x", "y"} <= set(found[key])]
    return [[family[letter] for letter in "xyz" if letter in family] for family in ranked]


def _unglued(name: str) -> list[str]:
    """The words of StoreX, XACT or utmx, with the axis as one of them."""
    text = " ".join(
        bare_words(re.sub(r"(?<=[a-z]{2})(?=[XYZ]\b)|(?<=\b[XYZ])(?=[A-Z][a-z])", " ", name[:200]))
    )
    return re.sub(rf"(?<=\b[xyz])(?=(?:{_GLUED})\b)|\b({_GLUED})(?=[xyz]\b)", r"\1 ", text).split()


def is_measured(name: str) -> bool:
    return not _MEASURED.isdisjoint(_unglued(name.replace("(", " ")))


def is_height(name: str) -> bool:
    return not _HEIGHTS.isdisjoint(bare_words(name))


def names_a_place(name: str) -> bool:
    """True for a column that may hold all of a point's coordinates."""
    parts = set(bare_words(name))
    return bool(parts & _PLACES or (parts & _LATITUDES and parts & _LONGITUDES) or {"x", "y"} <= parts)


def latitude_first(name: str) -> bool | None:
    """What a name such as "lat/lon" or "LngLat" says about the order in its cells."""
    found = re.search(r"(lat)\w*?\W*(?:lon|lng)|(?:lon|lng)\w*?\W*lat", name[:200].casefold())
    return found and found[1] is not None


def polar_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """(angle, radius), where the names have one of each."""
    angles, radii = (
        [j for j, name in enumerate(names) if known.intersection(bare_words(name))]
        for known in (_ANGLES, _RADII)
    )
    return (angles[0], radii[0]) if len(angles) == len(radii) == 1 and angles != radii else None


def names_coordinates(names: Sequence[str]) -> bool:
    """True if a row with these cells is surely a header."""
    axes = {axis(name) for name in names}
    longitudes, latitudes = geographic_columns([name for name in names if len(words(name)) <= 3])
    return {"x", "y"} <= axes or {"x1", "x2"} <= axes or bool(latitudes and set(longitudes) - set(latitudes))
