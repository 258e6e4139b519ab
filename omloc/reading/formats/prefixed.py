"""Values that each follow their name, as measuring machines write them: X152.504 Y85.5, or x=1, y=2."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from omloc.model.errors import quoted
from omloc.reading.columns.axis_names import names_coordinates
from omloc.reading.decoding import text_lines
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import Source
from omloc.reading.tables.sample_line import is_comment
from omloc.reading.tables.table import SAMPLE_ROWS, Origin, Row, Table

_VALUE = re.compile(
    r"(?<![^\W\d])([^\W\d]{1,20}+)[ \t]*+[=:]?[ \t]*+([-+−]?(?:\d++(?:[.,]\d++|\.)?|\.\d++)(?:[eE][-+]\d++)?)"
)


def read(source: Source, options: ReadOptions) -> Table | None:
    """None unless most lines name x and y, or latitude and longitude, and have no number without a name."""
    origin = Origin(source.label)
    numbered = enumerate(text_lines(source, options.encoding, origin.notes), 1)
    lines = ((line, text) for line, text in numbered if text.strip("\x1a \t\n") and not is_comment([text]))
    head = list(islice(lines, SAMPLE_ROWS))
    named = [_values(text) or {} for _, text in head]
    points = [i for i, values in enumerate(named) if names_coordinates(list(values))]
    if not points or 2 * len(points) < len(head) - points[0] or (len(points) == 1 and head[points[0] + 1 :]):
        return None
    if points[0]:
        origin.note(f"skipped {quoted(head[0][1].strip(), 40)} above the points", head[0][0])
    keys = tuple(dict.fromkeys(key for i in points for key in named[i]))
    flaws: dict[int, str] = {}

    def rows() -> Iterator[Row]:
        for line, text in chain(head[points[0] :], lines):
            values = _values(text)
            if not re.search(r"\d", text):
                origin.note(f"skipped {quoted(text.strip(), 40)}", line)
                continue
            if values is None:
                flaws[line] = "a number has no name before it, or a name stands twice"
            yield line, [(values or {}).get(key, "") for key in keys]

    rest = rows()
    return Table(origin, keys, len(keys), list(islice(rest, SAMPLE_ROWS)), rest, flaws=flaws)


def _values(text: str) -> dict[str, str] | None:
    """A number at the start of the line is the point's."""
    text = re.sub(r"^\s*(\d+)[.:)]?[\s,;]+(?=[^\W\d])", r"no=\1 ", text[:4000])
    found = _VALUE.findall(text)
    values = {name.lower(): value for name, value in found}
    return values if len(values) == len(found) and not re.search(r"\d", _VALUE.sub("", text)) else None
