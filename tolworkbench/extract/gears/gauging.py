"""Measures a gear's flanks, since a profile may have been swept, offset or scaled on its way."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...model.geometry import SAME_PLACE, Array, across, cross, length, unit
from ...model.train import EXTERNAL, INTERNAL, Gear
from ...solve.gears.meshes import involute
from ..geometry.elements import vector

# Splines draw an involute no better than this share of a module, or this many degrees.
_THICKNESS, _HELIX = 0.01, 0.25
_STEPS = 12


class _Spot(NamedTuple):
    """A point of a flank: which way it lies from the axis, and its normal outward, round the axis
    and along it."""

    outward: Array
    normal: Array

    @property
    def lead(self) -> float:
        return -float(self.normal[2] / self.normal[1])


def as_made(gear: Gear, faces: Sequence[Any], centre: Array, axis: Array) -> tuple[Gear, list[str]]:
    """The gear that has these flanks at `centre`, and what the solid has that its data lack."""
    radius = gear.radius + gear.shift * gear.module
    spot = _spot(faces[0], centre, axis, radius)
    if spot is None:
        return gear, ["its flanks cannot be measured, so its data are believed"]
    form, found = EXTERNAL if spot.normal[0] > 0 else INTERNAL, []
    # What thins the teeth of a cutter thickens those that it leaves.
    gear = replace(gear, form=form, thinning=gear.thinning * (1 if form == gear.form else -1))
    helix = _HELIX * round(math.degrees(math.atan(spot.lead * gear.radius / radius)) / _HELIX)
    if gear.helix and not gear.is_double:
        gear = replace(gear, helix=math.copysign(gear.helix, spot.lead))
    elif not gear.helix and abs(helix) > _HELIX:
        gear = twisted(gear, helix)
        found.append(f"its teeth have a helix angle of {helix:g}°")
    sense = -math.copysign(1, spot.normal[1])

    def turn(outward: Array, start: Array) -> float:
        return sense * math.atan2(cross(start, outward) @ axis, start @ outward) % math.tau

    middles = [
        across(np.mean([vector(v.Point) for v in f.Vertexes], 0) - centre, axis) for f in faces
    ]
    behind = min(range(1, len(faces)), key=lambda index: turn(middles[index], middles[0]))
    if not gear.thinning and (other := _spot(faces[behind], centre, axis, radius)):
        alpha = math.atan(gear.slope)
        rolled = involute(math.acos(min(gear.radius * math.cos(alpha) / radius, 1))) - involute(
            alpha
        )
        side = 1 if form == EXTERNAL else -1
        thickness = gear.radius * (turn(other.outward, spot.outward) + 2 * side * rolled)
        thinning = round(gear.thickness - thickness, 3)
        if _THICKNESS < abs(thinning) / gear.module < 1:
            gear = replace(gear, thinning=thinning)
            found.append(
                f"its teeth are {abs(thinning):g} mm {'thinner' if thinning > 0 else 'thicker'}"
            )
    return gear, found


def twisted(gear: Gear, helix: float) -> Gear:
    """The helical gear whose transverse section is this spur gear."""
    cosine = math.cos(math.radians(helix))
    angle = math.degrees(math.atan(gear.slope * cosine))
    return replace(
        gear,
        helix=helix,
        module=gear.module * cosine,
        pressure_angle=angle,
        shift=gear.shift / cosine,
    )


def _spot(face: Any, centre: Array, axis: Array, radius: float) -> _Spot | None:
    """Where the face is at this radius in the plane through `centre`, by Newton's method."""
    place = np.reshape(face.ParameterRange, (2, 2)).mean(axis=1)
    for _ in range(_STEPS):
        point = vector(face.valueAt(*place.tolist())) - centre
        outward = unit(across(point, axis))
        miss = np.array([point @ outward - radius, point @ axis])
        if length(miss) < SAME_PLACE / 100:
            normal = vector(face.normalAt(*place.tolist()))
            return _Spot(outward, np.array([outward, cross(axis, outward), axis]) @ normal)
        slopes = (
            np.array([outward, axis])
            @ np.array([vector(d) for d in face.derivative1At(*place.tolist())]).T
        )
        place = place - np.linalg.lstsq(slopes, miss, rcond=None)[0]
    return None
