"""Finding the table in a sheet or text file: below titles, comments, a header and a row of units."""

from collections import Counter
from collections.abc import Iterable, Iterator

from omloc.model.errors import quoted
from omloc.reading.columns.axis_names import names_coordinates
from omloc.reading.columns.column_names import folded, is_unit, is_weight
from omloc.reading.read_options import ReadOptions
from omloc.reading.tables import header_names
from omloc.reading.tables.count_line import leading_count
from omloc.reading.tables.header_names import Writer
from omloc.reading.tables.sample_line import COMMENT, Line, counts_up, is_comment
from omloc.reading.tables.table import SAMPLE_ROWS, Origin, Row, Table

_SAMPLE_CELLS = 5000
_LEAST_SAMPLE = 20


def find_table(rows: Iterable[Row], origin: Origin, options: ReadOptions, writer: Writer) -> Table:
    """`rows` has no blank ones."""
    rest = iter(rows)
    lines, body = _lines(_sample(rest), origin)
    votes = Counter(j for line in body for j in line.numeric)
    numeric = {j for j, count in votes.items() if 2 * count >= max(votes.values())}
    width = Counter(len(line.cells) for line in body).most_common(1)[0][0]

    at, names = _header(lines, numeric, width, options, writer)
    count = None
    if names is None and options.header is None:
        points = [line for line in lines if line.numeric and not is_comment(line.cells)]
        count, lines = leading_count(lines, _usual_filled_width(points))
        at, names = _header(lines, numeric, width, options, writer) if count else (at, names)
    start = at + 1 if names is not None else _first_point(lines, numeric, options)
    above, units = lines[: at if names is not None else start], []
    if names is not None:
        cell_count, below = len(lines[at].cells), lines[start] if start < len(lines) else None
        if (
            above
            and above[-1].number + 1 == lines[at].number
            and header_names.completes(above[-1], names, numeric)
        ):
            names = header_names.joined(names, above.pop().texts)
        if below and _is_units(below, numeric):
            origin.note("skipped a row of units", below.number)
            units, start = below.texts, start + 1
        elif below and header_names.continues(names, below, numeric):
            origin.note("read as the second row of the header", below.number)
            names, start = header_names.continued(names, below.texts), start + 1
    _note_skipped(above, origin)
    data = [line for line in lines[start:] if not is_comment(line.cells)]
    if not data:
        raise origin.no_points()
    header = None
    if names is None:
        width = len(data[0].texts) if len(data) < 3 else _usual_filled_width(data)
        _note_numbered_header(data, origin, options)
        if above and not is_comment(above[-1].cells) and names_coordinates(above[-1].texts):
            way = f"name all {width} columns; if it is a title, give --skip {above[-1].number}"
            origin.warn(f"too short for a header, so its names are not used; {way}", above[-1].number)
    else:
        header = tuple(
            " ".join(n.split()) for n in header_names.aligned(names, cell_count, data, writer, origin)
        )
    sample = [(line.number, line.cells) for line in lines[start:]]
    width = width if header is None else len(header)
    return Table(origin, header, width, sample, rest, free_form=True, units=units, count=count)


def _lines(sample: list[Row], origin: Origin) -> tuple[list[Line], list[Line]]:
    """All lines, and those that show what a row of the table is like."""
    lines = [Line(*row) for row in sample]
    if not any(len(line.numeric) > 1 for line in lines[len(lines) // 2 :]):
        lines = [
            Line(*row, lenient=True) for row in sample
        ]  # The coordinates may share a cell, or have units.
    for part in (lines[len(lines) // 2 :], lines):
        if body := [line for line in part if line.numeric and not is_comment(line.cells)]:
            return lines, body
    raise origin.no_points()


def _note_skipped(above: list[Line], origin: Origin) -> None:
    skipped = [line for line in above if not is_comment(line.cells) or len(line.numeric) >= len(line.worded)]
    if skipped:
        more = f" and {len(skipped) - 1} more {origin.unit}(s)" if len(skipped) > 1 else ""
        text = quoted(" ".join(skipped[0].texts), 40)
        origin.note(f"skipped {text}{more} above the table", skipped[0].number)


def _sample(rows: Iterator[Row]) -> list[Row]:
    sample: list[Row] = []
    cells = 0
    for row in rows:
        sample.append(row)
        cells += len(row[1])
        if len(sample) == SAMPLE_ROWS or (cells > _SAMPLE_CELLS and len(sample) >= _LEAST_SAMPLE):
            break
    return sample


def _usual_filled_width(data: list[Line]) -> int:
    """The widest row of the usual length: an empty last cell is then a gap, and not a shorter row."""
    usual = Counter(len(line.cells) for line in data).most_common(1)[0][0]
    return max(len(line.texts) for line in data if len(line.cells) == usual)


def _first_point(lines: list[Line], numeric: set[int], options: ReadOptions) -> int:
    """Without a header, only rows that are mostly words can be titles."""
    for i, line in enumerate(lines):
        mostly_numbers = line.numeric and (len(line.numeric) >= len(line.worded) or numeric <= line.numeric)
        if not is_comment(line.cells) and (mostly_numbers or options.header is False):
            return i
    return 0


def _header(
    lines: list[Line], numeric: set[int], width: int, options: ReadOptions, writer: Writer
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
            or (
                max(len(names), len(line.cells) * (i in plain)) < max(numeric)
                and writer is not Writer.SPREADSHEET
            )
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


def _after_points(above: list[Line]) -> bool:
    """A row of nothing but numbers is a point, and no header stands below one."""
    return any(len(line.numeric) > 1 and not line.worded for line in above)


def _commented_names(line: Line, width: int) -> list[str]:
    """The names in "# x y", as numpy.savetxt writes them, or in "#,x,y", where # is a row number."""
    if line.texts[0] == "#" and len(line.texts) == width:
        return line.texts
    first = COMMENT.sub("", line.texts[0], count=1)
    names = [first, *line.texts[1:]] if first else line.texts[1:]
    return names if len(names) == width else []


def _fits(line: Line, numeric: set[int]) -> bool:
    """Words stand above most of the numbers; one column to the left, if R left out the first name."""
    if line.numeric or len(line.texts) != max(numeric):
        return 2 * len(line.worded & numeric) > len(numeric) and len(line.texts) >= max(numeric)
    return len(line.texts) > 1 and 2 * len({j + 1 for j in line.worded} & numeric) > len(numeric)


def _is_units(line: Line, numeric: set[int]) -> bool:
    """Dashes stand for "no unit" too, but beside a name they are a point's missing numbers."""
    units = [line.texts[j] for j in line.worded & numeric]
    if not any(unit.strip("-") for unit in units):
        units = [line.texts[j] for j in line.worded]
    return bool(line.worded & numeric) and not line.numeric and all(map(is_unit, units))


def _is_numbered(texts: list[str]) -> bool:
    return texts[:1] == ["0"] and counts_up(texts)


def _note_numbered_header(data: list[Line], origin: Origin, options: ReadOptions) -> None:
    """Unnamed pandas columns are called 0, 1, ..., which is a fine point too."""
    whole = all(text.lstrip("-").isdigit() for line in data[:5] for text in line.texts)
    if options.header is None and len(data[0].texts) > 1 and _is_numbered(data[0].texts) and not whole:
        origin.note("read as a point; if these are column names, give --header", data[0].number)
