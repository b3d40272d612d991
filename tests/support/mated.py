"""Everyday assemblies, modelled as a careless user would: one joint a part, picked anywhere."""

import Part
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw
from tolworkbench.examples.building import AssemblyBuilder, edge_at, face_at, not_solving


def block(x, y, z):
    """A box between the limits of each coordinate."""
    low = Vector(x[0], y[0], z[0])
    return Part.makeBox(x[1] - x[0], y[1] - y[0], z[1] - z[0], low)


def rod(diameter, z, at=(0, 0)):
    return Part.makeCylinder(diameter / 2, z[1] - z[0], Vector(*at, z[0]))


def ring(outer, inner, z, at=(0, 0)):
    return rod(outer, z, at).cut(rod(inner, z, at))


def screw(size, z, at):
    """A shank between two heights, with its head on top."""
    return rod(size, z, at).fuse(rod(1.5 * size, (z[1], z[1] + size), at)).removeSplitter()


class Shop:
    """An assembly whose elements are picked by points, in coordinates that `world` then places."""

    def __init__(self, document, world=None):
        self.builder = AssemblyBuilder(document)
        self.assembly, self.world = self.builder.assembly, world or Placement()
        self.parts = {}

    def add(self, name, shape, is_ground=False):
        part = self.parts[name] = self.builder.part(name, Part.makeCompound([shape]))
        part.Placement = self.world
        if is_ground:
            self.builder.ground(part)

    def face(self, name, *point):
        return f"{self.parts[name].Name}.{face_at(self.parts[name], self._placed(point))}"

    def edge(self, name, *point):
        return f"{self.parts[name].Name}.{edge_at(self.parts[name], self._placed(point))}"

    def vertex(self, name, *point):
        target, vertices = Vector(self._placed(point)), self.parts[name].Shape.Vertexes
        distances = [(vertex.Point - target).Length for vertex in vertices]
        return f"{self.parts[name].Name}.Vertex{distances.index(min(distances)) + 1}"

    def join(self, kind, name, first, second, **values):
        """Join two picks. An offset takes up whatever lies between their frames, as users do."""
        ends = [
            (self.parts[pick.partition(".")[0]], pick.partition(".")[2]) for pick in (first, second)
        ]
        joint = self.builder.joint(kind, name, *ends, **values)
        own, other = (
            part.Placement * frame
            for (part, _), frame in zip(ends, (joint.Placement1, joint.Placement2), strict=True)
        )
        offset = other.inverse() * own
        if kind in ("Fixed", "Slider", "Revolute") and not offset.isIdentity(1e-7):
            with not_solving():
                joint.Offset2 = offset
                joint.Proxy.updateJCSPlacements(joint)
        return joint

    def study(self, *specs, limits=None, tolerances=()):
        study = tw.create_study(self.assembly)
        for spec in specs:
            study.add_requirement(spec, limits=limits)
        for dimension, text in dict(tolerances).items():
            study.set_tolerance(dimension, text)
        return study

    def _placed(self, point):
        return tuple(self.world.multVec(Vector(*point)))


def zone(text, *datums):
    return " | ".join([text, *(datum.rpartition(".")[2] for datum in datums)])


def skew_placement(rng):
    shift, axis = (Vector(*(rng.uniform(-size, size) for _ in range(3))) for size in (300, 1))
    return Placement(shift, Rotation(axis, rng.uniform(10, 170)))


def deviations(requirement):
    """The two ends of the worst case, from the nominal."""
    return [end - requirement.nominal for end in requirement.worst_case]


def effective(requirement):
    """The owner, the nominal and the sensitivity of each toleranced row that has an effect."""
    rows = (c for c in requirement.contributors if abs(c.sensitivity) * (c.upper - c.lower) > 1e-5)
    return sorted((c.owner, round(c.nominal, 3), round(c.sensitivity, 3)) for c in rows)


class Bracket(Shop):
    """A bar 150 × 30 × 5 on a plate 12 thick, with holes at these points and no joint yet."""

    def __init__(
        self,
        document,
        holes=((10, 0), (60, 0)),
        hole=5.5,
        tapped=4.2,
        screws=5,
    ):
        super().__init__(document)
        self.holes, self.sizes = holes, {"Plate": tapped, "Bar": hole}
        plate = block((-20, 170), (-40, 40), (-12, 0)).cut(
            [rod(tapped, (-12, 0), at) for at in holes]
        )
        bar = block((0, 150), (-15, 15), (0, 5)).cut([rod(hole, (0, 5), at) for at in holes])
        self.add("Plate", plate, is_ground=True)
        self.add("Bar", bar)
        for number, at in enumerate(holes if screws else (), 1):
            self.add(f"Screw{number}", screw(screws, (-9, 5), at))

    def rim(self, part, index=0, z=0):
        x, y = self.holes[index]
        return self.edge(part, x, y + self.sizes[part] / 2, z)

    def bore(self, part, index):
        x, y = self.holes[index]
        return self.face(part, x, y + self.sizes[part] / 2, 2 if part == "Bar" else -2)

    def datums(self, part):
        low, z = ((0, -15), 2) if part == "Bar" else ((-20, -40), -2)
        return (
            self.face(part, 140, 9, 0),
            self.face(part, 140, low[1], z),
            self.face(part, low[0], 9, z),
        )

    def positions(self, width):
        return {
            self.bore(part, index): zone(f"position ⌀{width}", *self.datums(part))
            for part in ("Plate", "Bar")
            for index in range(len(self.holes))
        }

    @property
    def sideways(self):
        """The distance from the plate's side to the bar's far corner, which is 25."""
        return f"{self.datums('Plate')[1]},{self.vertex('Bar', 150, -15, 0)}:y"

    @property
    def lift(self):
        return f"{self.datums('Plate')[0]},{self.vertex('Bar', 150, -15, 0)}"

    def join_on_first_hole(self):
        return self.join("Fixed", "Hole", self.rim("Plate"), self.rim("Bar"))


def on_posts(shop, points, height=8, diameter=4):
    """Stand a plate on posts at these points, and return the two end faces of each post."""
    shop.add("Base", block((-80, 80), (-80, 80), (-4, 0)), is_ground=True)
    shop.add("Plate", block((-80, 80), (-80, 80), (height, height + 3)))
    lengths = []
    for number, at in enumerate(points, 1):
        shop.add(name := f"Post{number}", rod(diameter, (0, height), at))
        lengths.append(",".join(shop.face(name, *at, z) for z in (0, height)))
    return lengths


def tongue_in_groove(shop, groove=12.0, tongue=(-6.0, 6.0)):
    """A slide whose tongue lies on the floor of a groove along X. Return the walls of each."""
    shop.add(
        "Rail",
        block((0, 50), (-25, 25), (-14, 0)).cut(block((0, 50), (-groove / 2, groove / 2), (-5, 0))),
        True,
    )
    shop.add(
        "Slide",
        block((0, 50), (-25, 25), (2, 9)).fuse(block((0, 50), tongue, (-5, 2))).removeSplitter(),
    )
    return (
        [shop.face("Rail", 20, y, -2) for y in (-groove / 2, groove / 2)],
        [shop.face("Slide", 20, y, -2) for y in tongue],
    )
