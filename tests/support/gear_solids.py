"""Builds involute gears as solids, and joints them to a plate."""

import math

import InvoluteGearFeature
import Part
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw
from tolworkbench.examples.building import detach

Z, COS, TAN = Vector(0, 0, 1), math.cos(math.radians(20)), math.tan(math.radians(20))


def profile(document, teeth, module=2, **values):
    made = InvoluteGearFeature.makeInvoluteGear("Profile")
    made.NumberOfTeeth, made.Modules, made.HighPrecision, made.RootFilletCoefficient = (
        teeth,
        module,
        False,
        0,
    )
    for key, value in values.items():
        setattr(made, key, value)
    made.recompute()
    return made


def made(document, kind, **values):
    obj = document.addObject(kind, kind.partition("::")[2])
    for key, value in values.items():
        setattr(obj, key, value)
    obj.recompute()
    return obj


def extruded(document, teeth, module=2, **values):
    base = profile(document, teeth, module, **values)
    return made(document, "Part::Extrusion", Base=base, Dir=Z, LengthFwd=10, Solid=True)


def at(x, z=0.0):
    return Placement(Vector(x, 0, z), Rotation())


def join(builder, kind, name, first, second, place, **values):
    joint = builder.joint(kind, name, (first, ""), (second, ""), **values)
    places = place if isinstance(place, tuple) else (place, place)
    detach(
        joint,
        *(
            part.Placement.inverse() * own
            for part, own in zip((first, second), places, strict=True)
        ),
    )
    return joint


def on_a_plate(builder, pinion, wheel, distance=24.0, radii=None):
    """Each turns on a Revolute, with no faces for a bearing."""
    plate = builder.part("Plate", Part.makeBox(80, 40, 2, Vector(-20, -20, -5)))
    builder.ground(plate)
    parts = []
    for name, source, x in (("Pinion", pinion, 0), ("Wheel", wheel, distance)):
        parts.append(builder.link(name, source, at(x) * source.Placement))
        join(builder, "Revolute", f"{name}Axle", plate, parts[-1], at(x))
    if radii:
        join(
            builder,
            "Gears",
            "Coupling",
            *parts,
            (at(0), at(distance)),
            Distance=radii[0],
            Distance2=radii[1],
        )
    return tw.create_study(builder.assembly)
