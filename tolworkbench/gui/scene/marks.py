"""A picture as plain data. Points are in the world, and widths in pixels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...model.geometry import Array

INK, GREY, BLUE, PICKED = "#1f2933", "#6b7480", "#1f6fc4", "#00a8e8"
VERDICTS = {True: "#1e8449", False: "#c62828", None: GREY}
# From no share to the largest.
SHARES = ("#dfe3e8", "#ffe08a", "#f9a03f", "#e8542f")


class Stroke(NamedTuple):
    """`heads` counts the arrowheads at its start and at its end. A single point is a dot."""

    points: Array
    colour: str
    width: float = 2.0
    heads: tuple[int, int] = (0, 0)
    is_dashed: bool = False


class Label(NamedTuple):
    """`badge` is a few letters on a ground of `colour`."""

    anchor: Array
    badge: str
    colour: str
    title: str
    lines: Sequence[str] = ()


class Copy(NamedTuple):
    """A part again, in one colour: a tint where it stands, or a ghost after a `motion`."""

    part: str
    colour: str
    motion: Array | None = None


class Key(NamedTuple):
    """What the colours of `SHARES` mean."""

    title: str
    low: str
    high: str


@dataclass
class Picture:
    """`picked` are the paths of elements. The first labels get the best places."""

    strokes: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    copies: list[Copy] = field(default_factory=list)
    picked: Sequence[str] = ()
    key: Key | None = None


def share_colour(share: float, largest: float) -> str:
    """The root spreads the small shares, which are the most, over the scale."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in SHARES])
    place = (share / largest) ** 0.5 if largest else 0.0
    parts = (np.interp(place, np.linspace(0, 1, len(stops)), part) for part in stops.T)
    return "#" + bytes(round(float(part)) for part in parts).hex()
