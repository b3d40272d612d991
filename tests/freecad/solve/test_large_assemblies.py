"""Hundreds of parts. The expected values are closed forms, or circles intersected one by one."""

import cmath
import math

import numpy as np
import Part
import pytest
from asking import contributor, sensitivities
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw
from tolworkbench.bench import assemblies
from tolworkbench.bench.assemblies import LEAN, PITCH
from tolworkbench.examples.building import edge_at
from tolworkbench.solve.assembly import kinematics
from tolworkbench.solve.numerics import matrices

COS, SIN = math.cos(math.radians(LEAN)), math.sin(math.radians(LEAN))


def tongs_reach(bays, link=None, errors=(0.0, 0.0), turn=0.0):
    """The x of the last hole. One link may have errors from its first jointed hole to the others.

    That hole is the middle one of the first two links, and the start of the rest.
    """

    def holes(number):
        near, far = errors if number == link else (0.0, 0.0)
        return (PITCH + near, PITCH + far) if number < 2 else (PITCH + near, PITCH + far - near)

    middle = PITCH * complex(COS, SIN)
    top = middle + holes(0)[1] * complex(COS, SIN)
    bottom = middle + holes(1)[1] * complex(COS, -SIN) * cmath.exp(1j * turn)
    for bay in range(1, bays):
        (rise, rise_on), (fall, fall_on) = holes(2 * bay), holes(2 * bay + 1)
        span = abs(top - bottom)
        along = (rise**2 - fall**2 + span**2) / (2 * span)
        middle = bottom + (top - bottom) / span * complex(along, -math.sqrt(rise**2 - along**2))
        top, bottom = (
            middle + (middle - bottom) * rise_on / rise,
            middle + (middle - top) * fall_on / fall,
        )
    return bottom.real


def test_a_chain(document):
    """Each link is 100 ± 0.3 by ISO 2768-m, and acts with the cosine of its lean."""
    result = assemblies.chain(document, 60).analyze()
    (reach,) = result.requirements
    assert (result.mobility, result.redundancy) == (59, 0)
    assert reach.nominal == pytest.approx(60 * 2 * PITCH * COS)
    # The first link is grounded at its only joint, so its own length does not count.
    assert reach.sigma == pytest.approx(math.sqrt(59) * 0.1 * COS)


def test_lazy_tongs_in_one_block(document):
    bays, step = 100, 1e-6
    result = assemblies.tongs(document, 2 * bays).analyze()
    (reach,) = result.requirements
    assert (result.mobility, result.redundancy) == (1, 3 * (bays - 1))
    assert reach.nominal == pytest.approx(tongs_reach(bays))
    assert not [note for note in reach.notes if "Do not trust" in note]
    assert (result.goes_together, result.least_clearance) == (True, 0)

    turned = (tongs_reach(bays, turn=sign * step) for sign in (1, -1))
    rate = math.radians(np.subtract(*turned) / (2 * step))
    assert contributor(reach, "Pivot0000").sensitivity == pytest.approx(rate, rel=1e-6)
    for link in (2, 3, 100, 101):
        own = (c for c in reach.contributors if c.owner == f"Link{link:04}" and c.kind == "length")
        lengths = sorted(own, key=lambda c: c.nominal)
        # The middle hole is jointed first, so both ends are dimensioned from there.
        expected = [
            np.subtract(
                *(tongs_reach(bays, link, sign * step * np.array(errors)) for sign in (1, -1))
            )
            / (2 * step)
            for errors in ((1, 1), (0, 1))
        ]
        assert sorted(c.sensitivity for c in lengths) == pytest.approx(sorted(expected), rel=1e-5)


@pytest.mark.parametrize(("locating", "accuracy"), [("joints", 1e-8), ("solids", 1e-6)])
def test_sparse_and_dense_give_one_answer(document, monkeypatch, locating, accuracy):
    """The dense solver is the one that the other tests check against FreeCAD's.

    By the solids, the sensitivities come from the programme of play, which is iterative.
    """
    study = assemblies.tongs(document, 12)
    study.locating = locating
    document.Assembly.Placement = Placement(Vector(300, -70, 20), Rotation(Vector(1, 2, 3), 50))
    study.clearance, study.general, study.samples = 0.05, "mK", 200
    dense = study.analyze()
    monkeypatch.setattr(kinematics, "LARGE", 10)
    monkeypatch.setattr(matrices, "_MOST_DENSE", 0)
    sparse = study.analyze()

    (ours,), (theirs,) = sparse.requirements, dense.requirements
    assert any(c.misfit and c.sigma for c in theirs.contributors)
    assert sensitivities(ours) == pytest.approx(sensitivities(theirs), abs=accuracy)
    assert {c.name: c.misfit for c in ours.contributors} == {
        c.name: c.misfit for c in theirs.contributors
    }
    assert (ours.play, *ours.worst_case) == pytest.approx((theirs.play, *theirs.worst_case))
    assert ours.monte_carlo.sigma == pytest.approx(theirs.monte_carlo.sigma)
    assert sparse.goes_together == dense.goes_together


def test_an_open_joint_in_a_large_block_is_named(document):
    study = assemblies.tongs(document, 60)
    document.Link0031.Placement.Base += Vector(0.5, 0, 0)
    with pytest.raises(tw.ModelError, match=r"Pivot0043 is open by 0\.5000 mm"):
        study.analyze()


def test_a_plate_with_many_screws(builder):
    """Each hole is placed from the first, by ISO 2768-m: ± 0.5 for a length of 120 to 400."""
    places = [Vector(20 * (n % 10), 20 * (n // 10)) for n in range(60)]
    blank = Part.makeBox(220, 140, 5, Vector(-20, -20, -5))
    holes = [Part.makeCylinder(3, 5, place - Vector(0, 0, 5)) for place in places]
    plate = builder.part("Plate", blank.cut(Part.makeCompound(holes)))
    builder.ground(plate)
    rims = {
        tuple(map(round, edge.Curve.Center)): f"Edge{number}"
        for number, edge in enumerate(plate.Shape.Edges, 1)
        if edge.Closed
    }
    screw = builder.document.addObject("Part::Feature", "Screw")
    screw.Shape = Part.makeCylinder(3, 10, Vector(0, 0, -10))
    head = edge_at(screw, (-3, 0, 0))
    for number, place in enumerate(places):
        link = builder.link(f"Screw{number:02}", screw, Placement(place, Rotation()))
        rim = rims[tuple(map(round, place))]
        builder.joint("Fixed", f"Seat{number:02}", (plate, rim), (link, head))
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"Screw00.{head},Screw59.{head}:x")
    assert study.analyze().requirements[0].worst_case == pytest.approx((179.5, 180.5))

    study = tw.create_study(builder.assembly)
    study.locating = "joints"
    study.add_requirement(f"Screw59.{head}:x")
    (found,) = study.analyze().requirements
    (leading,) = (c for c in found.contributors if c.percent)
    assert (leading.name, leading.sensitivity) == ("Plate.Seat00-Seat59.x", pytest.approx(1))
    assert found.worst_case == pytest.approx((179.5, 180.5))


def test_loops_with_too_many_fits_say_what_is_left_out(document):
    study = assemblies.tongs(document, 160)
    study.clearance = 0.05
    with pytest.raises(tw.ModelError, match=r"Pivot0000 have 476 fits and 237 .* as centred"):
        study.analyze()
    study.centred, study.general = True, "mK"
    result = study.analyze()
    assert result.requirements[0].nominal == pytest.approx(tongs_reach(80))
    assert (result.goes_together, result.least_clearance) == (None, None)
    assert any("too many to check whether they go together" in note for note in result.notes)
