"""A gear train as lines: shafts, pitch circles, and a triangle under each bearing."""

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
    """It has no faces, so that it is never taken for a part."""
    size = max([0.0, *(gear.radius for gear in train.gears if gear.form != RACK)]) / 8 or 5.0
    meshes = find_meshes(train)[0]
    edges = [edge for gear in train.gears for edge in _gear(train, gear, meshes, size)]
    sections: list[Bearing | Gear | Journal] = [*train.bearings, *train.gears, *train.journals]
    for shaft in train.shafts:
        places = [own.at for own in sections if own.shaft == shaft.name] or [0.0]
        edges.append(_line(shaft.point(min(places) - size), shaft.point(max(places) + size)))
    for bearing in train.bearings:
        own = frame_at(train.shaft(bearing.shaft), bearing.at)
        for side in (own.x, own.y, -own.x, -own.y):
            feet = (own.origin + size * (side + end * own.z) for end in (0.6, -0.6))
            edges.append(_line(own.origin, *feet, own.origin))
        if bearing.host:
            host = train.shaft(bearing.host)
            foot = host.point(float((own.origin - host.origin) @ host.axis))
            edges += [_line(foot, own.origin)] if length(foot - own.origin) > size else []
    for journal in train.journals:
        radius = journal.surface.diameter / 2 or size / 2
        edges.append(_circle(radius, train.point(journal), train.shaft(journal.shaft).axis))
    return Part.makeCompound(edges)


def _gear(train: Train, gear: Gear, meshes: list[Mesh], size: float) -> Iterator[Any]:
    own = frame_at(train.shaft(gear.shaft), gear.at)
    points = [mesh.point for mesh in meshes if gear in mesh.gears]
    if gear.form == RACK:
        middle = (
            points[0] if points else own.origin + (ZERO if gear.offset is None else gear.offset)
        )
        yield _line(middle - 12 * size * own.z, middle + 12 * size * own.z)
        return
    rims = [(gear.radius, own.origin + end * gear.width * own.z) for end in (-0.5, 0.5)]
    for mesh in (m for m in meshes if gear in m.gears and m.centres is None):
        step = 2 * float((mesh.point - own.origin) @ own.z)
        rims = [
            (gear.radius, own.origin),
            (gear.radius * (2 * mesh.scales[0] - 1), own.origin + step * own.z),
        ]
    yield from (_circle(radius, centre, own.z) for radius, centre in rims[: 1 + bool(gear.width)])
    for side in (own.x, own.y, -own.x, -own.y):
        ends = [centre + radius * side for radius, centre in rims]
        yield _line(rims[0][1], *ends[: 1 + bool(gear.width)])


def _line(*points: Array) -> Any:
    return Part.makePolygon([Vector(*point) for point in points])


def _circle(radius: float, centre: Array, axis: Array) -> Any:
    return Part.makeCircle(radius, Vector(*centre), Vector(*axis))
