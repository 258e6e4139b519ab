"""A row near the top of a file, with what its cells are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from omloc.reading.tables.compound_cells import holds_numbers
from omloc.reading.tables.numerals import Cell, is_blank, is_gap, is_number

COMMENT = re.compile(r"\s*(#+|%+|//|```)\s*")


def is_comment(cells: Sequence[Cell]) -> bool:
    return isinstance(cells[0], str) and COMMENT.match(cells[0]) is not None and not is_gap(cells[0])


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
class Line:
    """If `lenient`, a point or a number with a unit is numeric too."""

    number: int
    cells: Sequence[Cell]
    lenient: bool = False

    @cached_property
    def numeric(self) -> set[int]:
        counts = holds_numbers if self.lenient else is_number
        return {j for j, cell in enumerate(self.cells) if counts(cell) or is_gap(cell)}

    @cached_property
    def texts(self) -> list[str]:
        return [cell_text(cell) for cell in self.cells[: filled_width(self.cells)]]

    @cached_property
    def worded(self) -> set[int]:
        return {j for j, text in enumerate(self.texts) if text} - self.numeric
