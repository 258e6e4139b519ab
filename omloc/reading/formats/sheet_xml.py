"""What openpyxl's fast reader leaves out of a worksheet: merged cells, and which cells are formulas."""

import re
from dataclasses import dataclass

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell [^<>]*?ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^<>]*+)>\s*+<(?:\w+:)?f\b[^<>]*+>(?:[^<>]*+</(?:\w+:)?f>)?\s*+(?:<(?:\w+:)?v>([^<>]*+))?"
)
_PLACE = re.compile(rb'\br="([A-Z]{1,3})(\d{1,7})"')


@dataclass(frozen=True)
class SheetFacts:
    """Both go by 1-based row, and name 0-based columns."""

    merged: dict[int, list[tuple[int, int]]]
    """The column and the last row of each range that starts in this row and reaches below it."""
    uncomputed: dict[int, list[int]]


def sheet_facts(xml: bytes, stale: bool) -> SheetFacts:
    """`stale` says that the workbook asks to be recalculated when it is opened.

    Libraries that write formulas cannot compute them. They store no value, or they store 0 and ask for that.
    """
    merged: dict[int, list[tuple[int, int]]] = {}
    for letters, top, bottom in _MERGED.findall(xml) if b"mergeCell" in xml else ():
        if int(bottom) > int(top):
            merged.setdefault(int(top), []).append((_column(letters), int(bottom)))
    formulas = [
        (int(place[2]), _column(place[1]), value, b't="str"' in attributes)
        for attributes, value in (_FORMULA.findall(xml) if re.search(rb"[<:]f[ >]", xml) else ())
        if (place := _PLACE.search(attributes))
    ]
    computed = {column for _, column, value, _ in formulas if value not in (b"", b"0")}
    uncomputed: dict[int, list[int]] = {}
    for row, column, value, is_text in formulas:
        if (value == b"" and not is_text) or (value == b"0" and stale and column not in computed):
            uncomputed.setdefault(row, []).append(column)
    return SheetFacts(merged, uncomputed)


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
