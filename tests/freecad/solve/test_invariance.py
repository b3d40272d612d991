"""Seeded property tests: how an assembly is placed, ordered or picked changes no relative result.

The expected value is the result before the change.
"""

import random

import FreeCAD
import pytest
from asking import analyze
from rigs import JOINTS, joint_rig, random_placement

from tolworkbench.examples import slider_crank

SPECS = ("Bucket.Vertex41,BasePin.Vertex1", "Revolute004", "Cylindrical002:angle")


def figures(result, flipped=()):
    """A joint's coordinate counts from its first frame, so a swap of ends may change its sign."""
    found = {"mobility": result.mobility, "redundancy": result.redundancy, "held": result.held}
    for r in result.requirements:
        is_signed = r.name.partition(":")[0] not in flipped
        found[r.name, "spread"] = r.worst_case[1] - r.mean
        found[r.name, "sigma"] = r.sigma
        found[r.name, "nominal"] = r.nominal if is_signed else abs(r.nominal)
        for c in r.contributors:
            signed = (
                is_signed and c.owner not in flipped and c.kind not in ("position", "orientation")
            )
            found[r.name, c.name] = c.sensitivity if signed else abs(c.sensitivity)
            found[r.name, c.name, "upper"] = c.upper
    return found


def assert_same(after, before):
    assert after.pop("held") == before["held"]
    assert after == pytest.approx({k: v for k, v in before.items() if k != "held"}, abs=1e-6)


def swap_ends(joint):
    """As if the user had picked the two ends the other way round. Nothing is solved."""
    proxy, joint.Proxy = joint.Proxy, None
    for name in ("Reference", "Offset", "Detach", "Placement"):
        first, second = (getattr(joint, f"{name}{n}") for n in (1, 2))
        setattr(joint, f"{name}1", second)
        setattr(joint, f"{name}2", first)
    joint.Proxy = proxy


@pytest.mark.parametrize("seed", range(4))
def test_excavator(excavator, seed):
    rng = random.Random(seed)
    assembly = excavator.Assembly
    group = next(obj for obj in assembly.Group if obj.TypeId == "Assembly::JointGroup")
    joints = [joint for joint in group.Group if hasattr(joint, "JointType")]
    swapped = rng.sample(joints, 8)
    names = [joint.Name for joint in swapped]
    first = analyze(assembly, *SPECS)

    motion = random_placement(rng, 3000)
    for part in assembly.Group:
        if part.TypeId == "App::Link":
            part.Placement = motion * part.Placement
    assembly.Placement = random_placement(rng, 3000)
    assert_same(figures(analyze(assembly, *SPECS)), figures(first))

    group.Group = rng.sample(group.Group, len(group.Group))
    assert_same(figures(analyze(assembly, *SPECS)), figures(first))

    for joint in swapped:
        swap_ends(joint)
    assert_same(figures(analyze(assembly, *SPECS), names), figures(first, names))


@pytest.mark.parametrize("case", JOINTS)
def test_every_joint_type(case):
    rig, spec = joint_rig(case, seed=len(case))
    first = analyze(rig.assembly, spec)
    motion = random_placement(rig.rng, 3000)
    for piece in rig.pieces:
        piece.part.Placement = motion * piece.part.Placement
    kind, one, other = JOINTS[case][:3]
    # A distance between like planes is along the first one's Z, so there the order has a meaning.
    is_ordered = kind == "Distance" and one == other and one in ("plane", "torus")
    for joint in rig.joints[is_ordered:]:
        swap_ends(joint)
    assert_same(figures(analyze(rig.assembly, spec)), figures(first))


def test_world_coordinates_follow_the_assembly(document):
    assembly = slider_crank.build(document)
    study = slider_crank.add_study(assembly)
    before = study.analyze().requirements[0]
    holder = document.addObject("App::Part", "Holder")
    holder.addObject(assembly)
    holder.Placement.Base = FreeCAD.Vector(100, 0, 0)
    assembly.Placement.Rotation = FreeCAD.Rotation(FreeCAD.Vector(0, 0, 1), 180)
    after = study.analyze().requirements[0]
    assert after.nominal == pytest.approx(100 - before.nominal)
    assert after.contributors[0].sensitivity == pytest.approx(-before.contributors[0].sensitivity)
