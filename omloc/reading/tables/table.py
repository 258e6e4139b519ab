"""Rows of cells under an optional header: what every reader delivers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from omloc.model.arrays import Floats
from omloc.model.errors import InputError
from omloc.reading.tables.numerals import POINT, Cell, as_cell

Row = tuple[int, Sequence[Cell]]
"""The 1-based number of a line or row, and its cells."""

Bulk = Callable[[Sequence[int], Sequence[int]], tuple[Floats, list[list[str]]] | None]
"""Reads whole columns at once: the numeric ones as (n, k), the textual ones as lists. None if it cannot."""

SAMPLE_ROWS = 200
MOST_CELLS = 50_000_000


@dataclass(frozen=True)
class Origin:
    """Where rows come from, and the remarks made while reading them.

    A note says what was done. A warning says why the points may not be the ones that were meant.
    """

    label: str
    unit: str = "line"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(self._placed(cause, line))

    def note(self, remark: str, line: int | None = None) -> None:
        self.notes.append(self._placed(remark, line))

    def warn(self, remark: str, line: int | None = None) -> None:
        self.warnings.append(self._placed(remark, line))

    def no_points(self) -> InputError:
        return InputError(
            f"{self.label} has no points: no {self.unit} holds numbers. "
            "Points need coordinates, such as the columns x and y, or lat and lon"
        )

    def listed(self, lines: Sequence[int], most: int = 5) -> str:
        """Such as "lines 3, 5 and 6"."""
        shown = [*map(str, lines[:most]), *([f"{len(lines) - most:,} more"] if len(lines) > most else [])]
        return (
            f"{self.unit}s {', '.join(shown[:-1])} and {shown[-1]}"
            if shown[1:]
            else f"{self.unit} {shown[0]}"
        )

    def _placed(self, remark: str, line: int | None) -> str:
        return f"{self.label}: {remark}" if line is None else f"{self.label}, {self.unit} {line}: {remark}"


@dataclass(frozen=True)
class Count:
    """A line of `cells` whole numbers above a table. One of `values` must be the number of its rows."""

    line: int
    cells: int
    values: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Table:
    """`sample` holds the first rows, by which columns are told apart; `rest` can be read once."""

    origin: Origin
    header: tuple[str, ...] | None
    width: int
    sample: list[Row]
    rest: Iterable[Row] = ()
    axes: tuple[int, ...] | None = None
    """The coordinate columns, in a format that fixes them."""
    usual_mark: str | None = POINT
    """The decimal mark to assume where no cell proves it; None where both are usual."""
    bulk: Bulk | None = None
    free_form: bool = False
    """Comments, totals and footers may stand among the rows."""
    size: int = 0
    units: Sequence[str] = ()
    """The row of units below the header."""
    count: Count | None = None
    flaws: Mapping[int, str] = field(default_factory=dict)
    """Why the row with this number has no coordinates, where the format knows better than "empty"."""
    system: str | None = None
    """The reference system of the `axes`."""

    @classmethod
    def of_rows(cls, origin: Origin, header: Sequence[str] | None, rows: list[Row]) -> "Table":
        names = None if header is None else tuple(header)
        return cls(origin, names, len(names or rows[0][1]), rows[:SAMPLE_ROWS], rows[SAMPLE_ROWS:])

    @classmethod
    def of_records(cls, origin: Origin, records: Sequence[tuple[int, Mapping[Any, Any]]]) -> "Table":
        """Each record is its number, and its values by name."""
        if not records:
            raise InputError(f"{origin.label} has no points")
        keys = list(dict.fromkeys(key for _, named in records for key in named))
        if len(keys) * len(records) > MOST_CELLS:
            raise InputError(f"{origin.label} holds more than the limit of {MOST_CELLS:,} values")
        rows: list[Row] = [(i, [as_cell(named.get(key)) for key in keys]) for i, named in records]
        return cls.of_rows(origin, list(map(str, keys)), rows)
