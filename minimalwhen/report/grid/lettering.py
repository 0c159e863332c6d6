"""The diagram's type, and the room that a text takes in it."""

import textwrap
import warnings
from functools import cache, lru_cache

from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.textpath import text_to_path

from minimalwhen.report.text import printable

SIZE = 8.0
SYMBOL_SIZE = 7.0  # of a name inside its symbol
LEADING = 10.5
DESCENT = 2.5
SLACK = 1.06  # hinting, or a browser's own font, can make a text this much wider
NAME_COLUMNS = 24

# DejaVu Sans comes with matplotlib, but lacks the East Asian scripts.
FALLBACKS = ("Noto Sans CJK JP", "Noto Sans CJK SC", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")


@cache
def font(size: float = SIZE, bold: bool = False) -> FontProperties:
    installed = set(fontManager.get_font_names())
    families = ["DejaVu Sans", *(name for name in FALLBACKS if name in installed)]
    weight = "bold" if bold else "normal"
    return FontProperties(family=families, size=size, weight=weight, style="normal", variant="normal", stretch="normal")


@lru_cache(maxsize=4096)
def width(text: str, size: float = SIZE, bold: bool = False) -> float:
    with warnings.catch_warnings():  # whoever renders the figure is told of a missing glyph
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        return SLACK * float(text_to_path.get_text_width_height_descent(text, font(size, bold), ismath=False)[0])


def wrapped(name: str) -> list[str]:
    """A name in lines short enough for a margin or a caption. Nothing is cut off."""
    return textwrap.wrap(printable(name), NAME_COLUMNS)
