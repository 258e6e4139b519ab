"""Text in lines, and columns in panels, of a given width. No break falls inside a number."""

import re
from collections.abc import Callable, Sequence

from omloc.writing.wording import NUMBER

_PIECES = (
    # Phrases such as `x = 3`, `[0, 6]` and `5 km` stay whole if they can.
    re.compile(r"(?:\[[^\[\]]*\]| = |\(gap |\bl(?:at|on) | (?=%|km\b|mi\b)|[^ ])+ *| +"),
    re.compile(r"[^ ]+ *| +"),
    re.compile(rf"{NUMBER}|."),
)


def cell_width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def wrapped(text: str, room: float, measure: Callable[[str], float] = cell_width) -> list[str]:
    """At least one line. Only a number that is longer than `room` makes a longer one."""
    lines = [""]
    for piece in _pieces(text, room, measure):
        if lines[-1] and measure((lines[-1] + piece).rstrip(" ")) > room:
            lines.append("")
        lines[-1] += piece
    return [line.rstrip(" ") for line in lines]


def _pieces(text: str, room: float, measure: Callable[[str], float], level: int = 0) -> list[str]:
    if level == len(_PIECES) or measure(text.rstrip(" ")) <= room:
        return [text]
    parts = _PIECES[level].findall(text)
    return [piece for part in parts for piece in _pieces(part, room, measure, level + 1)]


def panels(widths: Sequence[float], width: int, keys: int) -> list[list[int]]:
    """The fewest runs of columns that fit, each led by the first `keys` columns, and as even as can be."""
    return min((_runs(widths, room, keys) for room in range(width // 2, width + 1)), key=len)


def _runs(widths: Sequence[float], width: int, keys: int) -> list[list[int]]:
    runs = [list(range(keys))]
    for j in range(keys, len(widths)):
        if len(runs[-1]) > keys and sum(widths[k] for k in (*runs[-1], j)) > width:
            runs.append(list(range(keys)))
        runs[-1].append(j)
    return runs
