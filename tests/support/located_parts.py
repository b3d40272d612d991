"""Studies of parts that their faces locate, for the tests of what users see of mates."""

import FreeCAD
from mated import block, rod

import tolworkbench as tw
from tolworkbench.examples.building import AssemblyBuilder, edge_at, face_at


def face(part, *point):
    return f"{part.Name}.{face_at(part, point)}"


def bracket():
    """A bracket with two ⌀6.6 holes, 40 apart, on M6 threads. The screws are not modelled.

    Its end is 100 beyond the far hole. Each hole floats by ±0.3, so the end does by
    0.3 × (140 + 100) / 40 = ±1.8.
    """
    builder = AssemblyBuilder(FreeCAD.newDocument("Bolted"))
    plate, arm = (
        builder.part(name, shape.cut([rod(diameter, (-10, 6), (x, 0)) for x in (20, 60)]))
        for name, shape, diameter in (
            ("Plate", block((-10, 180), (-40, 40), (-10, 0)), 6),
            ("Bracket", block((0, 160), (-20, 20), (0, 6)), 6.6),
        )
    )
    builder.ground(plate)
    builder.joint("Fixed", "Hole", *((p, edge_at(p, (20, 3.15, 0))) for p in (plate, arm)))
    builder.document.recompute()
    study = tw.create_study(builder.assembly)
    corner = f"Bracket.{edge_at(arm, (160, -20, 3))}"
    study.add_requirement(f"{face(plate, 5, -40, -5)},{corner}:y", "Corner", (19, 21))
    return study


def add_doubts(study):
    """Give the bracket a requirement that nothing varies, and a tolerance that acts on none.

    Return the name of that tolerance.
    """
    plate, arm = study.object.Document.Plate, study.object.Document.Bracket
    study.add_requirement(f"{face(plate, 170, 30, 0)},{face(arm, 5, 5, 0)}:z", "Lift", (-1, 1))
    study.set_tolerance(f"{face(arm, 5, 5, 0)},{face(arm, 5, 5, 6)}", "±0.05")
    (unused,) = study.analyze().unused
    return unused


def shaft():
    """A ⌀20 shaft in two ⌀20.04 bores, with a Revolute on the first only."""
    builder = AssemblyBuilder(FreeCAD.newDocument("Bearings"))
    walls = block((-30, 30), (-40, 30), (0, 110)).cut([block((-30, 30), (-30, 30), (10, 100))])
    housing = builder.part("Housing", walls.cut(rod(20.04, (0, 110))))
    spindle = builder.part("Shaft", rod(20, (0, 170)))
    builder.ground(housing)
    builder.joint("Revolute", "Run", *((p, edge_at(p, (0, 10, 0))) for p in (housing, spindle)))
    builder.document.recompute()
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"{face(housing, 0, -40, 5)},{face(spindle, 0, 0, 170)}:y", "Tip")
    return study


def tab():
    """A tab of 9.8 in the middle of a slot of 10, so that the block floats by ±0.1."""
    builder = AssemblyBuilder(FreeCAD.newDocument("Tab"))
    rail = builder.part(
        "Rail", block((0, 40), (-20, 20), (-15, 0)).cut(block((0, 40), (-5, 5), (-6, 0)))
    )
    tongue = (
        block((0, 40), (-20, 20), (1, 10))
        .fuse(block((0, 40), (-4.9, 4.9), (-6, 1)))
        .removeSplitter()
    )
    slide = builder.part("Block", tongue)
    builder.ground(rail)
    builder.joint("Fixed", "Floor", *((p, face_at(p, (10, 0, -6))) for p in (rail, slide)))
    builder.document.recompute()
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"{face(rail, 10, -20, -5)},{face(slide, 10, -20, 5)}:y", "Step")
    return study
