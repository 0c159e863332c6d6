"""Figures as SVG that can stand inside a page, several at a time."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

import matplotlib
from markupsafe import Markup, escape
from matplotlib import style
from matplotlib.figure import Figure

_FONTS = "'DejaVu Sans', Helvetica, Arial, sans-serif"  # the layout is made for the first, which is the widest


@contextmanager
def page_style() -> Iterator[None]:
    """A page looks the same whatever the user's matplotlibrc. Its text stays text, to search and to copy."""
    with style.context(["default", {"svg.fonttype": "none"}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # the browser draws it, with its own fonts
        yield


class Inliner:
    """Turns the figures of one page into elements whose ids differ from each other, and not from run to run."""

    def __init__(self) -> None:
        self._numbers = count()

    def __call__(self, figure: Figure, description: str) -> Markup:
        file = io.StringIO()
        with matplotlib.rc_context({"svg.hashsalt": str(next(self._numbers))}):
            figure.savefig(file, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
        # matplotlib escapes the angle brackets of all text, so these patterns can only meet its own tags.
        svg = file.getvalue()
        svg = svg[svg.index("<svg") + len("<svg") :]
        svg = re.sub(r'<g id="[^"]*"', "<g", svg)
        svg = re.sub(r"(<(?:text|tspan) [^>]*?)'DejaVu Sans'[^;\">]*", rf"\1{_FONTS}", svg)
        return Markup(f'<svg role="img" aria-label="{escape(description)}"{svg}')
