"""Solomon's layout of vehicle routing instances, which Gehring and Homberger's have too."""

from dataclasses import replace

from omloc.reading.decoding import text_lines
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import Source
from omloc.reading.tables.table import Origin, Row, Table

_NAMES = ("customer", "x", "y", "demand", "ready time", "due date", "service time")


def read(source: Source, options: ReadOptions) -> Table | None:
    """The depot is the customer 0, whose demand is 0."""
    origin = Origin(source.label)
    lines = enumerate(text_lines(source, options.encoding, origin.notes), 1)
    heading = next((text.upper() for _, text in lines if "XCOORD" in text.upper()), "")
    rows: list[Row] = [(line, cells) for line, text in lines if (cells := text.replace("\x1a", "").split())]
    if not rows or "READY" not in heading or len(rows[0][1]) != len(_NAMES):
        return None
    return replace(Table.of_rows(origin, _NAMES, rows), free_form=True)
