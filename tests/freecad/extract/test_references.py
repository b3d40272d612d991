"""The containers that a part can be in, and the two layouts of a joint's references.

In every case a 20 high block stands on a base, and ISO 2768-m gives its top 20 ±0.2.
"""

import FreeCAD
import pytest
from asking import ask, contributor
from blocks import BOTTOM, RIGHT, TOP, box
from FreeCAD import Placement, Rotation, Vector

import tolworkbench as tw
from tolworkbench.examples.building import AssemblyBuilder, face_at


@pytest.fixture
def body(builder):
    body = builder.assembly.newObject("PartDesign::Body", "Body")
    solid = body.newObject("PartDesign::AdditiveBox", "Solid")
    solid.Height = 20
    body.recompute(True)
    return body


def block(document, name="Block"):
    solid = document.addObject("Part::Box", name)
    solid.Height = 20
    solid.recompute()
    return solid


def assert_top(builder, spec):
    assert ask(builder.assembly, spec).worst_case == pytest.approx((19.8, 20.2))


def test_a_link_to_another_file(builder, base, tmp_path):
    library = FreeCAD.newDocument("Library")
    source = block(library)
    source.Placement.Base = Vector(300, 0, 0)
    library.saveAs(str(tmp_path / "library.FCStd"))
    builder.document.saveAs(str(tmp_path / "main.FCStd"))
    link = builder.link("Copy", source, Placement())
    builder.joint("Fixed", "Seat", (base, TOP), (link, BOTTOM))
    assert_top(builder, f"Copy.{TOP}:z")


def test_instances_of_one_part_vary_independently(builder, base):
    source = block(builder.document)
    lower = builder.link("Lower", source)
    upper = builder.link("Upper", source, Placement(Vector(0, 0, 20), Rotation()))
    builder.joint("Fixed", "First", (base, TOP), (lower, BOTTOM))
    builder.joint("Fixed", "Second", (lower, TOP), (upper, BOTTOM))
    assert ask(builder.assembly, f"Upper.{TOP}:z").sigma == pytest.approx(2**0.5 * 0.2 / 3)


def test_a_solid_inside_a_part_container(builder, base):
    holder = builder.assembly.newObject("App::Part", "Holder")
    holder.addObject(block(builder.document))
    holder.Placement.Base, builder.document.Block.Placement.Base = (
        Vector(7, 0, 3),
        Vector(-7, 0, -3),
    )
    builder.joint("Fixed", "Seat", (base, TOP), (holder, f"Block.{BOTTOM}"))
    assert_top(builder, f"Holder.Block.{TOP}:z")
    with pytest.raises(tw.InputError, match=r"as in Holder\.Block\.Face6"):
        assert_top(builder, f"Holder.{TOP}:z")


def test_a_feature_of_a_body(builder, base, body):
    builder.joint("Fixed", "Seat", (base, TOP), (body, f"Solid.{BOTTOM}"))
    names = [
        ask(builder.assembly, f"Body.{path}:z").contributors[0].name
        for path in (TOP, f"Solid.{TOP}")
    ]
    assert names == [f"Body.Seat-{TOP}"] * 2
    assert_top(builder, f"Body.Solid.{TOP}:z")


def test_an_element_of_a_link_array(builder, base):
    array = builder.link("Row", block(builder.document))
    array.ElementCount = 2
    first, second = array.ElementList
    first.Placement, second.Placement = Placement(Vector(50, 0, 0), Rotation()), Placement()
    joint = builder.joint("Fixed", "Seat", (base, TOP), (base, TOP))
    is_new = hasattr(joint, "Suppressed")
    joint.Reference2 = (
        (second, [BOTTOM] * 2)
        if is_new
        else (builder.assembly, [f"Row.{second.Name}.{BOTTOM}"] * 2)
    )
    joint.Proxy.updateJCSPlacements(joint)
    assert_top(builder, f"{second.Name}.{TOP}:z")


@pytest.mark.parametrize("rigid", [True, False])
def test_a_sub_assembly(builder, base, rigid):
    """Two blocks of 10. A rigid sub-assembly is one part; a flexible one stacks two of ±0.2."""
    inner = AssemblyBuilder(builder.document, "Inner")
    source = block(builder.document)
    source.Height = 10
    source.recompute()
    lower = inner.link("Lower", source)
    upper = inner.link("Upper", source, Placement(Vector(0, 0, 10), Rotation()))
    inner.ground(lower)
    inner.joint("Fixed", "Glue", (lower, TOP), (upper, BOTTOM))
    link = builder.assembly.newObject("Assembly::AssemblyLink", "Sub")
    link.LinkedObject, link.Rigid = inner.assembly, rigid
    link.recompute(True)
    lower, upper = (
        next(o for o in link.Group if getattr(o, "LinkedObject", None) == p) for p in (lower, upper)
    )
    upper.Placement = inner.document.Upper.Placement
    is_own_part = not rigid and hasattr(builder.document.Glue, "Suppressed")
    end = (lower, BOTTOM) if is_own_part else (link, f"{lower.Name}.{BOTTOM}")
    builder.joint("Fixed", "Seat", (base, TOP), end)
    top = ask(builder.assembly, f"Sub.{upper.Name}.{TOP}:z")
    assert top.worst_case == pytest.approx((19.8, 20.2) if rigid else (19.6, 20.4))


@pytest.mark.parametrize("starts_at_the_part", [True, False])
def test_both_layouts_in_either_version(builder, base, starts_at_the_part):
    part = box(builder, "Block", (10, 10, 20))
    joint = builder.joint("Fixed", "Seat", (base, TOP), (part, BOTTOM))
    joint.Proxy = None
    for number, (owner, face) in enumerate([(base, TOP), (part, BOTTOM)], 1):
        old = (builder.assembly, [f"{owner.Name}.{face}"] * 2)
        setattr(joint, f"Reference{number}", (owner, [face] * 2) if starts_at_the_part else old)
    assert_top(builder, f"Block.{TOP}:z")


def test_an_offset_along_the_axis_is_a_gap_in_the_joint(builder, base):
    part = box(builder, "Block", (10, 10, 20), (0, 0, 1.5))
    lift = Placement(Vector(0, 0, 1.5), Rotation())
    builder.joint("Fixed", "Seat", (base, TOP), (part, BOTTOM), Offset1=lift)
    top = ask(builder.assembly, f"Block.{TOP}:z", tolerances={"Seat.offset": "±0.05"})
    assert top.worst_case == pytest.approx((21.25, 21.75))
    assert contributor(top, f"Block.Seat-{TOP}").nominal == pytest.approx(20)


def test_a_joint_to_the_origin_of_the_assembly_grounds_a_part(builder):
    part = box(builder, "Block", (10, 10, 20), (-5, -5, 0))
    joint = builder.joint("Fixed", "Seat", (part, BOTTOM), (part, BOTTOM))
    joint.Proxy = None
    joint.Reference1, joint.Placement1 = (builder.assembly.Origin, ["XY_Plane."] * 2), Placement()
    assert_top(builder, f"Block.{TOP}:z")


@pytest.mark.parametrize("label", ["Top block", "a.b,c:z", "Würfel 🔒", "=1+1"])
def test_a_part_by_its_label(builder, base, label):
    part = box(builder, "Block", (10, 10, 20))
    part.Label = label
    builder.joint("Fixed", "Seat", (base, TOP), (part, BOTTOM))
    assert_top(builder, f"{label}.{TOP}:z")
    assert_top(builder, f"Base.{TOP},{label}.{TOP}")


def test_a_requirement_follows_its_face_when_the_part_is_remodelled(builder, base, body):
    builder.joint("Fixed", "Seat", (base, TOP), (body, BOTTOM))
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"Body.{RIGHT}:x")
    notch = body.newObject("PartDesign::SubtractiveBox", "Notch")
    notch.Length = notch.Width = notch.Height = 3
    notch.Placement.Base = Vector(0, 3, 8)
    builder.document.recompute()
    assert face_at(body, (10, 5, 10)) != RIGHT
    assert study.analyze().requirements[0].nominal == pytest.approx(10)
