"""Turns plots into images, the same whatever the user's settings of matplotlib are."""

from __future__ import annotations

import io
from contextlib import AbstractContextManager
from typing import Any

from ..libraries import require
from .blocks import Plot
from .charts import Figure, Style, new_figure

MM_AN_INCH = 25.4
STYLE = Style(size=7.0)


def plain_settings(**settings: Any) -> AbstractContextManager[None]:
    """Each of `settings` has an underscore for a dot."""
    named = {name.replace("_", "."): value for name, value in settings.items()}
    return require("matplotlib.style").context(["default", {"svg.hashsalt": "", **named}])


def drawn(plot: Plot) -> Figure:
    figure = new_figure(*(side / MM_AN_INCH for side in plot.size))
    plot.draw(figure, STYLE)
    if not any(axes.get_subplotspec() for axes in figure.axes):
        figure.set_layout_engine("none")
    return figure


def image(figure: Figure, kind: str) -> bytes:
    """`kind` is png or svg."""
    stream = io.BytesIO()
    blank = ("Creator", "Date", "Format", "Type") if kind == "svg" else ("Software",)
    figure.savefig(stream, format=kind, dpi=200, metadata=dict.fromkeys(blank))
    return stream.getvalue()
