"""Finds where a gear's teeth really are on a finished solid.

Pads, booleans, clones, arrays and mirrors each move a profile in their own way. They may also trim
it, turn it inside out or change its hand. So the gear data say what to look for, and the faces say
where it is.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...model.geometry import SAME_PLACE, Array, across, dot, is_parallel, length, unit
from ...model.train import BEVEL, RACK, Gear
from ..geometry.elements import frame, vector, vectors
from ..geometry.pins import merged
from ..geometry.solids import Solid
from .gauging import measured_gear
from .generators import GearGenerator, generators_in

# A flank lies within this many modules of the middle of its tooth's height.
_FLANK_DEPTH = 1.7
_FEWEST_FLANKS = 4


class Toothed(NamedTuple):
    """A gear as it was found on a solid, with its centre at `point`.

    A rack's `axis` is along its pitch line, and a bevel gear's `apex` is along this `axis`.
    `problem` says why the gear cannot be analysed, if it cannot. `findings` say where the solid
    differs from the gear data.
    """

    gear: Gear
    point: Array
    axis: Array
    problem: str = ""
    findings: tuple[str, ...] = ()


def gears_on(solid: Solid, placement: Any) -> list[Toothed]:
    """Return the gears that the solid's gear generators have left on it.

    `placement` is that of the solid's definition in the world. Gears that lack some of their teeth
    are looked for only if no complete gear is found.
    """
    generators, flanks = list(generators_in(solid.definition, placement)), Flanks(solid)
    gears: list[Toothed] = []
    for needs_all_teeth in (True, False):
        if gears:
            break
        for generator in generators:
            aliases = (generator.obj.Name, generator.obj.Label)
            for toothed in _gears_of_generator(generator, flanks, needs_all_teeth):
                if not any(
                    length(toothed.point - other.point) < SAME_PLACE
                    and toothed.gear.teeth == other.gear.teeth
                    for other in gears
                ):
                    gear = replace(toothed.gear, part=solid.body.name, aliases=aliases)
                    gears.append(toothed._replace(gear=gear, problem=generator.problem))
    return gears


def _gears_of_generator(
    generator: GearGenerator, flanks: Flanks, needs_all_teeth: bool
) -> Iterator[Toothed]:
    """Yield the gears that one generator has left on the solid.

    Involute spur and helical gears are found by their flanks. Any other gear is found by its
    vertices, and only at the place where the generator stands.
    """
    gear, axes = generator.gear, frame(generator.placement)
    centre = axes.origin + gear.at * axes.z
    has_flanks = flanks.index.faces and not getattr(generator.obj, "simple", False)
    if has_flanks and gear.form not in (BEVEL, RACK) and not generator.problem:
        yield from flanks.find(gear, [(axes.origin, axes.z)], needs_all_teeth)
        return
    generated = generator.obj.Shape.copy(False)
    generated.Placement = generator.placement
    if flanks.has_vertices_at(vectors(vertex.Point for vertex in generated.Vertexes)):
        yield Toothed(gear, centre, axes.y if gear.form == RACK else axes.z)


class Flanks:
    """A search for the tooth flanks among the faces of one solid."""

    def __init__(self, solid: Solid) -> None:
        self.solid, self.index = solid, solid.face_index

    def has_vertices_at(self, points: Array) -> bool:
        """Return whether at least a fifth of these points are vertices of the solid.

        Not all need be, because a hub or a chamfer removes some.
        """
        vertices = vectors(vertex.Point for vertex in self.solid.shape.Vertexes)
        sample = points[:: max(len(points) // 40, 1)]
        if not (len(vertices) and len(sample)):
            return False
        gaps = np.linalg.norm(vertices[None] - sample[:, None], axis=2).min(axis=1)
        return bool((gaps < SAME_PLACE).mean() >= 0.2)

    def find(
        self, gear: Gear, axes: Sequence[tuple[Array, Array]], needs_all_teeth: bool = True
    ) -> Iterator[Toothed]:
        """Yield each place on the solid that has the teeth of this gear.

        The search is about `axes`, each an origin and a direction. With `needs_all_teeth`, it is
        also about the axes of the solid's round faces, and only a complete gear counts.
        """
        surfaces = (face.surface for face in self.index.cylinders_without_teeth)
        cylinder_axes = (
            (vector(surface.Center), unit(vector(surface.Axis))) for surface in surfaces
        )
        tried: list[tuple[Array, Array]] = []
        for origin, axis in [*axes, *(cylinder_axes if needs_all_teeth else ())]:
            if not any(
                is_parallel(axis, u) and length(across(origin - o, u)) < SAME_PLACE
                for o, u in tried
            ):
                tried.append((origin, axis))
                yield from self._gears_about(gear, origin, axis, needs_all_teeth)

    def _gears_about(
        self, gear: Gear, origin: Array, axis: Array, needs_all_teeth: bool
    ) -> Iterator[Toothed]:
        """Yield a gear for each stretch of one axis around which the solid has such flanks."""
        points, starts = self.index.corners
        with np.errstate(invalid="ignore"):
            outward = across(points - origin, axis)
            depths = (np.sqrt(dot(outward, outward)) - gear.radius) / gear.module - gear.shift
            (inner, low), (outer, high) = (
                pick.reduceat(np.array([depths, (points - origin) @ axis]), starts, axis=1)
                for pick in (np.minimum, np.maximum)
            )
            is_flank = (inner > -_FLANK_DEPTH) & (inner <= 0) & (outer > 0) & (outer < _FLANK_DEPTH)
            is_flank &= high - low > SAME_PLACE
        # The gears of a cluster may touch and reach the same circle, so the axis is cut into
        # slices and the number of flanks in each slice tells the gears apart.
        levels = np.unique(np.concatenate([low[is_flank], high[is_flank]]).round(4)).tolist()
        slices = {}
        for span in itertools.pairwise(levels):
            flanks = np.flatnonzero(is_flank & (low < sum(span) / 2) & (sum(span) / 2 < high))
            fewest = 2 * gear.teeth if needs_all_teeth else _FEWEST_FLANKS
            if fewest <= len(flanks) <= 2 * gear.teeth:
                slices[span] = flanks.tolist()
        for start, stop in merged(list(slices)):
            inside = [span for span in slices if start <= span[0] < stop]
            widest = sorted(inside, key=lambda span: span[0] - span[1])[:2]
            (measured, differences), *others = (
                measured_gear(
                    gear,
                    [self.index.faces[n] for n in slices[span]],
                    origin + axis * sum(span) / 2,
                    axis,
                )
                for span in widest
                if span[1] - span[0] > (stop - start) / 4 or span == widest[0]
            )
            is_double = measured.is_double or any(
                other.helix * measured.helix < 0 for other, _ in others
            )
            elements = (
                replace(self.solid.target, element=f"Face{n + 1}") for n in slices[widest[0]]
            )
            titles = tuple(element.title for element in elements)
            measured = replace(measured, width=stop - start, is_double=is_double, elements=titles)
            yield Toothed(
                measured, origin + axis * (start + stop) / 2, axis, findings=tuple(differences)
            )
