"""Excel workbooks (.xlsx)."""

import re
import shlex
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from omloc.model.errors import InputError, quoted, unknown_name
from omloc.reading.columns.axis_names import names_coordinates
from omloc.reading.columns.column_names import folded
from omloc.reading.formats.sheet_xml import SheetFacts, sheet_facts
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import MIB, Source, check_size
from omloc.reading.tables.header_names import Writer
from omloc.reading.tables.numerals import UNCOMPUTED, Cell, as_cell
from omloc.reading.tables.sample_line import filled_width
from omloc.reading.tables.table import MOST_CELLS, Origin, Row, Table
from omloc.reading.tables.table_start import find_table

MOST_UNPACKED_BYTES = 512 * MIB
_MOST_ROWS = 2**20
_ARCHIVES = {
    "npy": "a NumPy .npz archive; save the points alone, with numpy.save",
    "iwa": "an Apple Numbers file; export it as .xlsx or CSV",
    "rels": "an Office file, but no .xlsx workbook; save the points as .xlsx or CSV",
}
_OTHER_ARCHIVE = "a zip archive, but no .xlsx workbook; unpack it first"


def read(source: Source, options: ReadOptions) -> Table:
    """The sheet asked for, or the one that holds points."""
    try:
        with warnings.catch_warnings(action="ignore"):
            _inspect(source)
            import openpyxl

            file = source.stack.enter_context(source.path.open("rb"))
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False).worksheets
            table = _likeliest(sheets, source, options)
            return replace(table, rest=list(table.rest))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise InputError(f"{source.label} is a damaged workbook: {quoted(error, 100)}") from None


def _inspect(source: Source) -> None:
    """Refuses other archives and bombs."""
    with zipfile.ZipFile(source.path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            suffixes = {name.rpartition(".")[2].lower() for name in archive.namelist()}
            kind = next((_ARCHIVES[suffix] for suffix in _ARCHIVES if suffix in suffixes), _OTHER_ARCHIVE)
            raise InputError(f"{source.label} is {kind}")
        size = sum(member.file_size for member in archive.infolist())
        check_size(source.label, size, MOST_UNPACKED_BYTES, packed=source.size)


def _sheet(sheets: list[Any], name: str, source: Source) -> Any:
    by_name = {folded(sheet.title): sheet for sheet in sheets}
    by_position = {str(i): sheet for i, sheet in enumerate(sheets, 1)}
    if (sheet := (by_position | by_name).get(folded(name))) is None:
        raise InputError(f"{source.label}: {unknown_name('sheet', name, by_name)}")
    return sheet


def _likeliest(sheets: list[Any], source: Source, options: ReadOptions) -> Table:
    if options.sheet is not None:
        return _table(_sheet(sheets, options.sheet, source), source, options)
    sheets = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    if len(sheets) == 1:
        return _table(sheets[0], source, options)
    tables = {}
    for sheet in sheets:
        try:
            tables[sheet.title] = _table(sheet, source, options)
        except InputError:
            continue  # A sheet of notes.
    named = {title: table for title, table in tables.items() if names_coordinates(table.header or ())}
    candidates = named or tables
    if not candidates:
        raise InputError(f"{source.label} has no points: no sheet holds numbers")
    if len(candidates) > 1:
        listed = ", ".join(map(quoted, list(candidates)[:8]))
        first = shlex.quote(next(iter(candidates)))
        raise InputError(
            f"{source.label} has points on the sheets {listed}; choose with --sheet: "
            f"for one, give --sheet {first}"
        )
    (table,) = candidates.values()
    if len(tables) > 1:
        table.origin.note("other sheets hold numbers too; --sheet chooses another")
    return table


def _table(sheet: Any, source: Source, options: ReadOptions) -> Table:
    origin = Origin(f"{source.label}, sheet {quoted(sheet.title)}", "row")
    with zipfile.ZipFile(source.path) as archive:
        stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")) is not None
        facts = sheet_facts(archive.read(sheet._worksheet_path), stale)
    table = find_table(_rows(sheet, facts, origin, options.skip), origin, options, Writer.SPREADSHEET)
    # A sheet has no short rows: cells that are not stored are empty.
    width = max(table.width, *(len(cells) for _, cells in table.sample))

    def padded(row: Row) -> Row:
        return row[0], [*row[1], *[""] * (width - len(row[1]))]

    header = table.header and table.header + ("",) * (width - table.width)  # Remarks beside the table.
    sample = list(map(padded, table.sample))
    return replace(table, header=header, width=width, sample=sample, rest=map(padded, table.rest))


def _rows(sheet: Any, facts: SheetFacts, origin: Origin, skip: int) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
    total = 0
    merged: dict[int, tuple[int, Cell]] = {}  # By column: the last row of a merged cell, and its value.
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = list(map(as_cell, values))
        for column in facts.uncomputed.get(number, ()):
            _put(cells, column, UNCOMPUTED)
        merged = {column: span for column, span in merged.items() if span[0] >= number}
        for column, (_, cell) in merged.items() if merged and filled_width(cells) else ():
            _put(cells, column, cell)
            if not isinstance(cell, str):
                origin.note(f"the merged numbers of column {column + 1} count in each of their rows")
        for column, last in facts.merged.get(number, ()):
            merged[column] = last, cells[column] if column < len(cells) else ""
        total += len(cells) + len(merged)
        if number > _MOST_ROWS or total > MOST_CELLS:
            raise origin.error(number, f"beyond the limit of {_MOST_ROWS:,} rows or {MOST_CELLS:,} cells")
        if number > skip and (width := filled_width(cells)):
            yield number, cells[:width]


def _put(cells: list[Cell], column: int, cell: Cell) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = cell
