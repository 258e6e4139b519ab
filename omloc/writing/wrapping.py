"""Text in lines of a given width, as a terminal counts it. No break falls inside a number."""

import re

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


def wrapped(text: str, room: int) -> list[str]:
    """At least one line. Only a number that is longer than `room` makes a longer one."""
    lines = [""]
    for piece in _pieces(text, room):
        if lines[-1] and cell_width((lines[-1] + piece).rstrip(" ")) > room:
            lines.append("")
        lines[-1] += piece
    return [line.rstrip(" ") for line in lines]


def _pieces(text: str, room: int, level: int = 0) -> list[str]:
    if level == len(_PIECES) or cell_width(text.rstrip(" ")) <= room:
        return [text]
    return [piece for part in _PIECES[level].findall(text) for piece in _pieces(part, room, level + 1)]
