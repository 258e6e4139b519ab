"""Aligned text for a terminal. Nothing here reads markup, and no number is ever cut."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import click

from omloc.writing.wording import visible

_STATUS_COLOURS = {"optimal": "green", "bounded": "yellow", "limit": "yellow", "infeasible": "red"}
_INDENT = "  "


@dataclass(frozen=True)
class Block:
    """Rows of a label and its text or, under a `header`, rows of cells."""

    title: str
    rows: Sequence[Sequence[str]]
    header: Sequence[str] | None = None


def render(blocks: Sequence[Block], colour: bool = False, width: int | None = None) -> str:
    """With a `width`, long sentences are wrapped to it."""
    labels = max((len(row[0]) for block in blocks if block.header is None for row in block.rows), default=0)
    parts = []
    for block in blocks:
        lines = _labelled(block, labels, width) if block.header is None else _tabulated(block, block.header)
        parts.append("\n".join([click.style(visible(block.title), bold=True), *lines]))
    text = "\n\n".join(parts) + "\n"
    return text if colour else click.unstyle(text)


def _labelled(block: Block, labels: int, width: int | None) -> list[str]:
    lines = []
    for label, raw in block.rows:
        text = visible(raw)
        room = max(width - labels - 2 * len(_INDENT), 30) if width else len(text) + 1
        pieces = textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False) or [""]
        if label == "Status":
            word, colon, rest = pieces[0].partition(":")
            pieces[0] = _status(word) + colon + rest
        heads = [click.style(label.ljust(labels), fg="cyan"), *[" " * labels] * (len(pieces) - 1)]
        lines += [_INDENT + head + _INDENT + piece for head, piece in zip(heads, pieces, strict=True)]
    return lines


def _tabulated(block: Block, header: Sequence[str]) -> list[str]:
    """The first column is set left, the others right."""
    rows = [[visible(cell) for cell in row] for row in (header, *block.rows)]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for i, row in enumerate(rows):
        cells = []
        for j, cell in enumerate(row):
            padding = " " * (widths[j] - _width(cell))
            if i == 0:
                cell = click.style(cell, fg="cyan")
            elif j and header[j] == "Status":
                cell = _status(cell)
            cells.append(padding + cell if j else cell + padding)
        lines.append(_INDENT + _INDENT.join(cells))
    return lines


def _status(word: str) -> str:
    return click.style(word, fg=_STATUS_COLOURS.get(word), bold=True)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
