"""What the name and the first cells of a column say about it. Roles are decided from these facts alone."""

import re
import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from omloc.model.arrays import Floats
from omloc.reading.columns import column_names
from omloc.reading.tables.compound_cells import as_angle, holds_numbers, split_point, split_unit
from omloc.reading.tables.numerals import POINT, Cell, is_blank, is_gap, is_number, numbers, proven_mark
from omloc.reading.tables.sample_line import is_comment
from omloc.reading.tables.table import Row, Table
from omloc.reading.tables.table_end import is_labelled_total

_TYPED_ROWS = 40


@dataclass(frozen=True, eq=False)
class Column:
    """`index` is 0-based. Of cells that hold a whole point, `part` is (which number, of how many)."""

    table: Table
    index: int
    part: tuple[int, int] | None = None

    @property
    def heading(self) -> str:
        """As in the header; empty without one, and for a part."""
        return self.table.header[self.index] if self.table.header and self.part is None else ""

    @property
    def name(self) -> str:
        name = (self.table.header[self.index] if self.table.header else "") or f"column {self.index + 1}"
        return name + self._suffix

    @property
    def reference(self) -> str:
        """How a flag names this column: by position, unless its name is beyond doubt."""
        header = self.table.header or ()
        name = header[self.index] if header else ""
        usable = re.fullmatch(r"[^\W\d][^,;=]{0,40}", name) and header.count(name) == 1
        return (name if usable and name.lower() != "none" else str(self.index + 1)) + self._suffix

    @property
    def _suffix(self) -> str:
        return "" if self.part is None else f".{self.part[0] + 1}"

    @cached_property
    def cells(self) -> list[Cell]:
        """As they stand in the sample, without a row of totals."""
        rows = self.table.sample
        rows = rows[:-1] if len(rows) > 2 and is_labelled_total(rows[-1][1][:3]) else rows
        return [cells[self.index] for _, cells in rows if self.index < len(cells)]

    @cached_property
    def filled(self) -> list[Cell]:
        """The first cells that are neither empty nor in a comment."""
        rows = (cells for _, cells in self.table.sample if self.index < len(cells) and not is_comment(cells))
        return [cells[self.index] for cells in rows if not is_blank(cells[self.index])][:_TYPED_ROWS]

    @cached_property
    def is_numeric(self) -> bool:
        """A few bad cells leave a column numeric, so that they are reported and the column is not lost."""
        return self._mostly(is_number(cell) or is_gap(cell) for cell in self.filled)

    @cached_property
    def is_quantity(self) -> bool:
        """Numeric, but for a unit or a hemisphere in the cells."""
        return self.is_numeric or (not self.parts and self._mostly(map(holds_numbers, self.filled)))

    @cached_property
    def parts(self) -> tuple["Column", ...]:
        """The coordinates, if each cell holds a point. "10,20" is one number unless the name is plural."""
        if self.part is not None:
            return ()
        if self._all_numbers:
            bracketed = all(str(cell).strip().startswith("(") for cell in self.filled)
            plural = re.search(r"\b(coord(inate)?s|koordinaten|xy)$", self.heading, re.IGNORECASE)
            if not (bracketed or plural) or not all(map(split_point, self.filled)):
                return ()
        sizes = [len(split_point(cell) or ()) for cell in self.filled]
        if not self._mostly(size > 0 for size in sizes):
            return ()
        size = Counter(filter(None, sizes)).most_common(1)[0][0]
        return tuple(Column(self.table, self.index, (k, size)) for k in range(size))

    @cached_property
    def has_hemispheres(self) -> bool:
        """Cells such as 3.7W, which lack the degree sign."""
        if self.part is not None or self._all_numbers:
            return False
        return 2 * sum(as_angle(cell) is not None for cell in self.filled) > len(self.filled)

    @cached_property
    def shared_unit(self) -> str:
        """The unit or currency that most cells have beside their number."""
        if self.part is not None or self._all_numbers or self.has_hemispheres:
            return ""
        units = [found[1] for cell in self.filled if not is_number(cell) and (found := split_unit(cell))]
        unit = max(units, key=units.count, default="")
        return unit if 2 * units.count(unit) > len(self.filled) else ""

    @property
    def unit(self) -> str:
        """From the cells, the name or a row of units; empty if none states it."""
        below = self.table.units[self.index] if self.index < len(self.table.units) else ""
        stated = column_names.unit_in(self.heading) or column_names.unit_in(f"({below.strip('()[]')})")
        return column_names.folded(self.shared_unit) or stated

    @property
    def is_plain(self) -> bool:
        """Whether `read` leaves the cells as they are."""
        return self.part is None and not self.has_hemispheres and not self.shared_unit

    def read(self, rows: Sequence[Row]) -> list[Cell]:
        """The cells of these rows, with only the number left in those that have one."""
        index = self.index
        cells = [cells[index] for _, cells in rows]
        return cells if self.is_plain else list(map(self._number_in, cells))

    def _number_in(self, cell: Cell) -> Cell:
        if self.part is not None:
            found = split_point(cell) or []
            return found[self.part[0]] if len(found) == self.part[1] else "?"
        if self.has_hemispheres:
            return as_angle(cell) or cell
        text, unit = split_unit(cell) or (cell, "")
        # Beside 5k and 3k, a bare 500 is in another unit. Beside $5 and $3 it is not.
        optional = re.fullmatch(column_names.CURRENCY, self.shared_unit, re.IGNORECASE) or cell in ("0", 0)
        return text if unit == self.shared_unit or (optional and not unit) else "?"

    @cached_property
    def _numerals(self) -> list[Cell]:
        return self.cells if self.is_plain else list(map(self._number_in, self.cells))

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, if the sample proves it."""
        return proven_mark(self._numerals)

    @cached_property
    def values(self) -> Floats:
        """One number for each row of the sample that reaches this column; NaN where there is none."""
        return numbers(self._numerals, self.mark or POINT)

    @cached_property
    def finite(self) -> Floats:
        return self.values[np.isfinite(self.values)]

    def within(self, limit: float) -> bool:
        """Whether nearly all numbers lie within ±limit. The odd one out is then reported with its line."""
        return len(self.finite) > 0 and bool(np.mean(np.abs(self.finite) <= limit) >= 0.8)

    @property
    def has_fractions(self) -> bool:
        return len(self.finite) > 0 and bool(np.mean(self.finite != np.round(self.finite)) >= 0.5)

    def has_decimals(self, count: int) -> bool:
        """Whether most numbers are fractions, written with at least `count` decimal places."""
        places = re.compile(rf"[{self.mark or POINT}]\d{{{count}}}\d*\W*$")
        texts = (
            repr(float(value)) if re.search("[eE°]", str(cell)) else str(cell)
            for cell, value in zip(self._numerals, self.values, strict=True)
        )
        return self.has_fractions and 2 * sum(bool(places.search(text)) for text in texts) >= len(self.finite)

    @property
    def is_whole(self) -> bool:
        return len(self.finite) > 0 and bool((self.finite == np.round(self.finite)).all())

    @cached_property
    def _all_numbers(self) -> bool:
        return all(is_number(cell) or is_gap(cell) for cell in self.filled)

    def _mostly(self, facts: Iterable[object]) -> bool:
        return bool(self.filled) and 2 * sum(map(bool, facts)) >= len(self.filled)


def headings(columns: Iterable[Column]) -> list[str]:
    return [column.heading for column in columns]


def flag(name: str, *columns: Column) -> str:
    """The flag that names these columns, ready for a shell."""
    return f"--{name} {_for_shell(','.join(column.reference for column in columns))}"


def globe_flag(latitude: Column, longitude: Column) -> str:
    return f"--coords {_for_shell(f'lat={latitude.reference},lon={longitude.reference}')}"


def _for_shell(text: str) -> str:
    """Double quotes work in the shells of Windows too."""
    if re.fullmatch(r"[\w,.=-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'


def are_unit_vectors(columns: Sequence[Column]) -> bool:
    """True for the three components of a probe's normals."""
    if len(columns) != 3 or len({len(column.values) for column in columns}) > 1:
        return False
    lengths = np.hypot.reduce([np.clip(column.values, -9, 9) for column in columns])
    lengths = lengths[np.isfinite(lengths)]
    return len(lengths) > 0 and bool((np.abs(lengths - 1) < 0.01).all())
