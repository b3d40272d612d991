"""Turns plots into images that do not depend on the user's matplotlib settings."""

from __future__ import annotations

import io
from contextlib import AbstractContextManager
from typing import Any

from ..libraries import require
from .blocks import Plot
from .charts import Figure, Style, new_figure

MM_PER_INCH = 25.4
STYLE = Style(size=7.0)


def plain_settings(**settings: Any) -> AbstractContextManager[None]:
    """Return a context in which matplotlib uses its default settings, plus `settings`.

    Write an underscore for each dot in the name of a setting, as in `pdf_fonttype`.
    """
    parameters = {name.replace("_", "."): value for name, value in settings.items()}
    return require("matplotlib.style").context(["default", {"svg.hashsalt": "", **parameters}])


def drawn(plot: Plot) -> Figure:
    """Return a new figure of the plot's size, with the plot drawn on it."""
    figure = new_figure(*(side / MM_PER_INCH for side in plot.size))
    plot.draw(figure, STYLE)
    if not any(axes.get_subplotspec() for axes in figure.axes):
        figure.set_layout_engine("none")
    return figure


def image(figure: Figure, kind: str) -> bytes:
    """Return the figure as the bytes of an image file. `kind` is "png" or "svg"."""
    stream = io.BytesIO()
    omitted_metadata = ("Creator", "Date", "Format", "Type") if kind == "svg" else ("Software",)
    figure.savefig(stream, format=kind, dpi=200, metadata=dict.fromkeys(omitted_metadata))
    return stream.getvalue()
