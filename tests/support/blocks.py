"""Plain parts whose answers can be worked out by hand."""

import Part
from FreeCAD import Vector

from tolworkbench.examples.building import edge_at, face_at

# How FreeCAD numbers the faces of a box.
LEFT, RIGHT, FRONT, BACK, BOTTOM, TOP = (f"Face{number}" for number in range(1, 7))


def box(builder, name, size, corner=(0, 0, 0)):
    return builder.part(name, Part.makeBox(*size, Vector(corner)))


def stack(builder, heights=(10, 20, 5)):
    """Blocks A, B, C... on each other, each fixed to the one below. A is grounded."""
    parts = []
    for index, height in enumerate(heights):
        parts.append(box(builder, "ABCDE"[index], (40, 30, height), (0, 0, sum(heights[:index]))))
        if index:
            builder.joint("Fixed", f"On{parts[-2].Name}", (parts[-2], TOP), (parts[-1], BOTTOM))
    builder.ground(parts[0])
    return parts


def hinged_lid(builder):
    """A lid on two coaxial knuckles along X, 60 apart."""

    def knuckles(starts):
        return [Part.makeCylinder(3, 10, Vector(x, 0, 30), Vector(1, 0, 0)) for x in starts]

    case = builder.part("Case", Part.makeCompound([Part.makeBox(80, 50, 25), *knuckles((0, 70))]))
    plate = Part.makeBox(80, 46, 2, Vector(0, 4, 29))
    lid = builder.part("Lid", Part.makeCompound([plate, *knuckles((10, 60))]))
    builder.ground(case)
    for name, x in (("HingeA", 10), ("HingeB", 70)):
        builder.joint("Revolute", name, *((p, edge_at(p, (x, 2.12, 32.12))) for p in (case, lid)))
    return case, lid


def roller_on_plate(builder):
    """A Ø10 cylinder along X that lies on the plane z = 0."""
    plate = box(builder, "Plate", (60, 40, 8), (0, 0, -8))
    roller = builder.part("Roller", Part.makeCylinder(5, 30, Vector(15, 20, 5), Vector(1, 0, 0)))
    builder.ground(plate)
    mantle = face_at(roller, (30, 20, 10))
    builder.joint("Distance", "Contact", (plate, TOP), (roller, mantle), Distance=0)
    return f"Roller.{mantle}"


def linkage(builder, pivots, links, kind="Revolute"):
    """Pin joints at named points of the XY plane. `links` has each part's pivots, ground first."""
    ends = {}
    for name, own in links.items():
        rims = [Part.makeCircle(2, Vector(pivots[pivot])) for pivot in own]
        part = builder.part(name, Part.makeCompound(rims))
        for number, pivot in enumerate(own, 1):
            ends.setdefault(pivot, []).append((part, f"Edge{number}"))
    builder.ground(builder.document.getObject(next(iter(links))))
    for pivot, both in ends.items():
        if len(both) == 2:
            builder.joint(kind[pivot] if isinstance(kind, dict) else kind, pivot, *both)


def four_bar(builder, b=(0, 30, 0), c=(80, 60, 0), d=(100, 0, 0), kind="Revolute"):
    pivots = {"JA": (0, 0, 0), "JB": b, "JC": c, "JD": d}
    links = {"Frame": "AD", "Crank": "AB", "Coupler": "BC", "Rocker": "CD"}
    linkage(builder, pivots, {name: [f"J{p}" for p in own] for name, own in links.items()}, kind)
