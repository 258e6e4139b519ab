"""Aligned text that fits a terminal. Nothing here reads markup, and no number is ever cut."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import click

from omloc.writing.wording import visible
from omloc.writing.wrapping import cell_width, panels, wrapped

WIDTH = 80
NONE = "-"
_STATUS_COLOURS = {"optimal": "green", "bounded": "yellow", "limit": "yellow", "infeasible": "red"}
_INDENT = "  "
_LEAST_ROOM = 26


@dataclass(frozen=True)
class Block:
    """Rows of a label and its text or, under a `header`, rows of cells.

    The first `keys` cells name a row. `legend` explains the marks that stand for long texts in the cells.
    """

    title: str
    rows: Sequence[Sequence[str]]
    header: Sequence[str] | None = None
    keys: int = 1
    legend: Sequence[tuple[str, str]] = ()


def table_of(
    title: str, header: Sequence[str], rows: Sequence[Sequence[str]], legend: Sequence[tuple[str, str]] = ()
) -> Block:
    """Without the columns that are `NONE` throughout."""
    used = [j for j in range(len(header)) if any(row[j] != NONE for row in rows)]
    return Block(title, [[row[j] for j in used] for row in rows], [header[j] for j in used], legend=legend)


def render(blocks: Sequence[Block], colour: bool = False, width: int = WIDTH) -> str:
    """Long text is wrapped to `width`, and a wide table goes on below."""
    labels = max((len(row[0]) for block in blocks if block.header is None for row in block.rows), default=0)
    parts = []
    for block in blocks:
        lines = [click.style(line, bold=True) for line in wrapped(visible(block.title), width)]
        if block.header is None:
            lines += _labelled(block.rows, labels, width)
        else:
            lines += _tabulated(block.header, block.rows, block.keys, width)
        lines += _labelled(block.legend, max((len(mark) for mark, _ in block.legend), default=0), width)
        parts.append("\n".join(lines))
    text = "\n\n".join(parts) + "\n"
    return text if colour else click.unstyle(text)


def _labelled(rows: Sequence[Sequence[str]], labels: int, width: int) -> Iterator[str]:
    for label, text in rows:
        first, *rest = wrapped(visible(text), max(width - labels - 2 * len(_INDENT), _LEAST_ROOM))
        head = click.style(label.ljust(labels), fg="cyan")
        yield _INDENT + head + _INDENT + (_status(first) if label == "Status" else first)
        yield from (_INDENT + " " * labels + _INDENT + line for line in rest)


def _tabulated(header: Sequence[str], rows: Sequence[Sequence[str]], keys: int, width: int) -> Iterator[str]:
    """The first column is set left, the others right."""
    # Any column then fits beside the first.
    room = max(width // 2 - len(_INDENT), _LEAST_ROOM)
    table = [[wrapped(visible(cell), room) for cell in row] for row in (header, *rows)]
    widths = [
        max(cell_width(line) for cell in column for line in cell) for column in zip(*table, strict=True)
    ]
    for number, panel in enumerate(panels([len(_INDENT) + each for each in widths], width, keys)):
        if number:
            yield ""
        for i, row in enumerate(table):
            for texts in zip_longest(*(row[j] for j in panel), fillvalue=""):
                line = ""
                for j, text in zip(panel, texts, strict=True):
                    padding = " " * (widths[j] - cell_width(text))
                    if i == 0 and text:
                        text = click.style(text, fg="cyan")
                    elif j and header[j] == "Status":
                        text = _status(text)
                    line += _INDENT + (padding + text if j else text + padding)
                yield line.rstrip(" ")


def _status(text: str) -> str:
    return re.sub(
        r"^\w+", lambda word: click.style(word[0], fg=_STATUS_COLOURS.get(word[0]), bold=True), text
    )
