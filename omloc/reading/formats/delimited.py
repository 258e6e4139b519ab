"""Text files of separated values: CSV, tab-separated, and columns set apart by spaces."""

import csv
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from omloc.model.arrays import Floats
from omloc.reading.decoding import text_encoding, text_lines
from omloc.reading.read_options import SPACES, ReadOptions
from omloc.reading.source import MIB, Source
from omloc.reading.tables.compound_cells import holds_numbers, is_wkt
from omloc.reading.tables.header_names import Writer
from omloc.reading.tables.numerals import COMMA, POINT, is_number
from omloc.reading.tables.sample_line import is_comment
from omloc.reading.tables.table import SAMPLE_ROWS, Origin, Row, Table
from omloc.reading.tables.table_end import TOTAL
from omloc.reading.tables.table_start import find_table

_DELIMITERS = ("\t", ";", "|", ",")
_SNIFFED_LINES = 12
_BULK_BYTES = 64 * 1024
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_SPACED_UNIT = re.compile(r"(?<=\w) +(?=\([^\d()]*\)|\[[^\d\[\]]*\])")


def read(source: Source, options: ReadOptions) -> Table:
    origin = Origin(source.label)
    return read_lines(text_lines(source, options.encoding, origin.notes), origin, options, source)


def read_lines(lines: Iterable[str], origin: Origin, options: ReadOptions, file: Source | None) -> Table:
    """`file` is where the lines come from; with it, a large one is read in bulk."""
    stream, skipped = islice(lines, min(options.skip, 2**62), None), options.skip
    head = list(islice(stream, SAMPLE_ROWS))
    delimiter = options.delimiter
    if head and (hint := _EXCEL_HINT.fullmatch(head[0])):
        delimiter, head, skipped = delimiter or hint[1], head[1:], skipped + 1
    delimiter = delimiter or _sniffed(head, options.decimal)
    rows = _rows(chain(head, stream), delimiter, skipped, origin)
    table = find_table(rows, origin, options, _writer(head))
    # Spreadsheets separate with semicolons exactly where the comma is the decimal mark.
    table = replace(table, usual_mark=None if delimiter == ";" else POINT)
    if file is None or file.size < _BULK_BYTES:
        return table
    first_line, first_cells = next(row for row in table.sample if not is_comment(row[1]))
    body = "".join(head[first_line - 1 - skipped :])
    if delimiter != SPACES and f'{delimiter} "' in body:
        return table  # NumPy takes a quote after a space for text.
    has_quotes = '"' in body
    if any(str(cell).strip() for cell in first_cells[table.width :]) or len(first_cells) < table.width:
        return table
    encoding = text_encoding(file, options.encoding)
    bulk = _Bulk(file, encoding, delimiter, first_line - 1, len(first_cells), table.width, has_quotes)
    return replace(table, bulk=bulk, size=file.size)


def _writer(head: list[str]) -> Writer:
    """R quotes names and row names, and leaves numbers bare."""
    if len(head) < 2 or not all(line.startswith('"') for line in head[:2]):
        return Writer.UNKNOWN
    bare = re.sub(r'"[^"]*"', "", head[1][:4000])
    return Writer.R if re.search(r"\d", bare) else Writer.UNKNOWN


def _split(lines: Iterable[str], delimiter: str, strict: bool) -> Iterator[list[str]]:
    if delimiter == SPACES:
        lines = (_SPACED_UNIT.sub("", line.replace("\t", " ").strip()) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _rows(lines: Iterable[str], delimiter: str, skipped: int, origin: Origin) -> Iterator[Row]:
    # Strict, because an unclosed quote would otherwise swallow the rows after it.
    reader = _split((_mended(line, delimiter) if '"' in line else line for line in lines), delimiter, True)
    line = skipped + 1
    try:
        for cells in reader:
            if "".join(cells).strip().strip("\0\x1a"):
                yield line, cells
            line = skipped + reader.line_num + 1  # type: ignore[attr-defined]
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "a quote is not closed where its cell ends"
        raise origin.error(line, cause) from None


def _mended(line: str, delimiter: str) -> str:
    """Quotes in a comment open no cell, and padding may follow a closing quote."""
    if line.startswith(("# ", "% ", "//")):
        return line.replace('"', "")
    return line if delimiter == SPACES else re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line)


def _sniffed(head: list[str], decimal: str | None) -> str:
    """The delimiter under which most digits are parts of numbers."""
    with_digits = [line[:4000] for line in head if re.search(r"\d", line) and not is_comment([line])]
    lines = with_digits[-_SNIFFED_LINES:]
    if lines and all(map(is_wkt, lines[-3:])):
        return ","
    tables = {d: [next(_split([line], d, False), []) for line in lines] for d in (*_DELIMITERS, SPACES)}
    scores = {d: _digits_in_numbers(rows, d) for d, rows in tables.items()}
    present = [
        d for d in _DELIMITERS if scores[d] and 2 * sum(len(row) > 1 for row in tables[d]) >= len(lines)
    ]
    if decimal == COMMA and "," in present and not any('"' in line for line in lines):
        present.remove(",")
    if not present:
        # With one column, or no number at all, the header alone can tell.
        spaced = any(len(row) > 1 for row in tables[SPACES]) or decimal == COMMA
        return SPACES if spaced and scores[SPACES] else ","
    best = max(present, key=lambda d: scores[d])
    tokens = [token for row in tables[SPACES] for token in row]
    if best == "\t":
        uneven = len({len(row) for row in tables[best]}) > 1 or scores[SPACES] > scores[best]
        even_by_spaces = len({len(row) for row in tables[SPACES]}) == 1
        return SPACES if uneven and even_by_spaces and all(map(is_number, tokens)) else best
    commas_in_numbers = best == "," and all(is_number(token) for token in tokens if "," in token)
    several = all(sum(map(is_number, row)) > 1 for row in tables[SPACES])
    return SPACES if commas_in_numbers and several and scores[SPACES] > scores[best] else best


def _digits_in_numbers(rows: list[list[str]], delimiter: str) -> int:
    def counts(cell: str, row: list[str]) -> bool:
        if is_number(cell) or delimiter == SPACES or len(row) == 1:
            return is_number(cell)
        if not holds_numbers(cell) or (delimiter == "," and ";" in cell and not is_wkt(cell)):
            return False
        if not all(map(is_number, cell.split())):
            return True
        # Two numbers with a space between them are two cells, or the halves of two with decimal commas.
        named = any(other.strip()[:1].isalpha() for other in row)
        return named and delimiter != "\t" and cell.count(POINT) > 1

    return sum(len(re.findall(r"\d", cell)) for row in rows for cell in row if counts(cell, row))


@dataclass(frozen=True)
class _Bulk:
    """NumPy's C reader. It gives up on anything odd, which the careful reader then mends or names."""

    source: Source
    encoding: str
    delimiter: str
    skipped: int
    fields: int
    width: int
    has_quotes: bool

    def __call__(
        self, numeric: Sequence[int], textual: Sequence[int]
    ) -> tuple[Floats, list[list[str]]] | None:
        if set(numeric) & set(textual) or TOTAL.search(self._last_line()):
            return None
        # Every column is listed, unused ones as empty text, so that a ragged row is still noticed.
        kinds = dict.fromkeys(range(self.width), "U0") | dict.fromkeys(range(self.width, self.fields), "U1")
        kinds |= dict.fromkeys(numeric, "f8") | dict.fromkeys(textual, "O")
        only_numbers = len(numeric) == self.fields
        quotes = self.has_quotes or bool(textual)
        try:
            with warnings.catch_warnings(action="ignore"):
                data = np.loadtxt(
                    self.source.path,
                    dtype=float if only_numbers else [(str(j), kind) for j, kind in kinds.items()],
                    comments=None,
                    delimiter=None if self.delimiter == SPACES else self.delimiter,
                    skiprows=self.skipped,
                    encoding=self.encoding,
                    quotechar='"' if quotes else None,
                    ndmin=2 if only_numbers else 1,
                )
        except (ValueError, TypeError, OSError):
            return None
        if only_numbers:
            return (data if list(numeric) == sorted(numeric) else data[:, numeric]), []
        if any((data[str(j)] != "").any() for j in range(self.width, self.fields)):
            return None
        if quotes and len(data) != self._line_count() - self.skipped:
            return None  # A stray quote may have joined two rows.
        return np.column_stack([data[str(j)] for j in numeric]), [data[str(j)].tolist() for j in textual]

    def _last_line(self) -> str:
        lines = self.source.tail(4096).replace(b"\0", b"").strip().splitlines()
        return lines[-1].decode("latin-1") if lines else ""

    def _line_count(self) -> int:
        """Without blank lines at the end."""
        count, last = 0, ""
        with open(self.source.path, encoding=self.encoding) as file:
            while block := file.read(MIB):
                count, last = count + block.count("\n"), block
        return count - last[len(last.rstrip()) :].count("\n") + 1
