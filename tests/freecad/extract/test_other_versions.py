"""Files in each layout of the joints, opened by the FreeCAD that runs the tests.

A block of 20 stands on a base, and ISO 2768-m gives its top ±0.2.
"""

import pytest
from asking import analyze, ask, noted, suppress
from blocks import BOTTOM, TOP, box
from FreeCAD import Placement, Rotation, Vector
from layouts import IS_1_1, LAYOUTS, in_layout, reopened, without_proxies

import tolworkbench as tw

HEIGHT = f"Block.{TOP}:z"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "theirs.FCStd"


def seat(builder, kind, lift=0.0, **values):
    base = box(builder, "Base", (10, 10, 5), (0, 0, -5))
    block = box(builder, "Block", (10, 10, 20), (0, 0, lift))
    builder.ground(base)
    return builder.joint(kind, "Seat", (base, TOP), (block, BOTTOM), **values)


def lifted(builder):
    seat(builder, "Fixed", 1.5, Offset2=Placement(Vector(0, 0, -1.5), Rotation()))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_joint_with_an_offset(builder, file, layout):
    lifted(builder)
    document = reopened(builder.document, file, in_layout(layout))
    top = ask(document.Assembly, HEIGHT, tolerances={"Seat.offset": "±0.05"})
    assert top.worst_case == pytest.approx((21.25, 21.75))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_joint_that_lost_its_proxy_and_is_not_converted(builder, file, layout):
    lifted(builder)
    document = reopened(builder.document, file, in_layout(layout, without_proxies))
    assert document.Seat.Proxy is None
    if layout == "oldest":
        with pytest.raises(tw.ModelError, match=r"Seat is in an old layout.*Assembly workbench"):
            ask(document.Assembly, HEIGHT)
    else:
        assert ask(document.Assembly, HEIGHT).worst_case == pytest.approx((21.3, 21.7))


@pytest.mark.parametrize("layout", LAYOUTS[1:])
def test_a_suppressed_joint_stays_suppressed(builder, file, layout):
    seat(builder, "Fixed")
    parts = builder.document.Base, builder.document.Block
    suppress(builder.joint("Fixed", "Spare", (parts[0], BOTTOM), (parts[1], TOP)))
    result = analyze(reopened(builder.document, file, in_layout(layout)).Assembly, HEIGHT)
    assert result.requirements[0].worst_case == pytest.approx((19.8, 20.2))
    assert noted(result, "Suppressed, and left out: Spare.")
    assert noted(result, "Spare is suppressed in the file") == (layout == "1.1" and not IS_1_1)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_negative_distance(builder, file, layout):
    seat(builder, "Distance", -3, Distance=-3)
    document = reopened(builder.document, file, in_layout(layout))
    is_lost = IS_1_1 and layout != "1.1"
    assert float(document.Seat.Distance) == (0 if is_lost else -3)
    result = analyze(document.Assembly, HEIGHT)
    assert result.requirements[0].worst_case == pytest.approx((16.8, 17.2))
    assert noted(result, "turned the Distance of -3 mm in Seat into 0") == is_lost


def test_a_negative_distance_after_the_solver_has_run(builder, file):
    seat(builder, "Distance", -3, Distance=-3)
    document = reopened(builder.document, file, in_layout("1.0"))
    assert document.Assembly.solve() == 0
    if IS_1_1:
        assert document.Block.Shape.BoundBox.ZMax == pytest.approx(20)
        with pytest.raises(tw.ModelError, match=r"Seat.*-3 mm.*moved since. Enter that value"):
            ask(document.Assembly, HEIGHT)
        document.Seat.Distance = -3
        document.Assembly.solve()
    result = analyze(document.Assembly, HEIGHT)
    assert result.requirements[0].nominal == pytest.approx(17)
    assert not noted(result, "into 0")


def test_a_negative_distance_after_saving(builder, file):
    """The file no longer has the value, but the joint is open by as much."""
    seat(builder, "Distance", -3, Distance=-3)
    document = reopened(reopened(builder.document, file, in_layout("1.0")), file)
    if IS_1_1:
        with pytest.raises(tw.ModelError, match=r"Seat is open by 3.0000 mm.*a negative one"):
            ask(document.Assembly, HEIGHT)
    else:
        assert ask(document.Assembly, HEIGHT).nominal == pytest.approx(17)


@pytest.mark.parametrize("is_enabled", [True, False])
def test_a_negative_limit(builder, file, is_enabled):
    seat(builder, "Slider", LengthMin=-4, EnableLengthMin=is_enabled)
    study = tw.create_study(reopened(builder.document, file, in_layout("1.0")).Assembly)
    study.add_requirement(HEIGHT)
    study.sweep("Seat", -6, 0, 3)
    result = study.analyze()
    first = "beyond limits" if is_enabled else "ok"
    assert result.requirements[0].sweep.status == (first, "ok", "ok")
    assert noted(result, "the LengthMin of -4 mm in Seat") == (IS_1_1 and is_enabled)


def test_a_negative_distance_inside_a_rigid_sub_assembly(builder, file):
    seat(builder, "Distance", -3, Distance=-3)
    document = reopened(builder.document, file, in_layout("1.0"))
    outer = type(builder)(document, "Outer")
    outer.ground(outer.link("Unit", document.Assembly))
    result = analyze(outer.assembly, f"Unit.Block.{TOP}:z")
    assert noted(result, "the Distance of -3 mm in Seat") == IS_1_1


@pytest.mark.parametrize("layout", ["1.0", "1.1"])
def test_an_angle(builder, file, layout):
    """The joint's value alone turns the block, degree for degree."""
    base, block = box(builder, "Base", (10, 10, 5), (0, 0, -5)), box(builder, "Block", (10, 10, 20))
    block.Placement.Rotation = Rotation(Vector(1, 0, 0), 30)
    builder.ground(base)
    builder.joint("Ball", "Corner", (base, "Vertex1"), (block, "Vertex2"))
    builder.joint("Angle", "Tilt", (base, TOP), (block, TOP), Angle=30)
    document = reopened(builder.document, file, in_layout(layout))
    angle = ask(document.Assembly, f"Base.{TOP},Block.{TOP}:angle", tolerances={"Tilt": "±0.5"})
    assert angle.worst_case == pytest.approx((29.5, 30.5))


def test_a_lost_reference_in_a_newer_file_asks_for_the_newer_freecad(builder, file):
    """1.0 drops the datums of 1.1, and cannot edit its joints."""
    seat(builder, "Fixed")

    def to_a_datum(root):
        for path in root.iterfind(".//XLink[@name='Base']/Sub"):
            path.set("value", "DatumPlane.")

    document = reopened(builder.document, file, in_layout("1.1", to_a_datum))
    remedy = "pick its geometry again" if IS_1_1 else "Open it in 1.1"
    with pytest.raises(tw.ModelError, match=f"Seat has a broken reference.*{remedy}"):
        ask(document.Assembly, HEIGHT)
