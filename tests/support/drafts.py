"""Single parts, with or without drawings, whose stack-ups can be worked out by hand."""

import Part
from FreeCAD import Vector

from tolworkbench.examples.building import face_at
from tolworkbench.examples.drafting import DraftedView, add_page

FRONT, FROM_ABOVE = ((0, -1, 0), (1, 0, 0)), ((0, 0, 1), (1, 0, 0))
STEPS = {0: 10, 20: 8, 50: 6, 90: 6}
HOLES = ((15, 10), (65, 10), (15, 40), (65, 40))


def solid(document, name, shape):
    part = document.addObject("Part::Feature", name)
    part.Shape = shape
    return part


def drawn(part, side=FRONT, **values):
    return DraftedView(add_page(part.Document, "Sheet 1"), part, *side, **values)


def stepped_shaft(document):
    """Along X, with shoulders at 0, 20, 50 and 90, and radii 10, 8 and 6 between them."""
    pieces = [(10, 0, 20), (8, 20, 30), (6, 50, 40)]
    rods = [Part.makeCylinder(r, size, Vector(x, 0, 0), Vector(1, 0, 0)) for r, x, size in pieces]
    return solid(document, "Shaft", rods[0].fuse(rods[1:]).removeSplitter())


def shoulder(shaft, x):
    return f"{shaft.Name}.{face_at(shaft, (x, 0, {0: 5, 20: 9, 50: 7, 90: 3}[x]))}"


def journal(shaft, x):
    radius = 10 if x < 20 else 8 if x < 50 else 6
    return f"{shaft.Name}.{face_at(shaft, (x, radius, 0))}"


def between(view, start, end, **values):
    corners = (view.vertex((x, 0, STEPS[x])) for x in (start, end))
    return view.dimension("DistanceX", *corners, **values)


def plate_shape():
    """80 × 50 × 10, with four Ø6 holes."""
    return Part.makeBox(80, 50, 10).cut(
        [Part.makeCylinder(3, 10, Vector(x, y, 0)) for x, y in HOLES]
    )


def faces(plate):
    """The names of the plate's faces, and of its holes by their number."""
    points = {
        "bottom": (40, 25, 0),
        "top": (40, 25, 10),
        "left": (0, 25, 5),
        "right": (80, 25, 5),
        "front": (40, 0, 5),
        **{number: (x, y + 3, 5) for number, (x, y) in enumerate(HOLES)},
    }
    return {key: face_at(plate, point) for key, point in points.items()}


def half_range(requirement):
    return (requirement.worst_case[1] - requirement.worst_case[0]) / 2


def acting(requirement):
    """The sensitivity of each contributor that varies."""
    return {c.name: c.sensitivity for c in requirement.contributors if c.percent > 1e-9}
