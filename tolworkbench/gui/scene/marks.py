"""Describes a picture as plain data, with points in world coordinates and widths in pixels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...model.geometry import Array

INK, GREY, BLUE, PICKED = "#1f2933", "#6b7480", "#1f6fc4", "#00a8e8"
VERDICTS = {True: "#1e8449", False: "#c62828", None: GREY}
# These colours run from a share of zero to the largest share.
SHARES = ("#dfe3e8", "#ffe08a", "#f9a03f", "#e8542f")


class Stroke(NamedTuple):
    """A line through `points`, or a dot if there is only one point.

    `heads` is the number of arrowheads at the start and at the end.
    """

    points: Array
    colour: str
    width: float = 2.0
    heads: tuple[int, int] = (0, 0)
    is_dashed: bool = False


class Label(NamedTuple):
    """A box of text with a leader line to its `anchor`.

    `badge` is a short text on a background of `colour`.
    """

    anchor: Array
    badge: str
    colour: str
    title: str
    lines: Sequence[str] = ()


class Copy(NamedTuple):
    """A copy of a part, drawn in one colour.

    Without a `motion`, it tints the part in place. With one, it is a displaced shape.
    """

    part: str
    colour: str
    motion: Array | None = None


class Key(NamedTuple):
    """The legend that explains the colours of `SHARES`."""

    title: str
    low: str
    high: str


@dataclass
class Picture:
    """Everything that the overlay draws at one time.

    `picked` holds the paths of the elements to highlight. The first labels get the best places.
    """

    strokes: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    copies: list[Copy] = field(default_factory=list)
    picked: Sequence[str] = ()
    key: Key | None = None


def share_colour(share: float, largest: float) -> str:
    """Return the colour of a share, on a scale from zero to the `largest` share.

    Most shares are small, so a square root spreads them over the scale.
    """
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in SHARES])
    position = (share / largest) ** 0.5 if largest else 0.0
    channels = (np.interp(position, np.linspace(0, 1, len(stops)), channel) for channel in stops.T)
    return "#" + bytes(round(float(channel)) for channel in channels).hex()
