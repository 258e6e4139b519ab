"""TSPLIB and CVRPLIB instances: the nodes' coordinates and, where there are any, their demands."""

import math
import re
from collections.abc import Iterable

from omloc.model.errors import InputError
from omloc.reading.decoding import text_lines
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import Source
from omloc.reading.tables.numerals import POINT, Cell, number
from omloc.reading.tables.table import Origin, Row, Table

_KEYWORD = re.compile(r"([A-Za-z_]+)\s*:?\s*(.*)")
_NORMS = {"MAN": "1", "MAX": "inf"}


def read(source: Source, options: ReadOptions) -> Table:
    origin = Origin(source.label)
    keywords, sections = _parts(text_lines(source, options.encoding, origin.notes), origin)
    nodes = sections.get("NODE_COORD_SECTION") or sections.get("DISPLAY_DATA_SECTION")
    if not nodes:
        raise InputError(f"{origin.label} has no points: it lacks a NODE_COORD_SECTION with nodes")
    stated = keywords.get("DIMENSION", str(len(nodes)))
    if number(stated, POINT) != len(nodes):
        raise InputError(f"{origin.label} states DIMENSION {stated[:20]} but lists {len(nodes)} nodes")
    width = len(nodes[0][1])
    for line, cells in nodes:
        if len(cells) != width or width not in (3, 4):
            raise origin.error(line, "a node is its number and 2 or 3 coordinates, the same for all nodes")
    header: tuple[str, ...] = ("node", "x", "y", "z")[:width]
    kind = keywords.get("EDGE_WEIGHT_TYPE", "").upper()
    if kind == "GEO" and width == 3:
        header = ("node", "lat", "lon")
        nodes = [(line, [cells[0], *map(_degrees, cells[1:])]) for line, cells in nodes]
        origin.note("GEO coordinates were converted from degrees and minutes")
    elif kind[:3] in _NORMS:
        origin.note(f"its distances are {kind}; to use them, give --norm {_NORMS[kind[:3]]}")
    if "DEMAND_SECTION" in sections:
        demands = {cells[0]: cells[-1] for _, cells in sections["DEMAND_SECTION"] if len(cells) == 2}
        header = (*header, "demand")
        nodes = [(line, [*cells, demands.get(cells[0], "")]) for line, cells in nodes]
    return Table.of_rows(origin, header, nodes)


def _parts(lines: Iterable[str], origin: Origin) -> tuple[dict[str, str], dict[str, list[Row]]]:
    keywords: dict[str, str] = {}
    sections: dict[str, list[Row]] = {}
    rows: list[Row] = []
    for line, text in enumerate(map(str.strip, lines), 1):
        if keyword := _KEYWORD.match(text):
            name = keyword[1].upper()
            if name.endswith("_SECTION"):
                rows = sections.setdefault(name, [])
            elif sections and name != "EOF" and ":" not in text:
                raise origin.error(line, "expected a node, a section or EOF")
            keywords[name] = keyword[2]
        elif text.strip("\x1a"):
            rows.append((line, text.split()))
    return keywords, sections


def _degrees(cell: Cell) -> Cell:
    """DDD.MM, where the digits after the point are minutes."""
    value = number(cell, POINT)
    if value is None or not math.isfinite(value):
        return cell
    minutes, degrees = math.modf(value)
    return degrees + minutes * 100 / 60
