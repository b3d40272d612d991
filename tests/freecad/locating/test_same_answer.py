"""The same solids give the same answer, however they are joined, ordered, placed or added to.

No figure is known beforehand. Each design is random, and is compared with its plainest model.
"""

import itertools
import random
from dataclasses import dataclass, field

import FreeCAD
import pytest
from mated import Shop, block, ring, rod, screw, skew_placement, zone


@dataclass
class Design:
    """Solids, and the gaps between them. A place is a part's name and a point on a face of it.

    `spare` is a place on an upper face that no mate is near.
    """

    solids: dict
    joined: list
    gaps: list
    spare: tuple
    lengths: dict = field(default_factory=dict)
    positions: dict = field(default_factory=dict)


def bracket(rng):
    """A bar on a plate, with two to four screws that may or may not be modelled."""
    xs = rng.sample(range(10, 90, 14), rng.randint(2, 4))
    holes = [(x, rng.choice([-6, 0, 5])) for x in xs]
    solids = {
        "Plate": block((-20, 170), (-40, 40), (-12, 0)).cut([rod(4.2, (-12, 0), h) for h in holes]),
        "Bar": block((0, 150), (-15, 15), (0, 5)).cut([rod(5.5, (0, 5), h) for h in holes]),
    }
    if rng.random() < 0.5:
        solids |= {f"Screw{i}": screw(5, (-9, 5), at) for i, at in enumerate(holes)}
    datums = [("Bar", 140, 9, 0), ("Bar", 140, -15, 2), ("Bar", 0, 9, 2)]
    return Design(
        solids,
        [("Plate", "Bar")],
        [
            (("Plate", 140, -40, -3), ("Bar", 140, 15, 2)),
            (("Plate", -20, 9, -3), ("Bar", 150, 9, 2)),
            (("Plate", 140, 9, -12), ("Bar", 140, 9, 5)),
        ],
        ("Bar", 120, 0, 5),
        positions={("Bar", x, y + 2.75, 2): datums for x, y in holes if rng.random() < 0.7},
    )


def cover(rng):
    """A cover with a spigot, on a housing with tapped holes."""
    bore, depth = rng.randrange(30, 44, 2), rng.randrange(14, 30, 2)
    bolts = [(32, 0), (0, 32), (-32, 0), (0, -32)][: rng.randint(2, 4)]
    holes = [rod(bore, (-depth, 0)), *(rod(5, (-10, 0), at) for at in bolts)]
    lid = rod(100, (0, 8)).fuse(rod(bore - 0.06, (-4, 0))).removeSplitter()
    return Design(
        {
            "Housing": block((-60, 60), (-55, 55), (-depth - 6, 0)).cut(holes),
            "Cover": lid.cut([rod(6.6, (0, 8), at) for at in bolts]),
        },
        [("Housing", "Cover")],
        [
            (("Housing", 0, 5, -depth), ("Cover", 0, 5, -4)),
            (("Housing", 60, 0, -3), ("Cover", 0, 50, 4)),
        ],
        ("Cover", 27, 27, 8),
    )


def stack(rng):
    """Rings of any thickness on a post, and the step from the last one to the post's end."""
    heights = [0, *itertools.accumulate(rng.choices([2, 4.5, 8, 12], k=rng.randint(2, 4)))]
    top = heights[-1]
    foot = block((-45, 45), (-35, 35), (-8, 0))
    solids = {"Post": foot.fuse(rod(12, (0, top + 5))).removeSplitter()}
    for index, ends in enumerate(itertools.pairwise(heights)):
        solids[f"Ring{index}"] = ring(40 + 4 * index, 12.1, ends)
    return Design(
        solids,
        list(itertools.pairwise(solids)),
        [
            ((list(solids)[-1], 0, 10, top), ("Post", 0, 0, top + 5)),
            (("Post", 0, 35, -4), ("Ring0", 0, 20, heights[1] / 2)),
        ],
        ("Post", -36, 0, 0),
        lengths={(("Ring0", 0, 10, 0), ("Ring0", 0, 10, heights[1])): "+0.05/-0.02"},
    )


def board(rng):
    """A board on four or five spacers, with screws implied through all of them."""
    places = rng.sample([(x, y) for x in (-50, 0, 40) for y in (-30, 35)], rng.randint(4, 5))
    solids = {
        "Base": block((-80, 80), (-60, 60), (-6, 0)).cut([rod(2.5, (-6, 0), at) for at in places]),
        "Board": block((-70, 70), (-50, 50), (8, 10)).cut([rod(3.4, (8, 10), at) for at in places]),
    }
    solids |= {f"Post{i}": ring(7, 3.4, (0, 8), at) for i, at in enumerate(places)}
    return Design(
        solids,
        [*(("Base", f"Post{i}") for i in range(len(places))), ("Post0", "Board")],
        [
            (("Base", 75, 0, -6), ("Board", 60, 0, 8)),
            (("Base", 80, 0, -3), ("Board", 70, 0, 9)),
        ],
        ("Board", 20, 0, 10),
    )


def any_element(part, rng):
    kind, elements = rng.choice(
        [("Face", part.Shape.Faces), ("Edge", part.Shape.Edges), ("Vertex", part.Shape.Vertexes)]
    )
    return f"{part.Name}.{kind}{rng.randint(1, len(elements))}"


def modelled(design, rng, changes):
    """Return the design as an assembly, with these changes to its plainest model."""
    shop = Shop(FreeCAD.newDocument(), skew_placement(rng) if "motion" in changes else None)
    solids, (host, x, y, z) = dict(design.solids), design.spare
    if {"hole", "zone", "joint"} & changes:
        solids[host] = solids[host].cut(rod(3, (z - 1.5, z), (x, y)))
    if "part" in changes:
        solids["Label"] = block((x + 3, x + 6), (y - 2, y + 2), (z, z + 1))
    if "joint" in changes:
        solids["Knob"] = rod(3, (z - 1, z + 5), (x, y))
    for name in rng.sample(list(solids), len(solids)) if "order" in changes else solids:
        shop.add(name, solids[name], is_ground=name == next(iter(design.solids)))
    for pair in design.joined * (rng.randint(2, 3) if "joints" in changes else "picks" in changes):
        shop.join("Fixed", "Fixed", *(any_element(shop.parts[n], rng) for n in rng.sample(pair, 2)))
    if "joint" in changes:
        shop.join(
            "Revolute", "A", *(shop.edge(name, x, y + 1.5, z - 1.2) for name in (host, "Knob"))
        )
    return shop


def figures(design, rng, *changes):
    shop, (host, x, y, z) = modelled(design, rng, set(changes)), design.spare

    def faces(*places):
        return [shop.face(*place) for place in places]

    tolerances = {",".join(faces(*ends)): text for ends, text in design.lengths.items()}
    for hole, datums in design.positions.items():
        tolerances[shop.face(*hole)] = zone("position ⌀0.2", *faces(*datums))
    if "zone" in changes:
        floor, top = faces((host, x, y, z - 1.5), (host, x, y + 2.5, z))
        tolerances[floor] = zone("parallelism 0.8", top)
    study = shop.study(*(",".join(faces(*ends)) for ends in design.gaps), tolerances=tolerances)
    return [(*r.worst_case, *r.rss, r.play) for r in study.analyze().requirements]


CHANGES = ["picks", "joints", "order", "motion", "part", "hole", "joint", "zone"]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("draw", [bracket, cover, stack, board])
def test_the_answer_depends_only_on_the_solids_of_the_loop(draw, seed):
    rng = random.Random(seed)
    design = draw(rng)
    plain = figures(design, rng)
    assert all(high - low > 0.05 for low, high, *_ in plain)
    for changes in [*zip(CHANGES), CHANGES]:
        assert figures(design, rng, *changes) == [pytest.approx(r, abs=2e-5) for r in plain], (
            changes
        )
