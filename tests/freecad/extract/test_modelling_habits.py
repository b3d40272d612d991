"""Parts as people model them: mirrored, scaled, hidden, arrayed, and jointed on datums.

Each is 20 high and stands on the base, where FreeCAD's solver puts it. So its height of ±0.05 is
all that moves its far face, and ISO 2768-m would give ±0.2.
"""

import Part
import pytest
from asking import analyze, ask, noted
from blocks import BOTTOM, TOP
from drafts import acting, drawn, half_range, solid
from FreeCAD import Placement, Rotation, Vector
from layouts import IS_1_1

import tolworkbench as tw

SKEW = Placement(Vector(3, 4, 5), Rotation(Vector(1, 2, 3), 40))
ONLY_1_1 = pytest.mark.skipif(not IS_1_1, reason="1.0 has no such datum")


@pytest.fixture
def cube(document):
    cube = document.addObject("Part::Box", "Cube")
    cube.Height = 20
    document.recompute([cube])
    return cube


@pytest.fixture
def body(document):
    body = document.addObject("PartDesign::Body", "Body")
    body.newObject("PartDesign::AdditiveBox", "Solid").Height = 20
    document.recompute([body])
    return body


@pytest.fixture
def stand(builder, base):
    def stand(part, element=BOTTOM):
        builder.joint("Fixed", "Seat", (base, TOP), (part, element))
        assert builder.assembly.solve() == 0

    return stand


def scatter(builder, face, parameter):
    height = ask(builder.assembly, f"{face}:z", tolerances={parameter: "±0.05"})
    return pytest.approx(half_range(height), abs=1e-9)


@pytest.mark.parametrize("scale", [(-1, 1, 1), (1, 1, -1), (2, 2, 2)])
def test_a_mirrored_or_scaled_link(builder, cube, stand, scale):
    """The base lies behind the far face, so its distance is negative."""
    link = builder.link("Block", cube)
    link.ScaleVector = Vector(scale)
    stand(link)
    size = abs(scale[2])
    assert ask(builder.assembly, f"Block.{TOP},Base.{TOP}").nominal == pytest.approx(-20 * size)
    assert scatter(builder, f"Block.{TOP}", "Cube.Height") == 0.05 * size


@pytest.mark.parametrize(("scale", "holds"), [((1, 1, 1), 1), ((1, 1, -1), 1), ((2, 2, 2), 0)])
def test_a_drawing_holds_for_a_mirrored_link_but_not_for_a_scaled_one(builder, stand, scale, holds):
    spacer = solid(builder.document, "Spacer", Part.makeBox(10, 10, 20))
    view = drawn(spacer)
    view.dimension("DistanceY", view.edge((0, 0, 10)), over=0.03)
    link = builder.link("Block", spacer, SKEW)
    link.ScaleVector = Vector(scale)
    stand(link)
    result = analyze(builder.assembly, f"Block.{TOP}:z")
    assert ("Block.Dimension" in acting(result.requirements[0])) == holds
    assert noted(result, "is not used") != holds


@pytest.mark.parametrize("is_in_body", [True, False])
@pytest.mark.parametrize(
    ("kind", "element"),
    [
        ("PartDesign::Plane", "Plane"),
        ("PartDesign::CoordinateSystem", ""),
        ("Sketcher::SketchObject", "Edge1"),
        pytest.param("Part::DatumPlane", "", marks=ONLY_1_1),
        pytest.param("Part::LocalCoordinateSystem", "{}.", marks=ONLY_1_1),
    ],
)
def test_a_joint_on_what_is_attached_to_a_face(builder, body, stand, kind, element, is_in_body):
    """The part hangs from its top, which therefore does not move."""
    container = builder.document.addObject("App::Part", "Unit")
    container.addObject(body)
    datum = (body if is_in_body else container).newObject(kind, "Datum")
    datum.AttachmentSupport, datum.MapMode = [(body.Tip if is_in_body else body, TOP)], "FlatFace"
    datum.Visibility = False
    if element == "Edge1":
        datum.addGeometry(Part.Circle(Vector(5, 5, 0), Vector(0, 0, 1), 2))
    elif "{}" in element:
        element = element.format(datum.OriginFeatures[3].Name)
    builder.document.recompute([container])
    stand(builder.link("Block", container, SKEW), f"{'Body.' * is_in_body}Datum.{element}")
    assert scatter(builder, f"Block.Body.{BOTTOM}", "Solid.Height") == 0.05
    assert scatter(builder, f"Block.Body.{TOP}", "Solid.Height") == 0


def test_a_hidden_body_in_a_container(builder, body, stand):
    container = builder.document.addObject("App::Part", "Unit")
    container.addObject(body)
    body.Visibility = False
    stand(builder.link("Block", container), f"Body.{BOTTOM}")
    for dimension in ("Solid.Height", f"Block.Body.{BOTTOM},Block.Body.{TOP}"):
        assert scatter(builder, f"Block.Body.{TOP}", dimension) == 0.05


def test_the_parameter_of_a_part_holds_for_the_links_to_it(builder, cube, stand):
    builder.assembly.addObject(cube)
    stand(builder.link("Block", cube))
    assert scatter(builder, f"Block.{TOP}", "Cube.Height") == 0.05


@pytest.mark.parametrize("is_expanded", [True, False])
def test_a_draft_array_is_one_part(builder, cube, stand, is_expanded):
    import Draft

    steps = Vector(20, 0, 0), Vector(0, 20, 0), Vector(0, 0, 30)
    array = Draft.make_ortho_array(cube, *steps, 2, 1, 1, use_link=True)
    array.ExpandArray = is_expanded
    builder.document.recompute([array])
    builder.assembly.addObject(array)
    stand(array, f"{array.ElementList[0].Name if is_expanded else 0}.{BOTTOM}")
    assert scatter(builder, "Array.Face12", "Cube.Height") == 0.05


def test_a_part_whose_feature_has_failed(builder, body, stand):
    stand(builder.link("Block", body))
    assert not noted(analyze(builder.assembly, f"Block.{TOP}:z"), "last built")
    fillet = body.newObject("PartDesign::Fillet", "Fillet")
    fillet.Base, fillet.Radius = (builder.document.Solid, [TOP]), 50
    builder.document.recompute([body])
    assert noted(analyze(builder.assembly, f"Block.{TOP}:z"), "last built: Fillet")


def test_a_solid_or_a_wire_is_not_taken_for_the_origin_of_its_part(builder, cube, stand):
    stand(builder.link("Block", cube))
    with pytest.raises(tw.ToleranceError, match=r"Block\.Wire6 is no vertex, edge or face"):
        ask(builder.assembly, "Block.Wire6:z")
