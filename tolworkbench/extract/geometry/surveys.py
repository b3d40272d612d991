"""What a solid's faces are, kept from one reading to the next.

A gear has hundreds of faces, and every edit of a study reads the train. The kernel never changes
a shape that it has made, so the same shape in the same place has the same faces.
"""

from __future__ import annotations

import math
from collections import Counter, deque
from functools import cached_property
from typing import Any

import numpy as np

from ...model.geometry import Array
from .solids import Solid

_KEPT = 200
_MOST_PIECES = 6


class Survey:
    def __init__(self, shape: Any) -> None:
        self.shape = shape

    @cached_property
    def faces(self) -> list[Any]:
        return list(self.shape.Faces)

    @cached_property
    def corners(self) -> tuple[Array, list[int]]:
        """Every face's vertices, and where each face's start."""
        own = [[tuple(v.Point) for v in face.Vertexes] or [(math.inf, 0, 0)] for face in self.faces]
        starts = np.cumsum([0, *map(len, own)])[:-1].tolist()
        return np.array([point for points in own for point in points]).reshape(-1, 3), starts

    @cached_property
    def rounds(self) -> list[tuple[int, Any, Any]]:
        """The cylinders that may be bores or journals: each one's number, face and surface."""
        surfaces = ((number, face, face.Surface) for number, face in enumerate(self.faces, 1))
        found = [own for own in surfaces if own[2].TypeId == "Part::GeomCylinder"]
        turns = [face.ParameterRange[1] - face.ParameterRange[0] for _, face, _ in found]
        # The less than half turns of tips, roots and fillets come by the dozen.
        counts = Counter(round(surface.Radius, 2) for _, _, surface in found)
        return [
            own
            for own, turn in zip(found, turns, strict=True)
            if turn > math.pi - 1e-3 or counts[round(own[2].Radius, 2)] <= _MOST_PIECES
        ]


_surveys: deque[Survey] = deque(maxlen=_KEPT)


def survey(solid: Solid) -> Survey:
    shape = solid.shape
    for own in _surveys:
        if own.shape.isPartner(shape) and own.shape.Placement == shape.Placement:
            return own
    _surveys.append(Survey(shape))
    return _surveys[-1]
