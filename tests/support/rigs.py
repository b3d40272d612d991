"""Two parts in a skew pose, tied by one joint and by as many struts as make them rigid.

Each feature is a separate primitive of a compound, so that it can be moved on its own.
"""

import math
import random

import FreeCAD
import Part
from FreeCAD import Placement, Rotation, Vector

from tolworkbench.examples.building import AssemblyBuilder

ACROSS = Rotation(Vector(1, 0, 0), 90)


# Each has its centre at the origin and its axis or normal along Z. The argument is a radius.
PRIMITIVES = {
    "plane": lambda _: Part.makePlane(16, 16, Vector(-8, -8, 0)),
    "cylinder": lambda r: Part.makeCylinder(r, 20, Vector(0, 0, -10)).Faces[0],
    "cone": lambda r: Part.makeCone(r, 0, 10, Vector(0, 0, -10)).Faces[0],
    "sphere": lambda r: Part.makeSphere(r).Faces[0],
    "torus": lambda r: Part.makeTorus(r + 6, 2).Faces[0],
    "line": lambda _: Part.makeLine(Vector(0, 0, -10), Vector(0, 0, 10)),
    "circle": lambda r: Part.makeCircle(r),
    "vertex": lambda _: Part.Vertex(Vector()),
}


def at(x=0, y=0, z=0, turn=None):
    return Placement(Vector(x, y, z), turn or Rotation())


def spin(degrees):
    return Rotation(Vector(0, 0, 1), degrees)


def random_vector(rng, size):
    return Vector(*(rng.uniform(-size, size) for _ in range(3)))


def random_placement(rng, size=200):
    return Placement(
        random_vector(rng, size), Rotation(random_vector(rng, 1), rng.uniform(20, 160))
    )


def small_motion(shift, turn):
    return Placement(
        shift, Rotation(turn, math.degrees(turn.Length)) if turn.Length else Rotation()
    )


class Piece:
    """A part that is a loose set of features, each [primitive, placement on the part, radius]."""

    def __init__(self, builder, name, placement):
        self.part = builder.part(name, Part.Vertex(Vector()))
        self.part.Placement = placement
        self.features = []

    def add(self, primitive, world, radius=0.0):
        """Returns the end of a joint."""
        self.features.append([primitive, self.part.Placement.inverse() * world, radius])
        self.rebuild()
        shape = PRIMITIVES[primitive](radius)
        own = {"Face": "Faces", "Edge": "Edges", "Vertex": "Vertexes"}[shape.ShapeType]
        return self.part, f"{shape.ShapeType}{len(getattr(self.part.Shape, own))}"

    def rebuild(self):
        shapes = [PRIMITIVES[p](r).transformed(at.toMatrix(), True) for p, at, r in self.features]
        compound = Part.makeCompound(shapes)
        compound.Placement = self.part.Placement
        self.part.Shape = compound


class Rig:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.builder = AssemblyBuilder(FreeCAD.newDocument("Rig"))
        self.assembly = self.builder.assembly
        self.world = random_placement(self.rng)
        self.pieces = []
        self.joints = []
        self.base = self.piece("Base")
        self.builder.ground(self.base.part)

    def piece(self, name, placement=None):
        self.pieces.append(Piece(self.builder, name, placement or random_placement(self.rng)))
        return self.pieces[-1]

    def joint(self, kind, name, first, second, **values):
        self.joints.append(self.builder.joint(kind, name, first, second, **values))
        return self.joints[-1]

    def point(self, piece):
        place = self.world * Placement(random_vector(self.rng, 60), Rotation())
        return piece.add("vertex", place), place.Base

    def strut(self, name, piece):
        (first, a), (second, b) = self.point(self.base), self.point(piece)
        return self.joint("Distance", name, first, second, Distance=(a - b).Length)

    def span(self, piece):
        """A SPEC for the distance between a new point on the base and one on the piece."""
        return ",".join(
            f"{part.Name}.{name}" for (part, name), _ in map(self.point, (self.base, piece))
        )

    def measure(self, spec):
        """What FreeCAD itself makes of such a SPEC, as the parts now stand."""
        a, b = (self.assembly.getSubObject(path).Point for path in spec.split(","))
        return (a - b).Length

    def solve(self):
        """Twice, because the solver stops as soon as it is within its own coarse tolerance."""
        for joint in self.joints:
            joint.Proxy.updateJCSPlacements(joint)
        for _ in range(2):
            assert self.assembly.solve() == 0


TILT = Rotation(Vector(1, 2, 0), 35)
HALF_TURN = Rotation(Vector(1, 0, 0), 180)
# The joint's type, its two primitives, the second's place on the first, the freedoms left, values.
# The first primitive has radius 5 and the second 3.
JOINTS = {
    "Fixed": ("Fixed", "plane", "plane", at(), 0, {}),
    "Fixed, flipped": ("Fixed", "plane", "plane", at(turn=HALF_TURN), 0, {}),
    "Revolute": ("Revolute", "circle", "circle", at(turn=spin(25)), 1, {}),
    "Revolute, flipped": ("Revolute", "circle", "circle", at(turn=HALF_TURN), 1, {}),
    "Revolute, offset": ("Revolute", "circle", "circle", at(z=4), 1, {"Offset1": at(z=4)}),
    "Revolute, offset 2": ("Revolute", "circle", "circle", at(z=4), 1, {"Offset2": at(z=-4)}),
    "Cylindrical": ("Cylindrical", "cylinder", "cylinder", at(z=7, turn=spin(40)), 2, {}),
    "Slider": ("Slider", "plane", "plane", at(z=7), 1, {}),
    "Ball": ("Ball", "vertex", "sphere", at(turn=TILT), 3, {}),
    "Parallel": ("Parallel", "plane", "plane", at(9, 4, 7), 4, {}),
    "Perpendicular": ("Perpendicular", "plane", "plane", at(9, 4, 7, ACROSS), 5, {}),
    "Angle": ("Angle", "plane", "plane", at(9, 4, 7, TILT), 5, {"Angle": 35}),
}
for _first, _second, _place, _freedoms, _distance in [
    ("plane", "plane", at(3, 2, 6), 3, 6),
    ("plane", "torus", at(3, 2, 6), 3, 6),
    ("torus", "torus", at(3, 2, 6), 3, 6),
    ("plane", "cylinder", at(3, 2, 9, ACROSS), 4, 6),
    ("plane", "line", at(3, 2, 6, ACROSS), 4, 6),
    ("plane", "sphere", at(3, 2, 9), 5, 6),
    ("plane", "vertex", at(3, 2, 6), 5, 6),
    ("circle", "vertex", at(3, 2, 6), 5, 6),
    ("line", "line", at(6, 0, 2), 3, 6),
    ("line", "circle", at(9, 0, 2), 3, 6),
    ("circle", "circle", at(14, 0, 2), 3, 6),
    ("cylinder", "cylinder", at(14, 0, 2), 3, 6),
    ("cylinder", "torus", at(11, 0, 2), 3, 6),
    ("cylinder", "sphere", at(14, 0, 2), 5, 6),
    ("torus", "sphere", at(9, 0, 2), 5, 6),
    ("cylinder", "vertex", at(11, 0, 2), 5, 6),
    ("line", "vertex", at(6, 0, 2), 5, 6),
    ("sphere", "sphere", at(14, 0, 0), 5, 6),
    ("sphere", "vertex", at(0, 11, 0), 5, 6),
    ("vertex", "vertex", at(0, 0, 6), 5, 6),
    ("vertex", "vertex", at(), 3, 0),
    ("plane", "circle", at(3, 2, 6), 3, 6),
    ("plane", "cone", at(3, 2, 6), 3, 6),
]:
    JOINTS[f"Distance {_distance}, {_first} to {_second}"] = (
        *("Distance", _first, _second, _place, _freedoms),
        {"Distance": _distance},
    )


def joint_rig(case, seed=1, swapped=False, name="Joint"):
    """The rig for one of `JOINTS`, and the SPEC of a distance that depends on all of it."""
    kind, first, second, place, freedoms, values = JOINTS[case]
    rig = Rig(seed)
    mover = rig.piece("Mover")
    ends = [rig.base.add(first, rig.world, 5), mover.add(second, rig.world * place, 3)]
    rig.joint(kind, name, *(ends[::-1] if swapped else ends), **values)
    for number in range(freedoms):
        rig.strut(f"Strut{number}", mover)
    return rig, rig.span(mover)
