"""Describes where a measured point can be, seen along a world axis."""

from __future__ import annotations

from typing import NamedTuple

from .geometry import Array


class Locus(NamedTuple):
    """The outlines of the regions in which a measured point can lie.

    Each outline is a convex polygon in mm from `nominal`, along the two world `axes`. In every
    direction it reaches as far as a requirement in that direction would. `measured` is the index of
    the axis that the requirement measures. Without play, `rss` is the error ellipse at 3σ.
    """

    axes: tuple[str, str]
    measured: int
    nominal: tuple[float, float]
    play: Array
    rss: Array
    worst_case: Array
