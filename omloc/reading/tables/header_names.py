"""Putting one name above each column: headers of two rows, and headers that lack a name."""

from enum import Enum, auto
from itertools import zip_longest

from omloc.model.errors import quoted
from omloc.reading.columns import axis_names, column_names
from omloc.reading.tables.numerals import POINT, is_number, number
from omloc.reading.tables.sample_line import Line, counts_up, is_comment
from omloc.reading.tables.table import Origin


class Writer(Enum):
    """What the form of a file says about who wrote it."""

    SPREADSHEET = auto()
    """Every cell has its place, so no name can stand above the wrong column."""
    R = auto()
    """Names and first cells in quotes, and numbers without."""
    UNKNOWN = auto()


def completes(line: Line, names: list[str], numeric: set[int]) -> bool:
    """Whether the row above a header names numbers that it does not, or tells its repeated names apart."""
    if len(line.worded) < 2 or line.numeric or is_comment(line.cells):
        return False
    unnamed = [j for j in line.worded & numeric if j >= len(names) or not names[j]]
    named = [name for name in names if name]
    return bool(unnamed) or len(set(named)) < len(named)


def continues(upper: list[str], line: Line, numeric: set[int]) -> bool:
    """Whether the row below a header is a part of it, and no point with words for numbers."""
    if line.numeric or not (below := line.worded & numeric):
        return False
    under_gaps = any(j >= len(upper) or not upper[j] for j in below)
    repeats = any(line.texts[j] == upper[j] for j in line.worded - numeric if j < len(upper))
    labels = [j for j, name in enumerate(upper) if name and j not in numeric]
    return under_gaps or repeats or (bool(labels) and line.worded.isdisjoint(labels))


def joined(main: list[str], other: list[str]) -> list[str]:
    """`other` fills the gaps of `main`, and goes in brackets after names that are repeated.

    A heading that spans columns stands above the first of them, so a gap repeats the name to its left.
    """
    width = max(len(main), len(other))
    main, other = (row + [""] * (width - len(row)) for row in (main, other))
    spans = [next(filter(None, other[j::-1]), "") for j in range(width)]
    return [
        f"{name} ({span})" if name and span and main.count(name) > 1 else name or own
        for name, own, span in zip(main, other, spans, strict=True)
    ]


def continued(upper: list[str], lower: list[str]) -> list[str]:
    """A header with its second row: "X" above "nominal, actual", or "Annual" above "Demand"."""
    names, span = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        span = above or span
        if not below or below == above:
            names.append(above)
        elif not above and _has_role(below) and axis_names.axis(below) is None:
            names.append(below)
        elif _has_role(span):
            names.append(f"{span} ({below.strip('()[]')})")
        else:
            names.append(f"{span} {below}".strip())
    return names


def aligned(names: list[str], cell_count: int, data: list[Line], writer: Writer, origin: Origin) -> list[str]:
    """The names, with empty ones for columns that have none. `cell_count` counts empty cells too."""
    filled = sorted(len(line.texts) for line in data)
    usual = filled[len(filled) // 2]
    if writer is Writer.SPREADSHEET:
        return _padded(names, usual)
    if cell_count > len(names):
        if len(data[0].cells) > cell_count:
            return names
        even = all(len(line.cells) == cell_count for line in data)
        return _padded(names, min(cell_count, filled[-1] if even else usual))
    firsts = [line.texts[0] for line in data]
    if any(len(line.texts) != len(names) + 1 for line in data[:3]):
        return names
    numbered = len(firsts) > 2 and counts_up(firsts)
    if not (writer is Writer.R or numbered or not any(map(is_number, firsts))):
        return names
    shifted, straight = (_misfits(row, data) for row in (["", *names], names))
    row_names = len(set(firsts)) == len(firsts)
    if row_names and (shifted < straight or (shifted == straight and _lacks_first_name(names, writer))):
        return ["", *names]
    if row_names and numbered and shifted == straight and not column_names.names_points(names[0]):
        origin.warn(
            "the header has one name too few, so the first column is taken as row numbers; "
            "if the last column is the one without a name, end the header with a separator"
        )
        return ["", *names]
    if straight or not any(map(_has_role, names)):
        return names
    origin.warn(
        f"the rows have one more cell than the header, so the last one, such as {quoted(data[0].texts[-1])}, "
        "is left out; if the first column is the one without a name, start the header with a separator"
    )
    return [*names, ""]


def _padded(names: list[str], width: int) -> list[str]:
    return names + [""] * (width - len(names))


def _has_role(name: str) -> bool:
    geographic = any(axis_names.geographic_columns([name]))
    return geographic or axis_names.axis(name) is not None or column_names.is_weight(name)


def _misfits(names: list[str], data: list[Line]) -> int:
    """How many names stand above cells that they cannot mean."""
    count = 0
    for j, name in enumerate(names):
        rows = [line for line in data[:20] if j < len(line.texts)]
        values = [value for line in rows if (value := number(line.texts[j], POINT)) is not None]
        if _has_role(name) or column_names.is_amount(name):
            count += 2 * sum(j in line.worded for line in rows) > len(rows)
            longitude, latitude = axis_names.geographic_columns([name])
            count += any(abs(value) > (90 if latitude else 360) for value in values if latitude or longitude)
            count += column_names.is_weight(name) and any(value < 0 for value in values)
        elif name and column_names.names_points(name):
            count += any(j in line.numeric and not line.texts[j].isdigit() for line in rows)
    return count


def _lacks_first_name(names: list[str], writer: Writer) -> bool:
    """R writes no name above its row names. Other files start with a name that says what the rows are."""
    if writer is Writer.R or _has_role(names[0]):
        return True
    return not column_names.names_points(names[0]) and not any(map(_has_role, names))
