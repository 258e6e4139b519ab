"""Cells that hold more than a number: a unit, a hemisphere, or all the coordinates of a point."""

import re

from omloc.reading.columns.column_names import CURRENCY, is_unit
from omloc.reading.tables.numerals import Cell, is_number

_LONGEST = 200
# Left as text, so that a clean file does not wait for them to be compiled.
_WITH_UNIT = (
    rf"(?i)([-+−(]?)\s*({CURRENCY})?\s*([-+−(]?[\d.,][\d.,'’\s]*?(?:e[-+]?\d+)?|-)"
    rf"\s*({CURRENCY}|%|[^\W\d_]+[23]?\.?(?:[ /][^\W\d_]+)?)?(\)?)"
)
_COMPASS = r"([NSEW]?) ?([\d.,]+)(?:[ :]([\d.,]+))?(?:[ :]([\d.,]+))? ?([NSEW]?)"
_WKT_POINT = r"(?i)(?:SRID=(\d+);)?\s*(?:MULTI)?POINT\s*(Z?M?)\s*\(+([^(),]*)\)+"
_WKT_SHAPE = r"(?i)(?:SRID=\d+;)?\s*((?:MULTI)?(?:POLYGON|LINESTRING|POINT))\s*Z?M?\s*\("
_WKB = r"(?:\\x|0x)?(?:010[1-7]|00[02]0)[0-9A-Fa-f]{38}"
_SEPARATORS = (r"\s*;\s*", r",\s+", ",", r"(?<=[NSEW])\s+", r"\s+")


def _text(cell: Cell) -> str:
    """Empty unless the cell is short text with a digit, or with the dash that stands for 0."""
    usable = isinstance(cell, str) and len(cell) <= _LONGEST and re.search(r"[0-9]|-\s*$", cell)
    return str(cell).replace("\0", "").strip() if usable else ""


def _wkt_point(cell: Cell) -> re.Match[str] | None:
    return re.fullmatch(_WKT_POINT, text) if "(" in (text := _text(cell)) else None


def split_unit(cell: Cell) -> tuple[str, str] | None:
    """The number and the unit of "$5,200.00" or "12.5 mm"; None without exactly one of each."""
    if not (text := _text(cell)) or not (found := re.fullmatch(_WITH_UNIT, text)):
        return None
    sign, before, digits, after, closing = found.groups()
    if digits == "-" and before:
        return "0", before  # The accounting format's zero.
    text = sign + digits.strip() + closing
    return (text, before or after) if bool(before) != bool(after) and is_number(text) else None


def as_angle(cell: Cell) -> str | None:
    """3.7W or "N 40 25 12" in the spelling with a degree sign, which is a number."""
    found = re.fullmatch(_COMPASS, text) if (text := _text(cell)) else None
    if found is None or bool(found[1]) == bool(found[5]):
        return None
    return f"{found[2]}°{found[3] or 0}'{found[4] or 0}\"{found[1]}{found[5]}"


def split_point(cell: Cell) -> list[str] | None:
    """The two or three numbers of "POINT (4.4 51.2)", "51.2, 4.4", "[4.4, 51.2]" or "51.2N 4.4E"."""
    if not (text := _text(cell)):
        return None
    if found := _wkt_point(text):
        ways = [found[3].split()[: 2 if found[2].upper() == "M" else 3]]
    else:
        text = text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]", "{}") else text
        ways = [re.split(separator, text) for separator in _SEPARATORS]
    for parts in ways:
        numbers = [as_angle(part) or part for part in parts] if len(parts) in (2, 3) else []
        if numbers and all(map(is_number, numbers)):
            return numbers
    return None


def is_wkt(cell: Cell) -> bool:
    return _wkt_point(cell) is not None


def srid(cell: Cell) -> str | None:
    """The code of the reference system before a WKT point."""
    found = _wkt_point(cell)
    return found[1] if found else None


def other_geometry(cell: Cell) -> str | None:
    """The name of a geometry that is no single point in text."""
    if not isinstance(cell, str) or is_wkt(cell):
        return None
    found = re.match(_WKT_SHAPE, cell.strip())
    return found[1].upper() if found else "WKB" if re.match(_WKB, cell) and cell.strip("0") else None


def holds_numbers(cell: Cell) -> bool:
    """True for a number, one with a known unit or a hemisphere, and a point."""
    if is_number(cell) or split_point(cell) or ("." in str(cell) and as_angle(cell)):
        return True
    measured = split_unit(cell)
    return measured is not None and is_unit(measured[1])
