"""What a model looks like, in world axes, for a picture that needs no screen."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .geometry import Array


class Skin(NamedTuple):
    """A solid of the part `owner`. Each of its `triangles` has the number of its face."""

    owner: str
    points: Array
    triangles: NDArray[np.int64]
    faces: NDArray[np.int64]


class Stroke(NamedTuple):
    """A curve, or with one point a dot."""

    points: Array
    is_construction: bool = False


class DisplayMesh(NamedTuple):
    """The rows of `plane` are the axes of a sketch."""

    skins: tuple[Skin, ...] = ()
    strokes: tuple[Stroke, ...] = ()
    plane: Array | None = None
