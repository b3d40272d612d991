"""Builds the reverted spur train of Armillotta 2019, as solids and as a table.

The input and output shafts are coaxial, along Y. The intermediate shaft is 84 mm beside them.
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
    """The layout of one shaft, in mm.

    Attributes:
        x: The X coordinate of its axis.
        span: The Y coordinates of its two ends.
        bearings: The Y coordinate of each bearing, by name.
        gears: The Y coordinate and the number of teeth of each gear, by name.
        end: The Y coordinate of the journal at its end, if it has one.
    """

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
    """Build the train as an assembly of solids, and return its study."""
    return _specify(tw.create_study(build(document), "Reverted train"))


def reverted_train_table(document: Any) -> tw.Study:
    """Return a study of the train that is laid out by a table, with no solids."""
    study = tw.create_study(document, "Reverted train")
    study.lay_out(rows())
    return _specify(study)


def rows() -> list[dict[str, Any]]:
    """Return the train's layout as the rows that `Study.lay_out` takes."""
    table: list[dict[str, Any]] = []
    for shaft, layout in SHAFTS.items():
        table.append({"kind": "shaft", "name": shaft, "origin": (layout.x, 0, 0), "axis": "y"})
        for name, y in layout.bearings.items():
            table.append(
                {"kind": "bearing", "name": name, "shaft": shaft, "at": y, "diameter": RING}
            )
        for name, (y, teeth) in layout.gears.items():
            gear = {"kind": "gear", "name": name, "shaft": shaft, "at": y, "teeth": teeth}
            seat = {} if name == shaft else {"diameter": SEAT}
            table.append({**gear, "module": MODULE, "width": WIDTH, **seat})
        if layout.end is not None:
            table.append(
                {"kind": "journal", "name": f"{shaft}.end", "shaft": shaft, "at": layout.end}
            )
    return table


def build(document: Any) -> Any:
    """Build the housing, shafts, bearings and gears, and return their assembly."""
    builder = AssemblyBuilder(document)
    housing = builder.part("Housing", _housing())
    builder.ground(housing)
    parts, gears = {}, {}
    for shaft, layout in SHAFTS.items():
        parts[shaft] = body = _shaft(builder, shaft, layout)
        for kind, (name, y) in zip(
            ("Revolute", "Cylindrical"), layout.bearings.items(), strict=True
        ):
            ring = builder.part(
                name, _disc(layout.x, y, RING, RING_WIDTH).cut(_disc(layout.x, y, JOURNAL, 99))
            )
            _join(builder, "Fixed", f"{name}Seat", housing, ring, Vector(layout.x, y, 0), RING)
            _join(builder, kind, f"{shaft}{kind}", ring, body, Vector(layout.x, y, 0), JOURNAL)
        for name, (y, teeth) in layout.gears.items():
            gears[name] = Vector(layout.x, y, 0), teeth
            if name != shaft:
                parts[name] = builder.link(name, _gear_solid(builder, name, *gears[name], SEAT))
                _join(builder, "Fixed", f"{name}Seat", body, parts[name], gears[name][0], SEAT)
    for number, names in enumerate(MESHES, 1):
        first, second = (MODULE * gears[name][1] / 2 for name in names)
        ends = [(parts[name], "") for name in names]
        joint = builder.joint("Gears", f"Mesh{number}", *ends, Distance=first, Distance2=second)
        detach(joint, *(_local_placement(parts[name], gears[name][0]) for name in names))
    for obj in document.Objects:
        obj.purgeTouched()
    return builder.assembly


def _specify(study: tw.Study) -> tw.Study:
    """Add the tolerances and the requirements to the study, and return it."""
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
    """Return the shape of the housing: a base with a wall at each bearing position."""
    bores = [(layout.x, y) for layout in SHAFTS.values() for y in layout.bearings.values()]
    walls = []
    for wall_y in sorted({y for _, y in bores}):
        reach = max(x for x, y in bores if y == wall_y) + 64
        corner = Vector(-32, wall_y - RING_WIDTH / 2, -70)
        walls.append(Part.makeBox(reach, RING_WIDTH, 102, corner))
    solid = Part.makeBox(200, 350, 12, Vector(-52, 85, -82)).fuse(walls).removeSplitter()
    return solid.cut([_disc(x, y, RING, 2 * RING_WIDTH) for x, y in bores])


def _gear_solid(builder: AssemblyBuilder, name: str, centre: Any, teeth: int, bore: float) -> Any:
    """Return a gear that is extruded from PartDesign's involute profile, with a bore."""
    document, start = builder.document, centre - _Y * (WIDTH / 2)
    profile = InvoluteGearFeature.makeInvoluteGear(f"{name}Profile")
    profile.NumberOfTeeth, profile.Modules, profile.HighPrecision = teeth, MODULE, False
    # A tooth lies along +X. The gears of the intermediate shaft are turned by half a pitch, so that
    # each tooth meets a gap.
    angle = 180 / teeth if centre.x else 0.0
    profile.Placement = Placement(start, _UPRIGHT * Rotation(Vector(0, 0, 1), angle))
    circle = document.addObject("Part::Circle", f"{name}Bore")
    circle.Radius, circle.Placement = bore / 2, Placement(start, _UPRIGHT)
    outline = document.addObject("Part::Compound", f"{name}Outline")
    outline.Links = [profile, circle]
    extrusion = document.addObject("Part::Extrusion", f"{name}Teeth")
    extrusion.Base, extrusion.Dir, extrusion.LengthFwd, extrusion.Solid = outline, _Y, WIDTH, True
    extrusion.FaceMakerClass = "Part::FaceMakerCheese"
    return _recompute_and_hide(profile, circle, outline, extrusion)


def _recompute_and_hide(*steps: Any) -> Any:
    """Recompute and hide each object, and return the last one.

    Only the link to it in the assembly is shown.
    """
    for obj in steps:
        obj.recompute()
        obj.Visibility = False
    return steps[-1]


def _shaft(builder: AssemblyBuilder, name: str, layout: _Shaft) -> Any:
    """Add a shaft to the assembly, with seats for its gears or with a pinion cut on it."""
    low, high = layout.span
    shape = _disc(layout.x, (low + high) / 2, JOURNAL, high - low)
    if name not in layout.gears:
        seats = [_disc(layout.x, y, SEAT, WIDTH) for y, _ in layout.gears.values()]
        return builder.part(name, shape.fuse(seats).removeSplitter())
    y, teeth = layout.gears[name]
    blank = builder.document.addObject("Part::Feature", f"{name}Blank")
    blank.Shape = shape
    solid = builder.document.addObject("Part::Fuse", f"{name}Solid")
    pinion = _gear_solid(builder, name, Vector(layout.x, y, 0), teeth, JOURNAL)
    solid.Base, solid.Tool = pinion, blank
    return builder.link(name, _recompute_and_hide(blank, solid))


def _local_placement(part: Any, centre: Any) -> Any:
    """Return the placement, in the part's coordinates, of a frame at `centre` with Z along Y."""
    return part.Placement.inverse() * Placement(centre, _UPRIGHT)


def _round_face(part: Any, centre: Any, diameter: float) -> str:
    """Return the name of the part's cylindrical face of this diameter around `centre`."""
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
    diameter: float,
) -> None:
    """Join two parts at their cylindrical faces of this diameter, with the joint at `centre`."""
    ends = [(part, _round_face(part, centre, diameter)) for part in (first, second)]
    joint = builder.joint(kind, name, *ends)
    detach(joint, _local_placement(first, centre), _local_placement(second, centre))
