"""Noticing names that the picture's font cannot show."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text

from omloc.model.errors import quoted


def glyph_notes(figure: Figure, path: Path) -> list[str]:
    """An SVG keeps its text, which the viewer shows in its own fonts."""
    if path.suffix.lower() == ".svg":
        return []
    families = (FontProperties(family=[family]) for family in FontProperties().get_family())
    known = {code for family in families for code in get_font(findfont(family)).get_charmap()}
    text = "".join(each.get_text() for each in figure.findobj(Text))
    missing = "".join(dict.fromkeys(c for c in text if ord(c) not in known and not c.isspace()))
    return [f"the plot's font lacks {quoted(missing, 12)}; to see these, plot to an .svg file"] * bool(
        missing
    )
