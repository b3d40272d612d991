"""Draws a gear train as lines: shafts, pitch circles, and a triangle under each bearing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import Part
from FreeCAD import Vector

from ..model.geometry import ZERO, Array, length
from ..model.train import RACK, Bearing, Gear, Journal, Train
from ..solve.gears.meshes import Mesh, find_meshes
from ..solve.gears.statics import frame_at


def skeleton(train: Train) -> Any:
    """Return the train's skeleton as a compound of edges.

    The skeleton has no faces, so that it is never taken for a part.
    """
    size = max([0.0, *(gear.radius for gear in train.gears if gear.form != RACK)]) / 8 or 5.0
    meshes = find_meshes(train)[0]
    edges = [edge for gear in train.gears for edge in _gear_edges(train, gear, meshes, size)]
    sections: list[Bearing | Gear | Journal] = [*train.bearings, *train.gears, *train.journals]
    for shaft in train.shafts:
        positions = [s.at for s in sections if s.shaft == shaft.name] or [0.0]
        edges.append(_line(shaft.point(min(positions) - size), shaft.point(max(positions) + size)))
    for bearing in train.bearings:
        frame = frame_at(train.shaft(bearing.shaft), bearing.at)
        for side in (frame.x, frame.y, -frame.x, -frame.y):
            feet = (frame.origin + size * (side + end * frame.z) for end in (0.6, -0.6))
            edges.append(_line(frame.origin, *feet, frame.origin))
        if bearing.host:
            host = train.shaft(bearing.host)
            foot = host.point(float((frame.origin - host.origin) @ host.axis))
            if length(foot - frame.origin) > size:
                edges.append(_line(foot, frame.origin))
    for journal in train.journals:
        radius = journal.surface.diameter / 2 or size / 2
        edges.append(_circle(radius, train.point(journal), train.shaft(journal.shaft).axis))
    return Part.makeCompound(edges)


def _gear_edges(train: Train, gear: Gear, meshes: list[Mesh], size: float) -> Iterator[Any]:
    """Yield the pitch line of a rack, or the pitch circles and spokes of any other gear."""
    frame = frame_at(train.shaft(gear.shaft), gear.at)
    points = [mesh.point for mesh in meshes if gear in mesh.gears]
    if gear.form == RACK:
        middle = (
            points[0] if points else frame.origin + (ZERO if gear.offset is None else gear.offset)
        )
        yield _line(middle - 12 * size * frame.z, middle + 12 * size * frame.z)
        return
    rims = [(gear.radius, frame.origin + end * gear.width * frame.z) for end in (-0.5, 0.5)]
    for mesh in (m for m in meshes if gear in m.gears and m.centres is None):
        step = 2 * float((mesh.point - frame.origin) @ frame.z)
        rims = [
            (gear.radius, frame.origin),
            (gear.radius * (2 * mesh.scales[0] - 1), frame.origin + step * frame.z),
        ]
    if not gear.width:
        rims = rims[:1]
    yield from (_circle(radius, centre, frame.z) for radius, centre in rims)
    for side in (frame.x, frame.y, -frame.x, -frame.y):
        ends = [centre + radius * side for radius, centre in rims]
        yield _line(rims[0][1], *ends)


def _line(*points: Array) -> Any:
    return Part.makePolygon([Vector(*point) for point in points])


def _circle(radius: float, centre: Array, axis: Array) -> Any:
    return Part.makeCircle(radius, Vector(*centre), Vector(*axis))
