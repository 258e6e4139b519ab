"""Tables for LaTeX's `\\input`. They need no package, and fit a page of the 10 pt `article` class."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from omloc.writing.aligned_text import Block
from omloc.writing.wording import visible
from omloc.writing.wrapping import panels, wrapped

_SPECIALS = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_POINTS = {" ,.:;!'`ijl[]|-": 2.8, "()frtsI": 3.4, "0123456789acegoz_/": 4.0, "bdhknpquvxy": 4.5, "WŴŒ": 8.1}
"""Widths in the 7 pt Computer Modern of \\scriptsize, rounded up."""
_WIDTHS = {character: width for characters, width in _POINTS.items() for character in characters}
_OTHER_POINTS, _CODE_POINTS = 7.2, 48.0
_TEXT_WIDTH, _PADDING = 345, 3
_MOST_LINES = 40
_MOST_FLOATS = 30
"""LaTeX holds only so many tables back for later pages."""


def _has_glyph(character: str) -> bool:
    """Whether pdfLaTeX can set it with no package: ASCII, and Latin letters with the common accents."""
    parts = unicodedata.normalize("NFD", character)
    accented = parts[0].isascii() and character < "\u0180" and "\N{COMBINING OGONEK}" not in parts
    return character in "ßæÆøØœŒłŁ" or accented


def _points(text: str) -> float:
    return sum(_WIDTHS.get(c, _OTHER_POINTS if _has_glyph(c) else _CODE_POINTS) for c in text)


def _latex(text: str) -> str:
    """Where the engine lacks Unicode, a character that would stop it is shown by its code."""
    escaped = "".join(
        _SPECIALS.get(c, c) if _has_glyph(c) else rf"\ifdefined\Umathcode {c}\else [U+{ord(c):04X}]\fi{{}}"
        for c in visible(text)
    )
    return re.sub(r"(?<=[-!?`'])(?=[-`'])", "{}", escaped)  # These pairs are ligatures.


def _paragraph(text: str) -> str:
    """TeX breaks lines at spaces only, so a very long word is given some."""
    return _latex(" ".join(wrapped(visible(text), _TEXT_WIDTH / 2, _points)))


def _row(cells: Sequence[str]) -> str:
    # A bracket or a star would be read as part of the line break before it.
    return re.sub(r"^(?=\s*[\[*])", "{}", " & ".join(map(_latex, cells))) + r" \\"


def _pieces(table: Block) -> Iterator[Block]:
    """Columns that do not fit go on in another table, after the keys; and so do rows."""
    room = _TEXT_WIDTH / 2 - 2 * _PADDING  # Any column then fits beside the first.
    lines: list[Sequence[str]] = [table.header or ()]
    for row in table.rows:
        lines += zip_longest(*(wrapped(visible(cell), room, _points) for cell in row), fillvalue="")
    widths = [2 * _PADDING + max(map(_points, column)) for column in zip(*lines, strict=True)]
    title = table.title
    for panel in panels(widths, _TEXT_WIDTH, table.keys):
        header, *rows = filter(any, ([line[j] for j in panel] for line in lines))
        for first in range(0, len(rows), _MOST_LINES):
            shown = rows[first : first + _MOST_LINES]
            words = {word for row in (header, *shown) for cell in row for word in cell.split()}
            yield Block(
                title, shown, header, table.keys, [entry for entry in table.legend if entry[0] in words]
            )
            title = f"{table.title}, continued"


def _float(table: Block) -> str:
    header = table.header or ()
    caption = re.sub(r"R\\textasciicircum\{\}([0-9]+)", r"$R^{\1}$", _paragraph(table.title))
    lines = [
        r"\begin{table}[htbp]",
        rf"\centering\scriptsize\setlength{{\tabcolsep}}{{{_PADDING}pt}}",
        rf"\caption{{\protect\raggedright {caption}}}",
        r"\smallskip\renewcommand{\arraystretch}{1.2}",
        rf"\begin{{tabular}}{{{'l' * table.keys}|{'r' * (len(header) - table.keys)}}}",
        r"\hline",
        _row(header).replace(r"eps\_obj", r"$\epsilon_{obj}$"),
        r"\hline",
        *map(_row, table.rows),
        r"\hline",
        r"\end{tabular}",
        *(rf"\par\smallskip {mark} {_paragraph(text)}" for mark, text in table.legend),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def as_latex(tables: Iterable[Block]) -> str:
    floats = [_float(piece) for table in tables for piece in _pieces(table)]
    groups = (floats[first : first + _MOST_FLOATS] for first in range(0, len(floats), _MOST_FLOATS))
    return "\n\\clearpage\n".join(map("\n".join, groups))
