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

# A spline follows an involute only to within this share of a module, and this many degrees.
_THICKNESS_RESOLUTION, _HELIX_RESOLUTION = 0.01, 0.25
_NEWTON_STEPS = 12


class _FlankPoint(NamedTuple):
    """A point on a tooth flank.

    `outward` is the direction from the axis to the point. `normal` is the flank's normal, as its
    radial, tangential and axial components.
    """

    outward: Array
    normal: Array

    @property
    def lead(self) -> float:
        """The tangent of the helix angle at this point."""
        return -float(self.normal[2] / self.normal[1])


def measured_gear(
    gear: Gear, faces: Sequence[Any], centre: Array, axis: Array
) -> tuple[Gear, list[str]]:
    """Return the gear as measured on these flanks at `centre`, and how it differs from its data.

    The differences are phrases for a remark to the user.
    """
    radius = gear.radius + gear.shift * gear.module
    point = _flank_point(faces[0], centre, axis, radius)
    if point is None:
        return gear, ["its flanks cannot be measured, so its data are believed"]
    form, differences = EXTERNAL if point.normal[0] > 0 else INTERNAL, []
    # If the generated gear was used as a cutting tool, thinner teeth on it leave thicker teeth.
    gear = replace(gear, form=form, thinning=gear.thinning * (1 if form == gear.form else -1))
    measured_helix = math.degrees(math.atan(point.lead * gear.radius / radius))
    helix = _HELIX_RESOLUTION * round(measured_helix / _HELIX_RESOLUTION)
    if gear.helix and not gear.is_double:
        gear = replace(gear, helix=math.copysign(gear.helix, point.lead))
    elif not gear.helix and abs(helix) > _HELIX_RESOLUTION:
        gear = twisted(gear, helix)
        differences.append(f"its teeth have a helix angle of {helix:g}°")
    sense = -math.copysign(1, point.normal[1])

    def turn(outward: Array, start: Array) -> float:
        return sense * math.atan2(cross(start, outward) @ axis, start @ outward) % math.tau

    middles = [
        across(np.mean([vector(v.Point) for v in f.Vertexes], 0) - centre, axis) for f in faces
    ]
    behind = min(range(1, len(faces)), key=lambda index: turn(middles[index], middles[0]))
    if not gear.thinning and (opposite := _flank_point(faces[behind], centre, axis, radius)):
        alpha = math.atan(gear.slope)
        alpha_at_radius = math.acos(min(gear.radius * math.cos(alpha) / radius, 1))
        rolled = involute(alpha_at_radius) - involute(alpha)
        side = 1 if form == EXTERNAL else -1
        thickness = gear.radius * (turn(opposite.outward, point.outward) + 2 * side * rolled)
        thinning = round(gear.thickness - thickness, 3)
        if _THICKNESS_RESOLUTION < abs(thinning) / gear.module < 1:
            gear = replace(gear, thinning=thinning)
            differences.append(
                f"its teeth are {abs(thinning):g} mm {'thinner' if thinning > 0 else 'thicker'}"
            )
    return gear, differences


def twisted(gear: Gear, helix: float) -> Gear:
    """Return the helical gear whose transverse section is this spur gear. `helix` is in degrees."""
    cosine = math.cos(math.radians(helix))
    angle = math.degrees(math.atan(gear.slope * cosine))
    return replace(
        gear,
        helix=helix,
        module=gear.module * cosine,
        pressure_angle=angle,
        shift=gear.shift / cosine,
    )


def _flank_point(face: Any, centre: Array, axis: Array, radius: float) -> _FlankPoint | None:
    """Return the point of the face at this radius, in the transverse plane through `centre`.

    The point is found by Newton's method. The result is None if that does not converge.
    """
    uv = np.reshape(face.ParameterRange, (2, 2)).mean(axis=1)
    for _ in range(_NEWTON_STEPS):
        point = vector(face.valueAt(*uv.tolist())) - centre
        outward = unit(across(point, axis))
        residual = np.array([point @ outward - radius, point @ axis])
        if length(residual) < SAME_PLACE / 100:
            normal = vector(face.normalAt(*uv.tolist()))
            return _FlankPoint(outward, np.array([outward, cross(axis, outward), axis]) @ normal)
        jacobian = (
            np.array([outward, axis])
            @ np.array([vector(d) for d in face.derivative1At(*uv.tolist())]).T
        )
        uv = uv - np.linalg.lstsq(jacobian, residual, rcond=None)[0]
    return None
