"""A first line that states the number of points, as test instances and point clouds have."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.reading.columns.axis_names import names_coordinates
from omloc.reading.tables.sample_line import Line, is_comment
from omloc.reading.tables.table import Count, Table


def leading_count(lines: list[Line], width: int) -> tuple[Count | None, list[Line]]:
    """Whole numbers on a first line that cannot be a point, and the lines below it.

    The count comes first, or after the dimension: qhull writes each on a line of its own.
    """
    plain = [line for line in lines if not is_comment(line.cells)]
    heads = [line for line in plain[:2] if len(line.texts) <= 4 and all(map(_is_count, line.texts))]
    if len(plain) < 2 or width < 2 or heads[:1] != plain[:1]:
        return None, lines
    if len(heads[0].texts) == width and not names_coordinates(plain[1].texts):
        return None, lines
    if len(heads) == 2 and not (heads[0].texts == [str(width)] and len(heads[1].texts) == 1):
        heads.pop()
    numbers = [int(text) for line in heads for text in line.texts]
    counts = numbers[:2] if numbers[0] == width else numbers[:1]
    if len(numbers) > 1 and max(counts) < 3:
        return None, lines  # Too few to tell a count from a point that lacks a cell.
    count = Count(heads[-1].number, len(heads[-1].texts), tuple(counts))
    return count, lines[lines.index(heads[-1]) + 1 :]


def _is_count(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 12


def check_count(table: Table, rows: int) -> None:
    if (count := table.count) is None:
        return
    if rows not in count.values:
        raise table.origin.error(
            count.line,
            f"{count.cells} cell{'s' * (count.cells != 1)}, but the table has {table.width}. As a count it "
            f"states {count.values[-1]} points, but {rows} follow; to ignore it, give --skip {count.line}",
        )
    table.origin.note("skipped the count of the points", count.line)


def starts_with_count(table: Table, values: Floats, rows: int) -> bool:
    """Whether the first of `rows` rows is a count, though it has as many cells as a point.

    `values` is (n, k). It is left out if it is unlike all the points. Either choice gets a warning.
    """
    line, cells = next(row for row in table.sample if not is_comment(row[1]))
    texts = Line(line, cells).texts
    if rows < 4 or len(values) < 4 or texts[:1] != [str(rows - 1)] or not all(map(_is_count, texts)):
        return False
    first, others = values[0], values[1:]
    lower, upper = others.min(axis=0), others.max(axis=0)
    apart = (np.maximum(lower - first, first - upper) > upper - lower).any()
    only_whole = not (others == np.round(others)).all(axis=1).any()
    states_width = texts[1:2] == [str(table.width)]
    if table.width > 1 and (only_whole or (apart and states_width)):
        remark = f"skipped as the count of the {rows - 1} points; if it is a point, give --no-header"
        table.origin.warn(remark, line)
        return True
    if only_whole or (table.width > 1 and (apart or states_width)):
        remark = f"read as a point; if it counts the {rows - 1} points below it, give --skip {line}"
        table.origin.warn(remark, line)
    return False
