"""Finding the table in a sheet or text file: below titles, comments, a header and a row of units."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from omloc.model.column_names import folded, is_unit, is_weight, names_coordinates
from omloc.model.errors import quoted
from omloc.reading.read_options import ReadOptions
from omloc.reading.tables.numerals import Cell, is_blank, is_gap, is_number
from omloc.reading.tables.table import SAMPLE_ROWS, Origin, Row, Table

_SAMPLE_CELLS = 5000
_LEAST_SAMPLE = 20
_COMMENT = re.compile(r"\s*(#+|%+|//|```)\s*")


def is_comment(cells: Sequence[Cell]) -> bool:
    return isinstance(cells[0], str) and _COMMENT.match(cells[0]) is not None and not is_gap(cells[0])


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.replace("\0", "").strip()
    return str(int(cell)) if cell.is_integer() else repr(cell)


def filled_width(cells: Sequence[Cell]) -> int:
    return next((j for j in range(len(cells), 0, -1) if not is_blank(cells[j - 1])), 0)


def counts_up(cells: Sequence[Cell]) -> bool:
    """True for 1, 2, 3, ... and for 0, 1, 2, ..."""
    texts = list(map(cell_text, cells))
    return any(texts == list(map(str, range(first, first + len(texts)))) for first in (0, 1))


@dataclass(frozen=True)
class _Line:
    """A row of the sample, with what is known about it."""

    number: int
    cells: Sequence[Cell]

    @cached_property
    def numeric(self) -> set[int]:
        return {j for j, cell in enumerate(self.cells) if is_number(cell) or is_gap(cell)}

    @cached_property
    def texts(self) -> list[str]:
        return [cell_text(cell) for cell in self.cells[: filled_width(self.cells)]]

    @cached_property
    def worded(self) -> set[int]:
        return {j for j, text in enumerate(self.texts) if text} - self.numeric


def find_table(
    rows: Iterable[Row], origin: Origin, options: ReadOptions, quoted_names: bool = False
) -> Table:
    """`rows` has no blank ones. `quoted_names` says that the first line starts with a quote, as R's do."""
    rest = iter(rows)
    lines = [_Line(*row) for row in _sample(rest)]
    body = [line for line in lines[len(lines) // 2 :] if line.numeric and not is_comment(line.cells)]
    body = body or [line for line in lines if line.numeric and not is_comment(line.cells)]
    if not body:
        raise origin.no_points()
    votes = Counter(j for line in body for j in line.numeric)
    numeric = {j for j, count in votes.items() if 2 * count >= max(votes.values())}
    width = Counter(len(line.cells) for line in body).most_common(1)[0][0]

    at, names = _header(lines, numeric, width, options)
    start = at + 1 if names is not None else _first_point(lines, numeric, options)
    skipped = [line for line in lines[: at if names is not None else start] if _is_worth_a_note(line)]
    if skipped:
        more = f" and {len(skipped) - 1} more {origin.unit}(s)" if len(skipped) > 1 else ""
        origin.note(
            f"skipped {quoted(' '.join(skipped[0].texts), 40)}{more} above the table", skipped[0].number
        )
    if names is not None and start < len(lines) and _is_units(lines[start], numeric):
        origin.note("skipped a row of units", lines[start].number)
        start += 1
    data = [line for line in lines[start:] if not is_comment(line.cells)]
    if not data:
        raise origin.no_points()
    if names is None:
        width = len(data[0].texts) if len(data) < 3 else _usual_filled_width(data)
        _note_numbered_header(data, origin, options)
    elif len(names) == width - 1 and _has_row_names(data, width, quoted_names):
        names = ["", *names]
    header = None if names is None else tuple(" ".join(name.split()) for name in names)
    sample = [(line.number, line.cells) for line in lines[start:]]
    return Table(origin, header, width if header is None else len(header), sample, rest, free_form=True)


def _sample(rows: Iterator[Row]) -> list[Row]:
    sample: list[Row] = []
    cells = 0
    for row in rows:
        sample.append(row)
        cells += len(row[1])
        if len(sample) == SAMPLE_ROWS or (cells > _SAMPLE_CELLS and len(sample) >= _LEAST_SAMPLE):
            break
    return sample


def _usual_filled_width(data: list[_Line]) -> int:
    """The widest row of the usual length: an empty last cell is then a gap, and not a shorter row."""
    usual = Counter(len(line.cells) for line in data).most_common(1)[0][0]
    return max(len(line.texts) for line in data if len(line.cells) == usual)


def _first_point(lines: list[_Line], numeric: set[int], options: ReadOptions) -> int:
    """Without a header, only rows that are mostly words can be titles."""
    for i, line in enumerate(lines):
        mostly_numbers = line.numeric and (len(line.numeric) >= len(line.worded) or numeric <= line.numeric)
        if not is_comment(line.cells) and (mostly_numbers or options.header is False):
            return i
    return 0


def _header(
    lines: list[_Line], numeric: set[int], width: int, options: ReadOptions
) -> tuple[int, list[str] | None]:
    """The header's place among the lines, and its names."""
    if options.header is False:
        return 0, None
    plain = [i for i, line in enumerate(lines) if not is_comment(line.cells)]
    if options.header:
        return plain[0], lines[plain[0]].texts
    asked = {folded(name) for name in options.coords or () if not name.isdigit()}
    full = [i for i in plain if numeric <= lines[i].numeric]
    # Details such as "Points: 24" can look like the rows of a narrow table, so a known name is sought
    # beyond the first row of numbers, as far as the first run of them.
    end = next((i for i, j, k in zip(full, full[1:], full[2:], strict=False) if k == i + 2), len(lines))
    for i, line in enumerate(lines[:end]):
        names = line.texts if i in plain else _commented_names(line, width)
        if (
            not line.worded
            or numeric <= line.numeric
            or len(names) < max(numeric)
            or _after_points(lines[:i])
        ):
            continue
        if names_coordinates(names) or (asked and asked <= set(map(folded, names))):
            commented_above_header = i not in plain and any(
                _fits(lines[j], numeric) for j in plain if j < end
            )
            if not commented_above_header:
                return i, names
    first = full[0] if full else len(lines)
    if lines[plain[0]].texts[:1] == [""] and _is_numbered(lines[plain[0]].texts[1:]):
        return plain[0], lines[plain[0]].texts  # pandas, with neither the index nor the columns named
    fitting = [i for i in plain if i < first and _fits(lines[i], numeric) and not _after_points(lines[:i])]
    if fitting:
        units_below = len(fitting) > 1 and _is_units(lines[fitting[-1]], numeric)
        at = fitting[-2 if units_below else -1]
        return at, lines[at].texts
    if 0 < first == plain[0] and any(map(is_weight, names := _commented_names(lines[first - 1], width))):
        return first - 1, names
    return 0, None


def _after_points(above: list[_Line]) -> bool:
    """A row of nothing but numbers is a point, and no header stands below one."""
    return any(len(line.numeric) > 1 and not line.worded for line in above)


def _commented_names(line: _Line, width: int) -> list[str]:
    """The names in "# x y", as numpy.savetxt writes them, or in "#,x,y", where # is a row number."""
    if line.texts[0] == "#" and len(line.texts) == width:
        return line.texts
    first = _COMMENT.sub("", line.texts[0], count=1)
    names = [first, *line.texts[1:]] if first else line.texts[1:]
    return names if len(names) == width else []


def _fits(line: _Line, numeric: set[int]) -> bool:
    """Words stand above most of the numbers; one column to the left, if R left out the first name."""
    if line.numeric or len(line.texts) != max(numeric):
        return 2 * len(line.worded & numeric) > len(numeric) and len(line.texts) >= max(numeric)
    return len(line.texts) > 1 and 2 * len({j + 1 for j in line.worded} & numeric) > len(numeric)


def _is_units(line: _Line, numeric: set[int]) -> bool:
    """Dashes stand for "no unit" too, but beside a name they are a point's missing numbers."""
    units = [line.texts[j] for j in line.worded & numeric]
    if not any(unit.strip("-") for unit in units):
        units = [line.texts[j] for j in line.worded]
    return bool(line.worded & numeric) and not line.numeric and all(map(is_unit, units))


def _is_worth_a_note(line: _Line) -> bool:
    return not is_comment(line.cells) or len(line.numeric) >= len(line.worded)


def _is_numbered(texts: list[str]) -> bool:
    return texts[:1] == ["0"] and counts_up(texts)


def _note_numbered_header(data: list[_Line], origin: Origin, options: ReadOptions) -> None:
    """Unnamed pandas columns are called 0, 1, ..., which is a fine point too."""
    whole = all(text.lstrip("-").isdigit() for line in data[:5] for text in line.texts)
    if options.header is None and len(data[0].texts) > 1 and _is_numbered(data[0].texts) and not whole:
        origin.note("read as a point; if these are column names, give --header", data[0].number)


def _has_row_names(data: list[_Line], width: int, quoted_names: bool) -> bool:
    """R writes one name fewer than there are columns."""
    firsts = [line.texts[0] for line in data]
    if any(len(line.texts) != width for line in data[:3]) or len(set(firsts)) < len(firsts):
        return False
    return quoted_names or (len(firsts) > 2 and counts_up(firsts)) or not any(map(is_number, firsts))
