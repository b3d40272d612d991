"""Describes the appearance of a model in world coordinates, for pictures drawn without a GUI."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .geometry import Array


class Skin(NamedTuple):
    """The triangulated surface of one solid of the part `owner`.

    `faces` has the number of the face to which each of the `triangles` belongs.
    """

    owner: str
    points: Array
    triangles: NDArray[np.int64]
    faces: NDArray[np.int64]


class Stroke(NamedTuple):
    """A curve through some points, or a dot if there is only one point."""

    points: Array
    is_construction: bool = False


class DisplayMesh(NamedTuple):
    """The surfaces and curves that show a model. For a sketch, the rows of `plane` are its axes."""

    skins: tuple[Skin, ...] = ()
    strokes: tuple[Stroke, ...] = ()
    plane: Array | None = None
