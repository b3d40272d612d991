"""Finds where a gear's teeth really are on a finished solid.

Pads, booleans, clones, arrays and mirrors each move a profile in their own way, and may trim it,
turn it inside out or change its hand. So the data say what to look for, and the faces say where.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...model.geometry import SAME_PLACE, Array, across, dot, is_parallel, length, unit
from ...model.train import BEVEL, RACK, Gear
from ..geometry.elements import frame, vector
from ..geometry.face_index import remembered_index
from ..geometry.mates import merged
from ..geometry.solids import Solid
from .gauging import as_made
from .generators import GearGenerator, generators_in

# A flank lies within this many modules of the middle of its tooth's height.
_DEPTH = 1.7
_FEWEST_FLANKS = 4


class Toothed(NamedTuple):
    """A gear whose centre is at `point`. A rack's `axis` is along its pitch line, and a bevel
    gear's `apex` is along this `axis`. `findings` are what its solid has that its data lack."""

    gear: Gear
    point: Array
    axis: Array
    problem: str = ""
    findings: tuple[str, ...] = ()


def gears_on(solid: Solid, placement: Any) -> list[Toothed]:
    """`placement` is that of the solid's definition in the world."""
    generators, flanks = list(generators_in(solid.definition, placement)), Flanks(solid)
    found: list[Toothed] = []
    for is_whole in (True, False):
        for generator in () if found else generators:
            label = (generator.obj.Name, generator.obj.Label)
            for own in _of_generator(generator, flanks, is_whole):
                if not any(
                    length(own.point - other.point) < SAME_PLACE
                    and own.gear.teeth == other.gear.teeth
                    for other in found
                ):
                    gear = replace(own.gear, part=solid.body.name, aliases=label)
                    found.append(own._replace(gear=gear, problem=generator.problem))
    return found


def _of_generator(generator: GearGenerator, flanks: Flanks, is_whole: bool) -> Iterator[Toothed]:
    gear, own = generator.gear, frame(generator.placement)
    centre = own.origin + gear.at * own.z
    has_flanks = flanks.index.faces and not getattr(generator.obj, "simple", False)
    if has_flanks and gear.form not in (BEVEL, RACK) and not generator.problem:
        yield from flanks.find(gear, [(own.origin, own.z)], is_whole)
        return
    corners = generator.obj.Shape.copy(False)
    corners.Placement = generator.placement
    if flanks.has_most_of(np.array([tuple(vertex.Point) for vertex in corners.Vertexes])):
        yield Toothed(gear, centre, own.y if gear.form == RACK else own.z)


class Flanks:
    def __init__(self, solid: Solid) -> None:
        self.solid, self.index = solid, remembered_index(solid.shape)

    def has_most_of(self, points: Array) -> bool:
        """Whether many of these are the solid's own vertices. A hub or a chamfer takes some."""
        own = np.array([tuple(vertex.Point) for vertex in self.solid.shape.Vertexes])
        some = points[:: max(len(points) // 40, 1)]
        if not (len(own) and len(some)):
            return False
        gaps = np.linalg.norm(own[None] - some[:, None], axis=2).min(axis=1)
        return bool((gaps < SAME_PLACE).mean() >= 0.2)

    def find(
        self, gear: Gear, axes: Sequence[tuple[Array, Array]], is_whole: bool = True
    ) -> Iterator[Toothed]:
        """About these axes, and if it has all its teeth, about those of the solid's round faces."""
        surfaces = (face.surface for face in self.index.cylinders_without_teeth)
        rounds = ((vector(surface.Center), unit(vector(surface.Axis))) for surface in surfaces)
        tried: list[tuple[Array, Array]] = []
        for origin, axis in [*axes, *(rounds if is_whole else ())]:
            if not any(
                is_parallel(axis, u) and length(across(origin - o, u)) < SAME_PLACE
                for o, u in tried
            ):
                tried.append((origin, axis))
                yield from self._about(gear, origin, axis, is_whole)

    def _about(self, gear: Gear, origin: Array, axis: Array, is_whole: bool) -> Iterator[Toothed]:
        points, starts = self.index.corners
        with np.errstate(invalid="ignore"):
            outward = across(points - origin, axis)
            depths = (np.sqrt(dot(outward, outward)) - gear.radius) / gear.module - gear.shift
            (inner, low), (outer, high) = (
                pick.reduceat(np.array([depths, (points - origin) @ axis]), starts, axis=1)
                for pick in (np.minimum, np.maximum)
            )
            is_flank = (inner > -_DEPTH) & (inner <= 0) & (outer > 0) & (outer < _DEPTH)
            is_flank &= high - low > SAME_PLACE
        # The gears of a cluster may touch, and reach the same circle. Their counts part them.
        levels = np.unique(np.concatenate([low[is_flank], high[is_flank]]).round(4)).tolist()
        slices = {}
        for span in itertools.pairwise(levels):
            own = np.flatnonzero(is_flank & (low < sum(span) / 2) & (sum(span) / 2 < high))
            if (2 * gear.teeth if is_whole else _FEWEST_FLANKS) <= len(own) <= 2 * gear.teeth:
                slices[span] = own.tolist()
        for start, stop in merged(list(slices)):
            inside = [span for span in slices if start <= span[0] < stop]
            widest = sorted(inside, key=lambda span: span[0] - span[1])[:2]
            (made, found), *others = (
                as_made(
                    gear,
                    [self.index.faces[n] for n in slices[span]],
                    origin + axis * sum(span) / 2,
                    axis,
                )
                for span in widest
                if span[1] - span[0] > (stop - start) / 4 or span == widest[0]
            )
            is_double = made.is_double or any(other.helix * made.helix < 0 for other, _ in others)
            elements = (
                replace(self.solid.target, element=f"Face{n + 1}") for n in slices[widest[0]]
            )
            titles = tuple(element.title for element in elements)
            made = replace(made, width=stop - start, is_double=is_double, elements=titles)
            yield Toothed(made, origin + axis * (start + stop) / 2, axis, findings=tuple(found))
