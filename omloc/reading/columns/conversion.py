"""From a table's rows to arrays: every row becomes a point, a note or an error."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.demand import LARGEST
from omloc.model.errors import InputError, quoted
from omloc.reading.columns.roles import Roles
from omloc.reading.tables import table_end
from omloc.reading.tables.numerals import (
    COMMA,
    POINT,
    Cell,
    is_ambiguous,
    is_blank,
    is_number,
    numbers,
    proven_mark,
)
from omloc.reading.tables.table import Row, Table
from omloc.reading.tables.table_start import cell_text, filled_width, is_comment

MOST_NUMBERS = 200_000_000
_CHUNK_CELLS = 60_000


def extract(table: Table, roles: Roles, decimal: str | None) -> tuple[Floats, list[list[str]]]:
    """The columns `roles.numeric` as (n, k), and `roles.textual` as lists."""
    reader = _Reader(table, roles, decimal)
    values, texts = reader.in_bulk() or reader.row_by_row()
    return values, [[_tidy(text) for text in column] for column in texts]


def _tidy(text: str) -> str:
    text = text.replace("\0", "").strip()
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


@dataclass
class _Reader:
    table: Table
    roles: Roles
    decimal: str | None
    marks: dict[int, str] = field(default_factory=dict)
    """The decimal mark of each column, once it is known."""
    comments: list[int] = field(default_factory=list)
    kept_comments: list[int] = field(default_factory=list)

    @property
    def limits(self) -> list[tuple[float, float]]:
        """The range of each numeric column."""
        d = len(self.roles.coordinates)
        axes = [(-360.0, 360.0), (-90.0, 90.0)] if self.roles.geographic else [(-LARGEST, LARGEST)] * d
        return axes + [(0.0, LARGEST)] * (self.roles.weight is not None)

    def in_bulk(self) -> tuple[Floats, list[list[str]]] | None:
        if self.table.bulk is None:
            return None
        proven = {proven_mark(self.table.cells(j)) for j in self.roles.numeric} - {None}
        assumed = self.decimal or (self._file_mark() or self.table.usual_mark)
        if (self.table.free_form and (assumed != POINT or COMMA in proven)) or not (
            found := self.table.bulk(self.roles.numeric, self.roles.textual)
        ):
            return None
        values, limits = found[0], self.limits
        if len(set(limits)) == 1:
            sound = bool(limits[0][0] <= values.min() and values.max() <= limits[0][1])
        else:
            sound = all(lo <= c.min() and c.max() <= hi for c, (lo, hi) in zip(values.T, limits, strict=True))
        return found if sound else None

    def row_by_row(self) -> tuple[Floats, list[list[str]]]:
        origin = self.table.origin
        blocks: list[Floats] = []
        texts: list[list[str]] = [[] for _ in self.roles.textual]

        def add(rows: list[Row]) -> None:
            if rows := self._regular(rows):
                blocks.append(self._values(rows))
                for column, j in zip(texts, self.roles.textual, strict=True):
                    column.extend(cell_text(cells[j]) for _, cells in rows)
            if sum(block.size for block in blocks) > MOST_NUMBERS:
                raise InputError(f"{origin.label} holds more than the limit of {MOST_NUMBERS:,} numbers")

        for rows, last in self._chunks():
            if last and self.table.free_form:
                rows = table_end.without_footer(rows, origin)
            labelled = (
                last and self.table.free_form and len(rows) > 1 and table_end.is_labelled_total(rows[-1])
            )
            add(rows[:-1] if labelled else rows)
            if labelled and blocks and table_end.sums_up(rows[-1], self.roles.numeric, blocks):
                origin.note("skipped a row of totals", rows[-1][0])
            elif labelled:
                origin.note("read as a point: it is labelled as a total, but does not add up", rows[-1][0])
                add(rows[-1:])
        if not blocks:
            raise origin.no_points()
        for lines, remark in (
            (self.comments, "skipped as a comment, though it holds numbers"),
            (self.kept_comments, "read as a point, though it starts like a comment"),
        ):
            if lines:
                origin.note(remark + (f" ({len(lines) - 1} more like it)" if lines[1:] else ""), lines[0])
        return np.concatenate(blocks), texts

    def _chunks(self) -> Iterator[tuple[list[Row], bool]]:
        """The rows in pieces that keep memory small; the last piece holds the whole foot."""
        rows = chain(self.table.sample, self.table.rest)
        size = max(_CHUNK_CELLS // self.table.width, 2 * table_end.FOOT_ROWS)
        chunk = list(islice(rows, size))
        while len(following := list(islice(rows, size))) == size:
            yield chunk, False
            chunk = following
        yield chunk + following, True

    def _regular(self, rows: list[Row]) -> list[Row]:
        """The rows without comments; each has at least the cells that are used."""
        width, kept = self.table.width, []
        for row in rows:
            line, cells = row
            first = cells[0]
            if isinstance(first, str) and first[:1] in "#%/` " and self.table.free_form and is_comment(cells):
                if 0 in self.roles.numeric or not self._reads_as_point(cells):
                    self.comments.extend([line] if any(map(is_number, cells[1:])) else [])
                    continue
                self.kept_comments.append(line)
            if len(cells) != width:
                self._check_ragged(line, cells)
            kept.append(row)
        return kept

    def _reads_as_point(self, cells: Sequence[Cell]) -> bool:
        """A store may be called #12."""
        whole = filled_width(cells) <= self.table.width <= len(cells)
        return whole and all(is_number(cells[j]) for j in self.roles.numeric)

    def _check_ragged(self, line: int, cells: Sequence[Cell]) -> None:
        width = self.table.width
        if len(cells) > width and (filled_width(cells) <= width or is_comment(cells[width:])):
            return
        count = len(cells) if len(cells) < width else filled_width(cells)
        expected = "the header has" if self.table.header else "the table has"
        hint = "; quote cells that hold the separator, or check --delimiter" if count > width else ""
        raise self.table.origin.error(line, f"{count} cell{'s' * (count != 1)}, but {expected} {width}{hint}")

    def _values(self, rows: list[Row]) -> Floats:
        values = np.empty((len(rows), len(self.roles.numeric)))
        for place, j in enumerate(self.roles.numeric):
            cells = [row[1][j] for row in rows]
            values[:, place] = numbers(cells, self._mark(j, rows))
        lower, upper = np.transpose(self.limits)
        faults = ~((values >= lower) & (values <= upper))
        if faults.any():
            i, place = np.argwhere(faults)[0]
            raise self._fault(rows[i], place, values[i, place])
        return values

    def _file_mark(self) -> str | None:
        columns = [*self.roles.numeric, *(self.roles.unused if self.table.usual_mark is None else ())]
        proven = {self.marks.get(j) or proven_mark(self.table.cells(j)) for j in columns} - {None}
        return proven.pop() if len(proven) == 1 else None

    def _mark(self, column: int, rows: list[Row]) -> str:
        """The column's own cells decide, then the other columns, then what is usual in such a file."""
        if mark := self.decimal or self.marks.get(column):
            return mark
        mark = proven_mark(cells[column] for _, cells in rows)
        if mark is None:
            doubtful = next((row for row in rows if is_ambiguous(row[1][column])), None)
            if doubtful is None:
                return POINT
            cell = cell_text(doubtful[1][column])
            mark = self._file_mark() or (self.table.usual_mark if COMMA not in cell else None)
            if mark is None:
                raise self.table.origin.error(
                    doubtful[0],
                    f"{quoted(cell)} in {self._title(column)} may have a decimal mark or grouped thousands; "
                    "give --decimal point or --decimal comma",
                )
            if mark == COMMA and self.table.usual_mark == POINT and POINT in cell:
                remark = f"{quoted(cell)} is read as thousands, since other columns have decimal commas"
                self.table.origin.note(remark, doubtful[0])
        self.marks[column] = mark
        return mark

    def _title(self, column: int) -> str:
        name = self.table.header[column] if self.table.header else ""
        return f"column {quoted(name) if name else column + 1}"

    def _fault(self, row: Row, place: int, value: float) -> InputError:
        column = self.roles.numeric[place]
        cell, title = row[1][column], self._title(column)
        shown = f"{quoted(cell_text(cell))} in {title}"
        if is_blank(cell):
            cause = f"{title} is empty"
        elif math.isnan(value) and isinstance(cell, str) and is_number(cell):
            mark = "comma" if (self.decimal or self.marks.get(column)) == COMMA else "point"
            cause = f"{shown} does not fit the decimal {mark} in use; mend it, or check --decimal"
        elif not math.isfinite(value):
            cause = f"{shown} is not a finite number"
        elif abs(value) > LARGEST:
            cause = f"{shown} is beyond ±{LARGEST:g}"
        elif place == len(self.roles.coordinates):
            cause = f"the weight {shown} is negative"
        else:
            kind = ("longitude", "latitude")[place]
            cause = (
                f"the {kind} {shown} is outside ±{self.limits[place][1]:g}; "
                "check the columns, or use --metric planar"
            )
        return self.table.origin.error(row[0], cause)
