"""Points in brackets, as programs print them and textbooks set them: [(0, 0), (6, 8)], or A = (1, 2)."""

import re
from itertools import islice

from omloc.reading.decoding import text_lines
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import MIB, Source
from omloc.reading.tables.compound_cells import is_wkt
from omloc.reading.tables.numerals import is_gap, is_number
from omloc.reading.tables.table import Origin, Row, Table

_MOST_BYTES = 256 * MIB
_FIRST_LINES = 50
_OPENING = re.compile(
    r"(\s*+[\w.]+ ?(=|<-|:=))?\s*+(np\.|numpy\.|torch\.)?(array|tensor|list)?(?=\s*+[(\[{]\s*+[(\[{])"
)
_TUPLE = re.compile(r"(?:([^\W\d][\w .'-]{0,60}+)[=:,]?[ \t]*+)?[(\[{]([^()\[\]{}]*+)[)\]}]")
_BETWEEN = re.compile(r"[\s,;()\[\]{}\x1a]")
_ENTRY = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,'"]+)""")


def read(source: Source, options: ReadOptions) -> Table | None:
    """None unless the text is tuples and nothing else, so that no number is passed over."""
    origin = Origin(source.label)
    lines = text_lines(source, options.encoding, origin.notes)
    plain = ("\n" if line.lstrip().startswith(("#", "```")) else line for line in lines)
    head = "".join(islice(plain, _FIRST_LINES))
    # The start decides for most files, which then need not be read whole.
    if source.size > _MOST_BYTES or not _rows(head[: max(map(head.rfind, ")]}")) + 1]):
        return None
    text = head + "".join(plain)
    balanced = all(text.count(opening) == text.count(closing) for opening, closing in ("()", "[]", "{}"))
    rows = _rows(text) if balanced else []
    return Table.of_rows(Origin(source.label, "point", origin.notes), None, rows) if rows else None


def _rows(text: str) -> list[Row]:
    text = re.sub(r"\bnp\.(?:float|int)\d\d\(([^()]*)\)", r"\1", text)  # As NumPy 2 prints its numbers.
    at = opening.end() if (opening := _OPENING.match(text)) else 0
    rows: list[Row] = []
    while at < len(text):
        if found := _TUPLE.match(text, at):
            cells = _entries(found[2])
            if is_wkt(found[0]) or sum(is_number(cell) or is_gap(cell) for cell in cells) < 2:
                return []
            rows.append((len(rows) + 1, cells if found[1] is None else [*cells, found[1].strip()]))
        elif not _BETWEEN.fullmatch(text[at]):
            return []
        at = found.end() if found else at + 1
    return rows


def _entries(inside: str) -> list[str]:
    """Semicolons separate where the comma is the decimal mark."""
    if ";" in inside and not re.search("['\"]", inside):
        return [entry.strip() for entry in inside.split(";")]
    return ["".join(groups) for groups in _ENTRY.findall(inside)]
