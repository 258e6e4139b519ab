"""What stands below a table and is no point: a footer, or a row of totals."""

import math
import re
from collections.abc import Sequence

from omloc.model.arrays import Floats
from omloc.model.errors import quoted
from omloc.reading.tables.compound_cells import holds_numbers
from omloc.reading.tables.numerals import COMMA, POINT, Cell, is_gap, number
from omloc.reading.tables.sample_line import cell_text, is_comment
from omloc.reading.tables.table import Origin, Row

FOOT_ROWS = 8
TOTAL = re.compile(
    r"\b((grand |sub)?total[se]?|sum(me|a)?|gesamt|somme|totaal|average|mean)\b[:.]?", re.IGNORECASE
)


def without_footer(rows: list[Row], origin: Origin) -> list[Row]:
    """Drops closing lines of words, set off by a blank row or by having no separator."""
    end = len(rows)
    while end > max(len(rows) - FOOT_ROWS, 1) and _is_prose(rows[end - 1]):
        end -= 1
    plain = [row for row in rows[end:] if not is_comment(row[1])]
    if not plain:
        return rows[:end]
    set_off = plain[0][0] > rows[end - 1][0] + 1
    if not (set_off or (len(rows[end - 1][1]) > 1 and all(len(cells) == 1 for _, cells in plain))):
        return rows
    origin.note(
        f"skipped {quoted(' '.join(map(cell_text, plain[0][1])).strip(), 40)} below the table", plain[0][0]
    )
    return rows[:end]


def _is_prose(row: Row) -> bool:
    texts = [text for text in map(cell_text, row[1]) if text]
    return len(texts) == 1 and not (holds_numbers(texts[0]) or is_gap(texts[0]) or texts[0][0].isdigit())


def is_labelled_total(cells: Sequence[Cell]) -> bool:
    return any(TOTAL.fullmatch(cell_text(cell)) for cell in cells)


def sums_up(cells: Sequence[Cell], above: Sequence[Floats]) -> bool:
    """Whether a row labelled as a total is one: a filling station may be called Total too.

    `above` holds blocks of the rows above it, with one column for each of its `cells`.
    """
    n = sum(map(len, above))
    matches = []
    for place, cell in enumerate(cells):
        readings = [value for mark in (POINT, COMMA) if (value := number(cell, mark)) is not None]
        if not readings:
            return True
        total = sum(float(block[:, place].sum()) for block in above)
        targets = (total, total / n)
        matches.append(
            any(math.isclose(a, b, rel_tol=1e-3, abs_tol=1e-12) for a in readings for b in targets)
        )
    return all(matches)
