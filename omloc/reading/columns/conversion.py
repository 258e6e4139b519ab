"""From a table's rows to arrays: every row becomes a point, a remark or an error."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress, islice

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.demand import LARGEST
from omloc.model.errors import InputError, quoted
from omloc.reading.columns import bad_rows
from omloc.reading.columns.bad_rows import BadRows, Fault, cell_fault, placeholders, ragged_fault
from omloc.reading.columns.evidence import Column
from omloc.reading.columns.roles import Roles
from omloc.reading.read_options import ReadOptions
from omloc.reading.tables import table_end
from omloc.reading.tables.compound_cells import holds_numbers
from omloc.reading.tables.numerals import (
    COMMA,
    POINT,
    UNCOMPUTED,
    Cell,
    is_ambiguous,
    is_number,
    numbers,
    proven_mark,
)
from omloc.reading.tables.sample_line import cell_text, filled_width, is_comment
from omloc.reading.tables.table import Row, Table

MOST_NUMBERS = 200_000_000
_CHUNK_CELLS = 60_000


@dataclass(frozen=True, eq=False)
class Converted:
    """The columns `roles.numeric` as (n, k), and `roles.textual` as lists.

    `left_out` has the places of the rows that were skipped, among all `rows`.
    """

    values: Floats
    texts: list[list[str]]
    left_out: Sequence[int] = ()

    @property
    def rows(self) -> int:
        return len(self.values) + len(self.left_out)


def extract(table: Table, roles: Roles, options: ReadOptions) -> Converted:
    reader = _Reader(table, roles, options)
    found = reader.in_bulk() or reader.row_by_row()
    return replace(found, texts=[[_tidy(text) for text in column] for column in found.texts])


def _tidy(text: str) -> str:
    text = text.replace("\0", "").strip()
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


@dataclass
class _Reader:
    table: Table
    roles: Roles
    options: ReadOptions
    marks: dict[Column, str] = field(default_factory=dict)
    """The decimal mark of each column, once it is known."""
    comments: list[int] = field(default_factory=list)
    kept_comments: list[int] = field(default_factory=list)
    blocks: list[Floats] = field(default_factory=list)
    texts: dict[Column, list[str]] = field(default_factory=dict)
    seen: int = 0
    bad: BadRows = field(default_factory=BadRows)
    zeros: BadRows = field(default_factory=BadRows)
    """The rows whose point is 0, 0."""

    @property
    def limits(self) -> list[tuple[float, float]]:
        """The range of each numeric column."""
        roles, d = self.roles, len(self.roles.coordinates)
        axes = [(-360.0, 360.0), (-90.0, 90.0)] if roles.geographic else [(-LARGEST, LARGEST)] * d
        return (
            axes + [(0.0, LARGEST)] * bool(roles.weight) + [(math.ulp(0), LARGEST)] * bool(roles.attraction)
        )

    def in_bulk(self) -> Converted | None:
        table, numeric = self.table, self.roles.numeric
        if table.bulk is None or not all(column.is_plain for column in numeric):
            return None
        assumed = self.options.decimal or (self._file_mark() or table.usual_mark)
        if table.free_form and (assumed != POINT or any(column.mark == COMMA for column in numeric)):
            return None
        if not (found := table.bulk([c.index for c in numeric], [c.index for c in self.roles.textual])):
            return None
        values, limits = found[0], self.limits
        if len(set(limits)) == 1:
            sound = bool(limits[0][0] <= values.min() and values.max() <= limits[0][1])
        else:
            sound = all(lo <= c.min() and c.max() <= hi for c, (lo, hi) in zip(values.T, limits, strict=True))
        # Only the careful reader knows the lines that a message names.
        sound = sound and placeholders(values[:, : len(self.roles.coordinates)], self.roles) is None
        return Converted(*found) if sound else None

    def row_by_row(self) -> Converted:
        origin, free_form = self.table.origin, self.table.free_form
        self.texts = {column: [] for column in self.roles.textual}
        for rows, last in self._chunks():
            if last and free_form:
                rows = table_end.without_footer(rows, origin)
            labelled = last and free_form and len(rows) > 1 and table_end.is_labelled_total(rows[-1][1])
            self._add(rows[:-1] if labelled else rows)
            if labelled and self._sums_up(rows[-1]):
                origin.note("skipped a row of totals", rows[-1][0])
            elif labelled:
                origin.note("read as a point: it is labelled as a total, but does not add up", rows[-1][0])
                self._add(rows[-1:])
        if not self.seen:
            raise origin.no_points()
        self.bad.settle(origin, self.seen, self.options.skip_bad_rows)
        for lines, remark in (
            (self.comments, "skipped as a comment, though it holds numbers"),
            (self.kept_comments, "read as a point, though it starts like a comment"),
        ):
            if lines:
                origin.note(remark + (f" ({len(lines) - 1} more like it)" if lines[1:] else ""), lines[0])
        texts = [self.texts[column] for column in self.roles.textual]
        return self._with_placeholders_settled(Converted(np.concatenate(self.blocks), texts, self.bad.places))

    def _with_placeholders_settled(self, found: Converted) -> Converted:
        zero = placeholders(found.values[:, : len(self.roles.coordinates)], self.roles)
        if zero is None:
            return found
        names = list(islice(compress(found.texts[0], zero), 3)) if self.roles.label else []
        bad_rows.warn_of_placeholders(self.table.origin, self.zeros.lines, names, self.options.skip_bad_rows)
        if not self.options.skip_bad_rows:
            return found
        texts = [list(compress(column, ~zero)) for column in found.texts]
        return Converted(found.values[~zero], texts, sorted([*found.left_out, *self.zeros.places]))

    def _sums_up(self, row: Row) -> bool:
        padded = [(row[0], [*row[1], *[""] * self.table.width])]
        cells = [column.read(padded)[0] for column in self.roles.numeric]
        return any(map(len, self.blocks)) and table_end.sums_up(cells, self.blocks)

    def _chunks(self) -> Iterator[tuple[list[Row], bool]]:
        """The rows in pieces that keep memory small; the last piece holds the whole foot."""
        rows = chain(self.table.sample, self.table.rest)
        size = max(_CHUNK_CELLS // self.table.width, 2 * table_end.FOOT_ROWS)
        chunk = list(islice(rows, size))
        while len(following := list(islice(rows, size))) == size:
            yield chunk, False
            chunk = following
        yield chunk + following, True

    def _add(self, given: list[Row]) -> None:
        table, columns = self.table, self.roles.numeric
        rows, ragged = self._regular(given)
        values = np.empty((len(rows), len(columns)))
        for place, column in enumerate(columns):
            cells = column.read(rows)
            values[:, place] = numbers(cells, self._mark(column, cells, rows))
        lower, upper = np.transpose(self.limits)
        faults = ~((values >= lower) & (values <= upper))
        good = ~faults.any(axis=1) if faults.any() else np.ones(len(rows), bool)
        if self.bad.first is None and not good.all():
            i, place = map(int, np.argwhere(faults)[0])
            mark = self.options.decimal or self.marks.get(columns[place], POINT)
            self.bad.first = ragged.get(i) or cell_fault(
                self.roles, columns[place], rows[i], values[i, place], mark
            )
        zero = (values[:, 0] == 0) & (values[:, min(1, len(columns) - 1)] == 0)
        for kind, chosen in ((self.bad, ~good), (self.zeros, good & zero)):
            kind.lines += [rows[i][0] for i in np.flatnonzero(chosen)]
            kind.places += (self.seen + np.flatnonzero(chosen)).tolist()
        self.seen += len(rows)
        self.blocks.append(values if good.all() else values[good])
        self._add_texts(rows if good.all() else list(compress(rows, good)))
        if self.seen * len(columns) > MOST_NUMBERS:
            raise InputError(f"{table.origin.label} holds more than the limit of {MOST_NUMBERS:,} numbers")

    def _add_texts(self, rows: list[Row]) -> None:
        for column, texts in self.texts.items():
            found = [cell_text(cells[column.index]) for _, cells in rows]
            if UNCOMPUTED in found and column is self.roles.group:
                raise self.table.origin.error(
                    rows[found.index(UNCOMPUTED)][0], bad_rows.uncomputed(column).cause
                )
            texts += ["" if text == UNCOMPUTED else text for text in found] if UNCOMPUTED in found else found

    def _regular(self, rows: list[Row]) -> tuple[list[Row], dict[int, Fault]]:
        """The rows without comments. Ragged ones are emptied, and have a fault by their place."""
        table, width, ragged = self.table, self.table.width, {}
        kept: list[Row] = []
        for row in rows:
            line, cells = row
            first = cells[0]
            if isinstance(first, str) and first[:1] in "#%/` " and table.free_form and is_comment(cells):
                if not self._reads_as_point(cells):
                    self.comments.extend([line] if any(map(is_number, cells[1:])) else [])
                    continue
                self.kept_comments.append(line)
            if len(cells) != width and (fault := ragged_fault(table, row)):
                ragged[len(kept)], row = fault, (line, [""] * width)
            kept.append(row)
        return kept, ragged

    def _reads_as_point(self, cells: Sequence[Cell]) -> bool:
        """A store may be called #12."""
        whole = filled_width(cells) <= self.table.width <= len(cells)
        return whole and all(c.index and holds_numbers(cells[c.index]) for c in self.roles.numeric)

    def _file_mark(self) -> str | None:
        columns = [*self.roles.numeric, *(self.roles.unused if self.table.usual_mark is None else ())]
        proven = {self.marks.get(column) or column.mark for column in columns} - {None}
        return proven.pop() if len(proven) == 1 else None

    def _mark(self, column: Column, cells: list[Cell], rows: list[Row]) -> str:
        """The column's own cells decide, then the other columns, then what is usual in such a file."""
        if mark := self.options.decimal or self.marks.get(column):
            return mark
        if (mark := proven_mark(cells)) is None:
            doubtful = next((i for i, cell in enumerate(cells) if is_ambiguous(cell)), None)
            if doubtful is None:
                return POINT
            line, cell = rows[doubtful][0], cell_text(cells[doubtful])
            mark = self._file_mark() or (self.table.usual_mark if COMMA not in cell else None)
            if mark is None:
                raise self.table.origin.error(
                    line,
                    f"{quoted(cell)} in {bad_rows.title(column)} may have a decimal mark or grouped "
                    "thousands; give --decimal point or --decimal comma",
                )
            if mark == COMMA and self.table.usual_mark == POINT and POINT in cell:
                remark = f"{quoted(cell)} is read as thousands, since other columns have decimal commas"
                self.table.origin.note(remark, line)
        self.marks[column] = mark
        return mark
