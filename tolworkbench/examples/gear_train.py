"""The reverted spur train of Armillotta 2019, as solids and as a table.

Input and output are coaxial, along Y, and the intermediate shaft stands 84 mm beside them.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import InvoluteGearFeature
import Part
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw

from .building import AssemblyBuilder, detach

MODULE, WIDTH = 2.0, 20.0
JOURNAL, SEAT, RING, RING_WIDTH = 20.0, 22.0, 42.0, 12.0
_Y = Vector(0, 1, 0)
_UPRIGHT = Rotation(Vector(0, 0, 1), _Y)


class _Shaft(NamedTuple):
    """`bearings` has each one's Y, and `gears` each one's Y and teeth. `end` is a journal's Y."""

    x: float
    span: tuple[float, float]
    bearings: dict[str, float]
    gears: dict[str, tuple[float, int]]
    end: float | None = None


# The pinion is cut on the input shaft, so it has that name.
SHAFTS = {
    "Input": _Shaft(0, (0, 252), {"BearingB": 100, "BearingC": 180}, {"Input": (240, 24)}, 0),
    "Intermediate": _Shaft(
        84, (172, 372), {"BearingE": 180, "BearingG": 300}, {"Gear2": (240, 60), "Gear3": (360, 36)}
    ),
    "Output": _Shaft(0, (292, 520), {"BearingK": 300, "BearingM": 420}, {"Gear4": (360, 48)}, 520),
}
MESHES = (("Input", "Gear2"), ("Gear3", "Gear4"))
TOLERANCES = {
    "bearings.bore": "+0.02/0",
    "bearings.position": "position ⌀0.02",
    "bearings.ring": "0/-0.005",
    "bearings.eccentricity": "runout 0.005",
    "journals.runout": "runout 0.02",
    "gears.runout": "runout 0.02",
    "gears.bore": "+0.02/0",
    "gears.journal": "0/-0.02",
    "gears.journal_runout": "runout 0.02",
    "gears.thickness": "0/-0.02",
    "gears.profile": "±0.01",
}


def reverted_train(document: Any) -> tw.Study:
    return _ask(tw.create_study(build(document), "Reverted train"))


def reverted_train_table(document: Any) -> tw.Study:
    study = tw.create_study(document, "Reverted train")
    study.lay_out(rows())
    return _ask(study)


def rows() -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = []
    for shaft, own in SHAFTS.items():
        found.append({"kind": "shaft", "name": shaft, "origin": (own.x, 0, 0), "axis": "y"})
        for name, at in own.bearings.items():
            found.append(
                {"kind": "bearing", "name": name, "shaft": shaft, "at": at, "diameter": RING}
            )
        for name, (at, teeth) in own.gears.items():
            gear = {"kind": "gear", "name": name, "shaft": shaft, "at": at, "teeth": teeth}
            seat = {} if name == shaft else {"diameter": SEAT}
            found.append({**gear, "module": MODULE, "width": WIDTH, **seat})
        if own.end is not None:
            found.append({"kind": "journal", "name": f"{shaft}.end", "shaft": shaft, "at": own.end})
    return found


def build(document: Any) -> Any:
    builder = AssemblyBuilder(document)
    housing = builder.part("Housing", _housing())
    builder.ground(housing)
    parts, places = {}, {}
    for shaft, own in SHAFTS.items():
        parts[shaft] = body = _shaft(builder, shaft, own)
        for kind, (name, at) in zip(("Revolute", "Cylindrical"), own.bearings.items(), strict=True):
            ring = builder.part(
                name, _disc(own.x, at, RING, RING_WIDTH).cut(_disc(own.x, at, JOURNAL, 99))
            )
            _join(builder, "Fixed", f"{name}Seat", housing, ring, Vector(own.x, at, 0), RING)
            _join(builder, kind, f"{shaft}{kind}", ring, body, Vector(own.x, at, 0), JOURNAL)
        for name, (at, teeth) in own.gears.items():
            places[name] = Vector(own.x, at, 0), teeth
            if name != shaft:
                parts[name] = builder.link(name, _toothed(builder, name, *places[name], SEAT))
                _join(builder, "Fixed", f"{name}Seat", body, parts[name], places[name][0], SEAT)
    for number, names in enumerate(MESHES, 1):
        first, second = (MODULE * places[name][1] / 2 for name in names)
        ends = [(parts[name], "") for name in names]
        joint = builder.joint("Gears", f"Mesh{number}", *ends, Distance=first, Distance2=second)
        detach(joint, *(_local(parts[name], places[name][0]) for name in names))
    for obj in document.Objects:
        obj.purgeTouched()
    return builder.assembly


def _ask(study: tw.Study) -> tw.Study:
    for name, tolerance in TOLERANCES.items():
        study.set_tolerance(name, tolerance)
    study.add_requirement("backlash:Output:mrad", "Lost motion", (None, 3.5))
    study.add_requirement("flank:Output:mrad", "One flank")
    study.add_requirement("offset:Input,Output", "Offset", (-0.1, 0.1))
    study.add_requirement("angle:Input,Output", "Angle")
    for number, names in enumerate(MESHES, 1):
        study.add_requirement(f"centre:{','.join(names)}", f"Centre distance {number}")
    study.add_requirement("transmission:Output:arcmin", "Transmission error")
    return study


def _disc(x: float, y: float, diameter: float, width: float) -> Any:
    return Part.makeCylinder(diameter / 2, width, Vector(x, y - width / 2, 0), _Y)


def _housing() -> Any:
    """A wall at each station, on a base."""
    bores = [(own.x, at) for own in SHAFTS.values() for at in own.bearings.values()]
    walls = []
    for at in sorted({y for _, y in bores}):
        reach = max(x for x, y in bores if y == at) + 64
        walls.append(Part.makeBox(reach, RING_WIDTH, 102, Vector(-32, at - RING_WIDTH / 2, -70)))
    solid = Part.makeBox(200, 350, 12, Vector(-52, 85, -82)).fuse(walls).removeSplitter()
    return solid.cut([_disc(x, y, RING, 2 * RING_WIDTH) for x, y in bores])


def _toothed(builder: AssemblyBuilder, name: str, centre: Any, teeth: int, bore: float) -> Any:
    """An extrusion of PartDesign's involute profile, round a bore."""
    document, start = builder.document, centre - _Y * (WIDTH / 2)
    profile = InvoluteGearFeature.makeInvoluteGear(f"{name}Profile")
    profile.NumberOfTeeth, profile.Modules, profile.HighPrecision = teeth, MODULE, False
    # A tooth lies along +X. Those of the intermediate shaft turn by half a pitch, to meet a gap.
    profile.Placement = Placement(
        start, _UPRIGHT * Rotation(Vector(0, 0, 1), 180 / teeth * bool(centre.x))
    )
    circle = document.addObject("Part::Circle", f"{name}Bore")
    circle.Radius, circle.Placement = bore / 2, Placement(start, _UPRIGHT)
    outline = document.addObject("Part::Compound", f"{name}Outline")
    outline.Links = [profile, circle]
    extrusion = document.addObject("Part::Extrusion", f"{name}Teeth")
    extrusion.Base, extrusion.Dir, extrusion.LengthFwd, extrusion.Solid = outline, _Y, WIDTH, True
    extrusion.FaceMakerClass = "Part::FaceMakerCheese"
    return _made(profile, circle, outline, extrusion)


def _made(*steps: Any) -> Any:
    """The last of them, once each is computed. Only its link in the assembly is shown."""
    for obj in steps:
        obj.recompute()
        obj.Visibility = False
    return steps[-1]


def _shaft(builder: AssemblyBuilder, name: str, own: _Shaft) -> Any:
    low, high = own.span
    shape = _disc(own.x, (low + high) / 2, JOURNAL, high - low)
    if name not in own.gears:
        seats = [_disc(own.x, at, SEAT, WIDTH) for at, _ in own.gears.values()]
        return builder.part(name, shape.fuse(seats).removeSplitter())
    at, teeth = own.gears[name]
    blank = builder.document.addObject("Part::Feature", f"{name}Blank")
    blank.Shape = shape
    whole = builder.document.addObject("Part::Fuse", f"{name}Solid")
    whole.Base, whole.Tool = _toothed(builder, name, Vector(own.x, at, 0), teeth, JOURNAL), blank
    return builder.link(name, _made(blank, whole))


def _local(part: Any, centre: Any) -> Any:
    return part.Placement.inverse() * Placement(centre, _UPRIGHT)


def _round_face(part: Any, centre: Any, diameter: float) -> str:
    return next(
        f"Face{number}"
        for number, face in enumerate(part.Shape.Faces, 1)
        if abs(2 * getattr(face.Surface, "Radius", 0) - diameter) < 1e-6
        if face.BoundBox.isInside(centre)
    )


def _join(
    builder: AssemblyBuilder,
    kind: str,
    name: str,
    first: Any,
    second: Any,
    centre: Any,
    size: float,
) -> None:
    ends = [(part, _round_face(part, centre, size)) for part in (first, second)]
    detach(builder.joint(kind, name, *ends), _local(first, centre), _local(second, centre))
