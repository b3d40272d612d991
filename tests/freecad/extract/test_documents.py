"""What is odd in other people's documents. test_references.py has the ordinary containers.

Blocks stand on each other, and ISO 2768-m gives a height of 10 or of 20 ±0.2.
"""

import FreeCAD
import Part
import pytest
from asking import analyze, ask, contributor, noted
from blocks import BOTTOM, LEFT, RIGHT, TOP, box
from FreeCAD import Placement, Rotation, Vector
from layouts import IS_1_1, close_all, reopened, without_proxies

import tolworkbench as tw
from tolworkbench.cad import paths
from tolworkbench.examples.building import AssemblyBuilder

HEIGHT = f"Block.{TOP}:z"
TWENTY = pytest.approx((19.8, 20.2))


@pytest.fixture
def block(builder, base):
    block = box(builder, "Block", (10, 10, 20))
    builder.joint("Fixed", "Seat", (base, TOP), (block, BOTTOM))
    return block


def up(height, x=0):
    return Placement(Vector(x, 0, height), Rotation())


def cube(document, height=10):
    solid = document.addObject("Part::Box", "Cube")
    solid.Height = height
    solid.recompute()
    return solid


def pile(document, name, prefix=""):
    """An assembly of two cubes, of which the lower is grounded."""
    inner, source = AssemblyBuilder(document, name), cube(document)
    lower, upper = (
        inner.link(f"{prefix}Lower", source),
        inner.link(f"{prefix}Upper", source, up(10)),
    )
    inner.ground(lower)
    inner.joint("Fixed", f"{prefix}Glue", (lower, TOP), (upper, BOTTOM))
    return inner.assembly


def test_a_part_that_is_studied_apart_from_its_container(document):
    part = cube(document)
    assert not noted(analyze(part, f"Cube.{TOP}:z"), "studied alone")
    document.addObject("App::Part", "Model").addObject(part)
    assert noted(analyze(part, f"Cube.{TOP}:z"), "Cube is studied alone")
    assert not noted(analyze(part, f"Cube.{BOTTOM},Cube.{TOP}"), "studied alone")


def test_a_nested_assembly_that_is_jointed_is_one_part(builder, base):
    inner = pile(builder.document, "Inner")
    builder.assembly.addObject(inner)
    builder.joint("Fixed", "Seat", (base, TOP), (inner, f"Lower.{BOTTOM}"))
    result = analyze(builder.assembly, f"Inner.Upper.{TOP}:z")
    assert result.requirements[0].worst_case == TWENTY
    assert noted(result, "the joints and dimensions inside it do not count: Inner")


def test_an_assembly_that_only_gathers_others(builder):
    """Each pile rests on its own first joint. With a contact between them, all four cubes count."""
    first, second = pile(builder.document, "First"), pile(builder.document, "Second", "Top")
    builder.assembly.addObjects([first, second])
    second.Placement = up(20)
    result = analyze(builder.assembly, f"Second.TopUpper.{TOP}:z")
    assert result.requirements[0].worst_case == pytest.approx((39.8, 40.2))
    assert noted(result, "stand exactly where they were placed: First, Second")
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"Lower.{BOTTOM},TopUpper.{TOP}:z")
    assert study.analyze().requirements[0].worst_case == pytest.approx((39.2, 40.8))
    study.locating = "joints"
    with pytest.raises(tw.ModelError, match=r"connects TopUpper to the ground.*add its contacts"):
        study.analyze()
    study.add_contact(f"Upper.{TOP}", f"TopLower.{BOTTOM}")
    assert study.analyze().requirements[0].worst_case == pytest.approx((39.2, 40.8))


@pytest.mark.parametrize("rigid", [True, False])
def test_a_sub_assembly_in_another_file(builder, base, tmp_path, rigid):
    """Both assemblies have the same name, as they do unless someone renames one."""
    library = FreeCAD.newDocument("Library")
    inner = pile(library, "Assembly")
    library.recompute()
    library.saveAs(str(tmp_path / "library.FCStd"))
    builder.document.saveAs(str(tmp_path / "main.FCStd"))
    link = builder.assembly.newObject("Assembly::AssemblyLink", "Sub")
    link.LinkedObject, link.Rigid = inner, rigid
    link.recompute(True)
    builder.document.Upper.Placement = up(10)
    end = (builder.document.Lower, BOTTOM) if IS_1_1 and not rigid else (link, f"Lower.{BOTTOM}")
    builder.joint("Fixed", "Seat", (base, TOP), end)
    top = ask(reopened(builder.document, tmp_path / "main.FCStd").Assembly, f"Sub.Upper.{TOP}:z")
    assert top.worst_case == (TWENTY if rigid else pytest.approx((19.6, 20.4)))


def test_a_broken_joint_in_a_flexible_sub_assembly_is_mended_at_its_source(builder):
    link = builder.assembly.newObject("Assembly::AssemblyLink", "Sub")
    link.LinkedObject, link.Rigid = pile(builder.document, "Inner"), False
    link.recompute(True)
    builder.ground(builder.document.Lower001)
    builder.document.Glue001.Reference2 = None
    with pytest.raises(tw.ModelError, match=r"Glue001.*copy of a joint in Sub.*rigid"):
        analyze(builder.assembly, f"Upper001.{TOP}:z")


def test_a_linked_part_that_holds_something_with_the_name_of_the_assembly(builder, base, tmp_path):
    library = FreeCAD.newDocument("Library")
    outer, inner = (library.addObject("App::Part", name) for name in ("Outer", "Assembly"))
    outer.addObject(inner)
    inner.addObject(cube(library, 20))
    library.saveAs(str(tmp_path / "library.FCStd"))
    builder.document.saveAs(str(tmp_path / "main.FCStd"))
    link = builder.link("Unit", outer)
    builder.joint("Fixed", "Seat", (base, TOP), (link, f"Assembly.Cube.{BOTTOM}"))
    assert ask(builder.assembly, f"Unit.Assembly.Cube.{TOP}:z").worst_case == TWENTY


def test_a_collapsed_link_array_is_one_part(builder, base, tmp_path):
    array = builder.link("Row", cube(builder.document, 20))
    array.ShowElement, array.ElementCount = False, 2
    array.PlacementList = [up(0, 50), up(0)]
    study = tw.create_study(builder.assembly)
    study.add_contact(f"Base.{TOP}", f"Row.1.{BOTTOM}")
    study.add_requirement(f"Row.1.{TOP}:z")
    study.set_tolerance(f"Row.1.{BOTTOM},Row.1.{TOP}", "±0.05")
    assert study.analyze().requirements[0].worst_case == pytest.approx((19.95, 20.05))


def test_a_missing_file_stops_only_what_depends_on_it(builder, block, tmp_path):
    library = FreeCAD.newDocument("Library")
    source = cube(library)
    library.saveAs(str(tmp_path / "部品 & co.FCStd"))
    builder.document.saveAs(str(tmp_path / "main.FCStd"))
    cap, hat = builder.link("Cap", source, up(20)), box(builder, "Hat", (10, 10, 5), (0, 0, 30))
    builder.joint("Fixed", "OnBlock", (block, TOP), (cap, BOTTOM))
    builder.joint("Fixed", "OnCap", (cap, TOP), (hat, BOTTOM))
    builder.document.save()
    close_all()
    (tmp_path / "部品 & co.FCStd").unlink()
    assembly = FreeCAD.openDocument(str(tmp_path / "main.FCStd")).Assembly
    result = analyze(assembly, HEIGHT)
    assert result.requirements[0].worst_case == TWENTY
    assert noted(result, "OnBlock, OnCap have broken references: the file 部品 & co.FCStd")
    with pytest.raises(tw.ModelError, match=r"部品 & co\.FCStd.* Cap links to.*Put the file back"):
        analyze(assembly, f"Hat.{TOP}:z")


def test_a_screw_with_no_joint_and_no_mate_is_a_note(builder, block):
    builder.part("Screw", Part.makeCylinder(2, 10, Vector(90, 0, 0)))
    result = analyze(builder.assembly, HEIGHT)
    assert result.requirements[0].worst_case == TWENTY
    assert noted(result, "Not connected to the ground, and left out: Screw.")


def test_a_joint_to_a_whole_part(builder, base):
    part = builder.link("Block", cube(builder.document, 20))
    builder.joint("Fixed", "Seat", (base, "Vertex1"), (part, ""))
    assert ask(builder.assembly, HEIGHT).worst_case == TWENTY


@pytest.mark.parametrize("role", ["XY_Plane", "XZ_Plane", "YZ_Plane", "X_Axis", "Y_Axis", "Z_Axis"])
def test_a_joint_to_the_origin_of_a_body(builder, base, role):
    """FreeCAD's solver stands a cube of 20 on that plane or axis, one way up or the other."""
    body = builder.document.addObject("PartDesign::Body", "Body")
    solid = body.newObject("PartDesign::AdditiveBox", "Solid")
    solid.Length = solid.Width = solid.Height = 20
    body.recompute(True)
    part = builder.link("Block", body, Placement(Vector(3, 4, 5), Rotation(Vector(1, 2, 3), 40)))
    feature = next(own for own in body.Origin.OriginFeatures if own.Role == role)
    builder.joint("Fixed", "Seat", (base, TOP), (part, f"{body.Origin.Name}.{feature.Name}."))
    assert builder.assembly.solve() == 0
    heights = [face.CenterOfMass.z for face in Part.getShape(part).Faces]
    far = max(heights, key=abs)
    top = ask(builder.assembly, f"Block.Face{heights.index(far) + 1}:z")
    assert abs(far) == pytest.approx(20)
    assert top.worst_case == pytest.approx((far - 0.2, far + 0.2))


@pytest.mark.parametrize(("kind", "redundancy"), [("Fixed", 6), ("Slider", 5), ("Distance", 3)])
def test_a_second_joint_on_the_same_faces(builder, base, block, kind, redundancy):
    builder.joint(kind, "Again", (block, BOTTOM), (base, TOP))
    result = analyze(builder.assembly, HEIGHT)
    assert (result.mobility, result.redundancy) == (0, redundancy)
    assert result.requirements[0].worst_case == TWENTY


def test_a_slider_and_a_distance_on_one_pair(builder, base):
    block = box(builder, "Block", (10, 10, 20), (0, 0, 4))
    builder.joint("Slider", "Guide", (base, TOP), (block, BOTTOM))
    builder.joint("Distance", "Gap", (base, TOP), (block, BOTTOM), Distance=4)
    result = analyze(builder.assembly, HEIGHT, tolerances={"Gap": "±0.1"})
    assert (result.mobility, result.redundancy) == (0, 2)
    assert result.requirements[0].worst_case == pytest.approx((23.7, 24.3))


def test_a_distance_from_a_pin_to_an_edge_across_it(builder, base):
    pin = builder.part("Pin", Part.makeCylinder(2, 10, Vector(0, 5, -5)))
    builder.joint("Distance", "Slot", (pin, "Face1"), (base, "Edge2"))
    with pytest.raises(tw.ModelError, match=r"Slot is between Pin.Face1 and Base.Edge2.*flat face"):
        analyze(builder.assembly, "Pin.Face2:x")


def test_objects_of_an_addon_that_is_not_installed(builder, base, tmp_path):
    """A scripted solid keeps its shape. An object of an unknown class is not loaded at all."""
    block = builder.assembly.newObject("Part::FeaturePython", "Block")
    block.Shape, block.Proxy = Part.makeBox(10, 10, 20), builder
    builder.assembly.newObject("App::FeaturePython", "Motor").Proxy = builder
    builder.joint("Fixed", "Seat", (base, TOP), (block, BOTTOM))
    builder.joint(
        "Fixed", "Clip", (base, LEFT), (box(builder, "Tag", (1, 10, 5), (-1, 0, -5)), RIGHT)
    )
    builder.dumps = lambda: None

    def uninstall(root):
        without_proxies(root)
        root.find("Objects/Object[@name='Tag']").set("type", "Addon::Tag")

    document = reopened(builder.document, tmp_path / "theirs.FCStd", uninstall)
    assert (document.Block.Proxy, document.getObject("Tag")) == (None, None)
    result = analyze(document.Assembly, HEIGHT)
    assert result.requirements[0].worst_case == TWENTY
    assert noted(result, "Clip has a broken reference")


@pytest.mark.parametrize(
    "label", ["逆流防止弁", "Крышка ", " غطاء", "base 🔒 ", 'OLED 2.42" <I2C>']
)
def test_labels(builder, base, tmp_path, label):
    block = box(builder, "Block", (10, 10, 20))
    joint = builder.joint("Slider", "Guide", (base, TOP), (block, BOTTOM))
    block.Label, joint.Label = label, f"→{label}"
    study = tw.create_study(builder.assembly)
    study.add_requirement(f"{label}.{TOP}:z", name=label)
    study.hold(f"→{label.rstrip()}", tolerance="±0.1")
    study.write_results(study.analyze())
    (study,) = tw.studies(reopened(builder.document, tmp_path / f"{label[:2]}.FCStd"))
    (top,) = study.analyze().requirements
    assert (top.name.strip(), study.stale) == (label.strip(), False)
    assert top.worst_case == pytest.approx((19.7, 20.3))


def test_an_inch_document_is_analysed_in_millimetres(builder, base, tmp_path):
    document = builder.document
    systems = document.getEnumerationsOfProperty("UnitSystem")
    document.UnitSystem = inches = next(name for name in systems if "decimal (in" in name)
    block = builder.link("Block", cube(document, "2 in"), up(6.35))
    builder.joint("Distance", "Gap", (base, TOP), (block, BOTTOM), Distance=6.35)
    document = reopened(document, tmp_path / "inches.FCStd")
    assert document.UnitSystem == inches
    top = ask(document.Assembly, HEIGHT, tolerances={"Gap": "±0.01 in"})
    assert (top.unit, contributor(top, f"Block.Gap-{TOP}").tolerance) == ("mm", "±0.3")
    assert top.worst_case == pytest.approx((57.15 - 0.554, 57.15 + 0.554))


def test_too_many_parts(builder, block, monkeypatch):
    """The elements of an array count one by one."""
    array = builder.link("Row", cube(builder.document))
    monkeypatch.setattr(paths, "MOST_PARTS", 5)
    array.ElementCount = 3
    assert ask(builder.assembly, HEIGHT).worst_case == TWENTY
    array.ElementCount = 4
    with pytest.raises(tw.ModelError, match=r"Assembly has 6 parts.*at most 5 .*sub-assembly"):
        analyze(builder.assembly, HEIGHT)
