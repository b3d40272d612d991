"""Fully constrained sketches of random geometry and constraints, which FreeCAD alone solves."""

import itertools
import math

import Part
import Sketcher
from FreeCAD import Vector

from tolworkbench.examples.sketching import CENTRE, END, START, X_AXIS, Y_AXIS, SketchBuilder

# What each constraint is put on: a Point, an End of a curve, a Line, a Circle, an Arc, or one of
# the two Round curves. A V is a point that is put on the two curves before it.
GEOMETRIC = [
    *(("Coincident", "PP"), ("PointOnObject", "PL"), ("PointOnObject", "PR")),
    *((kind, on) for kind in ("Horizontal", "Vertical") for on in ("L", "PP")),
    *(("Parallel", "LL"), ("Equal", "LL"), ("Equal", "RR")),
    *(("Symmetric", "PPL"), ("Symmetric", "PPP")),
    *(
        (kind, on)
        for kind in ("Tangent", "Perpendicular")
        for on in ("LL", "LR", "EE", "EL", "ER", "LRV", "RRV")
    ),
    ("Tangent", "RR"),
]
DIMENSIONAL = [
    *(("Distance", on) for on in ("L", "A", "PP", "PL", "PR", "RL", "RR")),
    *((kind, on) for kind in ("DistanceX", "DistanceY") for on in ("L", "P", "PP")),
    *(("Angle", on) for on in ("L", "A", "LL", "FF", "LRV", "RRV")),
    *(("Radius", "R"), ("Diameter", "R")),
]


class RandomSketch:
    """`forms` has the form of each constraint that was kept, by its index."""

    def __init__(self, document, rng, wanted):
        self.rng, self.draw = rng, SketchBuilder(document)
        self.sketch, self.forms = self.draw.sketch, {}
        self.of = {"L": [self.draw.line(self.xy(), self.xy(), n == 0) for n in range(3)]}
        self.of["C"] = [self.draw.circle(self.xy(), rng.uniform(10, 40))]
        self.of["A"] = [self.arc(sense) for sense in (1, -1)]
        self.of["R"] = self.of["C"] + self.of["A"]
        self.of["F"] = [(line, end) for line in self.of["L"] for end in (START, END)]
        self.of["E"] = self.of["F"] + [(arc, end) for arc in self.of["A"] for end in (START, END)]
        self.of["P"] = [*self.of["E"], *((c, CENTRE) for c in self.of["R"])]
        self.of["P"].append(self.draw.point(self.xy()))
        for form in wanted:
            any(self.attempt(*form) for _ in range(20))
        for _ in range(400):
            if self.sketch.DoF:
                self.attempt(*rng.choice(DIMENSIONAL))

    def xy(self):
        return self.rng.uniform(-60, 60), self.rng.uniform(-60, 60)

    def arc(self, sense):
        circle = Part.Circle(Vector(*self.xy()), Vector(0, 0, sense), self.rng.uniform(10, 40))
        start = self.rng.uniform(0, 6)
        return self.draw.add(Part.ArcOfCircle(circle, start, start + self.rng.uniform(1, 5)))

    def choose(self, kind, on):
        slots = [self.rng.choice(self.of[letter]) for letter in on.rstrip("V")]
        if on in ("PL", "PPL", "LL") and kind != "Equal" and self.rng.random() < 0.2:
            slots[-1] = self.rng.choice([X_AXIS, Y_AXIS])
        curves = {slot[0] if isinstance(slot, tuple) else slot for slot in slots}
        return slots if len(curves) == len(slots) else None

    def attempt(self, kind, on):
        slots, sketch = self.choose(kind, on), self.sketch
        if not slots:
            return False
        geometry, constraints = sketch.GeometryFacadeList, sketch.Constraints
        sketch.solve()
        before, meetings = sketch.DoF, self.meetings()
        if on.endswith("V"):
            point = self.draw.point(self.xy())
            for curve in slots:
                self.draw.constrain("PointOnObject", point, curve)
            slots.append(point)
        name = kind + "ViaPoint" * on.endswith("V")
        if (kind, on) in DIMENSIONAL:
            index = self.dimension(name, slots)
        else:
            index = self.draw.constrain(name, *slots)
        is_met = index is not None and sketch.solve() == 0 and sketch.DoF < before
        if is_met and self.is_sound() and (on in ("EE", "PP") or self.meetings() == meetings):
            self.forms[index] = kind, on
            return True
        sketch.Constraints = constraints
        sketch.GeometryFacadeList = geometry
        sketch.solve()
        return False

    def refer(self, forms):
        """Reference dimensions of these forms, unless they need a point of their own."""
        chosen = ((kind, self.choose(kind, on)) for kind, on in forms if not on.endswith("V"))
        found = [self.reference(kind, slots) for kind, slots in chosen if slots]
        return [index for index in found if abs(self.sketch.Constraints[index].Value) > 0.1]

    def reference(self, kind, slots):
        """A list of constraints is added without solving, so its wrong value moves nothing."""
        numbers = [n for slot in slots for n in (slot if isinstance(slot, tuple) else [slot])]
        (index,) = self.sketch.addConstraint([Sketcher.Constraint(kind, *numbers, 1.0)])
        self.sketch.setDriving(index, False)
        self.sketch.solve()
        return index

    def dimension(self, kind, slots):
        index = self.reference(kind, slots)
        self.sketch.setDriving(index, True)
        # FreeCAD may overlook that a dimension is redundant, until its value has to change.
        try:
            self.sketch.setDatum(index, 1.02 * self.sketch.Constraints[index].Value)
        except ValueError:
            return None
        return index

    def meetings(self):
        """How many pairs of points are together. One that only happens to be is a dead centre."""
        lone = [(n, START) for n in range(self.of["P"][-1][0] + 1, self.sketch.GeometryCount)]
        points = [self.sketch.getPoint(*point) for point in (*self.of["P"], *lone)]
        return sum((a - b).Length < 1 for a, b in itertools.combinations(points, 2))

    def is_sound(self):
        sketch, geometry = self.sketch, self.sketch.Geometry
        sizes = [geometry[line].length() for line in self.of["L"]]
        sizes += [geometry[curve].Radius for curve in self.of["R"]]
        sweeps = [geometry[arc].length() / geometry[arc].Radius for arc in self.of["A"]]
        last = sketch.Constraints[-1]
        return (
            not (sketch.RedundantConstraints or sketch.PartiallyRedundantConstraints)
            and all(5 < size < 300 for size in sizes)
            and all(0.2 < sweep < math.tau - 0.2 for sweep in sweeps)
            and (last.Type != "Distance" or last.Value > 0.1)
        )
