"""Numbers in cells, as people and spreadsheets write them."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from omloc.model.arrays import Floats

Cell = str | float
"""Text, or a number that the file stores as one."""

POINT, COMMA = ".", ","
UNCOMPUTED = "#UNCOMPUTED!"
"""Stands for a formula that has no result."""

_TYPOGRAPHY = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # full-width forms
    **str.maketrans("−–‒\u00a0\u202f\u2009\u3000’′″º", "---    ''\"°", "\0\ufeff\u200b\u200e\u200f"),
}


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<gap>[ '{other}])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    if other == COMMA:
        grouped += "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # 12,34,567, as in India
    # "1," is a cell followed by a separator, while "1." is how Fortran and NumPy print one.
    fraction = r"\.[0-9]*" if mark == POINT else ",[0-9]+"
    return re.compile(
        rf"[-+]?(?:(?:[0-9]+|{grouped})(?:{fraction})?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+|D[-+][0-9]+)?"
    )


_GRAMMARS = {POINT: _grammar(POINT, COMMA), COMMA: _grammar(COMMA, POINT)}
_TO_PYTHON = {POINT: str.maketrans("D", "e", " ',"), COMMA: str.maketrans("D,", "e.", " '.")}
_NOT_PLAIN = {POINT: re.compile(r"[^-+0-9eE.\s]"), COMMA: re.compile(r"[^-+0-9eE,\s]")}
_ANGLE = re.compile(
    r"""([-+NSEW]?) ?([0-9.,]+) ?° ?(?:([0-9.,]+) ?' ?)?(?:([0-9.,]+) ?(?:"|'') ?)?([NSEW]?)"""
)
_GAPS = re.compile(r"[-+]?(nan|inf|infinity)|n/?a|null|none|#n/a|#[a-z/0]+[!?]", re.IGNORECASE)


def as_cell(value: object) -> Cell:
    """A stored value. A short list of plain values may be a point, and keeps them."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if abs(value) < 2**1023 or value != value else float("inf")
    if (
        isinstance(value, list | tuple)
        and len(value) <= 3
        and all(isinstance(x, int | float | str) for x in value)
    ):
        inside = ", ".join(map(str, value))
        return f"[{inside}]" if isinstance(value, list) else f"({inside})"
    if isinstance(value, list | tuple | Mapping):
        return "[...]"
    return "" if value is None else str(value)


def number(cell: Cell, mark: str) -> float | None:
    """The cell's value where `mark` is the decimal mark; None if it is no number."""
    if not isinstance(cell, str):
        return cell
    text = (cell if cell.isascii() and "\0" not in cell else cell.translate(_TYPOGRAPHY)).strip()
    if "°" in text:
        return _degrees(text, mark)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    return float(text.translate(_TO_PYTHON[mark])) if _GRAMMARS[mark].fullmatch(text) else None


def _degrees(text: str, mark: str) -> float | None:
    match = _ANGLE.fullmatch(text)
    if match is None or (match[1] and match[5]):
        return None
    degrees, minutes, seconds = (number(part or "0", mark) for part in match.group(2, 3, 4))
    if degrees is None or minutes is None or seconds is None or max(minutes, seconds) > 60:
        return None
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if match[1] + match[5] in ("-", "S", "W") else 1)


def is_number(cell: Cell) -> bool:
    return number(cell, POINT) is not None or number(cell, COMMA) is not None


def is_gap(cell: Cell) -> bool:
    """What programs write where a number is missing: NaN, NA, #DIV/0! and the like."""
    return isinstance(cell, str) and _GAPS.fullmatch(cell.strip()) is not None


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def proven_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark of the first cell that can be read in one way only."""
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit():
            marks = [mark for mark in (POINT, COMMA) if number(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def is_ambiguous(cell: Cell) -> bool:
    """True for the likes of 1,234 and 1.234."""
    if not isinstance(cell, str) or cell.isdigit():
        return False
    readings = {number(cell, POINT), number(cell, COMMA)}
    return len(readings) == 2 and None not in readings


def numbers(cells: Sequence[Cell], mark: str) -> Floats:
    """(n,), with NaN for each cell that is no number."""
    try:
        joined = "\0".join(cells)  # type: ignore[arg-type]
        if not _NOT_PLAIN[mark].search(joined.replace("\0", " ")):
            plain = joined.replace(COMMA, POINT).split("\0")
            if len(plain) == len(cells):
                return np.fromiter(map(float, plain), float, len(cells))
    except (TypeError, ValueError):
        pass  # Stored numbers, or text that takes the careful way below.
    return np.array([number(cell, mark) for cell in cells], dtype=float)
