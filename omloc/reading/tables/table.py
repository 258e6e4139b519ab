"""Rows of cells under an optional header: what every reader delivers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from omloc.model.arrays import Floats
from omloc.model.errors import InputError
from omloc.reading.tables.numerals import POINT, Cell

Row = tuple[int, Sequence[Cell]]
"""The 1-based number of a line or row, and its cells."""

Bulk = Callable[[Sequence[int], Sequence[int]], tuple[Floats, list[list[str]]] | None]
"""Reads whole columns at once: the numeric ones as (n, k), the textual ones as lists. None if it cannot."""

SAMPLE_ROWS = 200
MOST_CELLS = 50_000_000


@dataclass(frozen=True)
class Origin:
    """Where rows come from, and the remarks made while reading them."""

    label: str
    unit: str = "line"
    notes: list[str] = field(default_factory=list)

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.label}, {self.unit} {line}: {cause}")

    def note(self, remark: str, line: int | None = None) -> None:
        place = self.label if line is None else f"{self.label}, {self.unit} {line}"
        self.notes.append(f"{place}: {remark}")

    def no_points(self) -> InputError:
        return InputError(f"{self.label} has no points: no {self.unit} holds numbers")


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

    def name(self, column: int) -> str:
        return (self.header[column] if self.header else "") or f"column {column + 1}"

    def cells(self, column: int) -> list[Cell]:
        """The column's cells in the sample."""
        return [cells[column] for _, cells in self.sample if column < len(cells)]
