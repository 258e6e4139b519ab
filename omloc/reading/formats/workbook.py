"""Excel workbooks (.xlsx)."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from omloc.model.column_names import folded, names_coordinates
from omloc.model.errors import InputError, quoted, unknown_name
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import MIB, Source, check_size
from omloc.reading.tables.numerals import Cell
from omloc.reading.tables.table import Origin, Row, Table
from omloc.reading.tables.table_start import filled_width, find_table

MOST_UNPACKED_BYTES = 512 * MIB
_MOST_ROWS = 2**20
_MOST_CELLS = 50_000_000
_FORMULA_WITHOUT_VALUE = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")


def read_workbook(source: Source, options: ReadOptions) -> Table:
    """The sheet asked for, or the one that holds points."""
    with _damage_reported(source), open(source.path, "rb") as file, warnings.catch_warnings(action="ignore"):
        uncomputed = _inspect(source)
        import openpyxl

        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        sheets = book.worksheets
        if options.sheet is not None:
            table = _table(_sheet(sheets, options.sheet, source), source, options)
        else:
            table = _likeliest([s for s in sheets if s.sheet_state == "visible"] or sheets, source, options)
        if uncomputed:
            table.origin.note("formulas without a saved value count as empty; save the file in a spreadsheet")
        return replace(table, rest=list(table.rest))


@contextmanager
def _damage_reported(source: Source) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise InputError(f"{source.label} is a damaged workbook: {quoted(error, 100)}") from None


def _inspect(source: Source) -> bool:
    """Refuses other archives and bombs. True if some formula was never computed."""
    with zipfile.ZipFile(source.path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{source.label} is an archive but no .xlsx workbook; save it as .xlsx or CSV")
        size = sum(member.file_size for member in archive.infolist())
        check_size(source.label, size, MOST_UNPACKED_BYTES, packed=source.size)
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        return any(_FORMULA_WITHOUT_VALUE.search(archive.read(name)) for name in sheets)


def _sheet(sheets: list[Any], name: str, source: Source) -> Any:
    by_name = {folded(sheet.title): sheet for sheet in sheets}
    by_position = {str(i): sheet for i, sheet in enumerate(sheets, 1)}
    if (sheet := (by_position | by_name).get(folded(name))) is None:
        raise InputError(f"{source.label}: {unknown_name('sheet', name, by_name)}")
    return sheet


def _likeliest(sheets: list[Any], source: Source, options: ReadOptions) -> Table:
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
        raise InputError(f"{source.label} has points on the sheets {listed}; choose with --sheet")
    (table,) = candidates.values()
    if len(tables) > 1:
        table.origin.note("other sheets hold numbers too; --sheet chooses another")
    return table


def _table(sheet: Any, source: Source, options: ReadOptions) -> Table:
    origin = Origin(f"{source.label}, sheet {quoted(sheet.title)}", "row")
    table = find_table(_rows(sheet, origin, options.skip), origin, options)
    # A sheet has no short rows: cells that are not stored are empty.
    width = table.width if table.header else max(len(cells) for _, cells in table.sample)

    def padded(row: Row) -> Row:
        return row[0], [*row[1], *[""] * (width - len(row[1]))]

    header = table.header
    if header and (widest := max(len(cells) for _, cells in table.sample)) > width:
        header, width = header + ("",) * (widest - width), widest  # Remarks beside the table.
    sample = list(map(padded, table.sample))
    return replace(table, header=header, width=width, sample=sample, rest=map(padded, table.rest))


def _rows(sheet: Any, origin: Origin, skip: int) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
    total = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        total += len(values)
        if number > _MOST_ROWS or total > _MOST_CELLS:
            raise origin.error(number, f"beyond the limit of {_MOST_ROWS:,} rows or {_MOST_CELLS:,} cells")
        cells = list(map(_cell, values))
        if number > skip and (width := filled_width(cells)):
            yield number, cells[:width]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)
