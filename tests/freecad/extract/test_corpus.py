"""Public documents, from the folder that `--corpus` names. Each test opens a copy.

Expected values are closed forms, what FreeCAD's solvers do with the same document, or sums of
ISO 2768-m tolerances over sizes that the test reads from the shapes.
"""

import math
import shutil

import FreeCAD
import JointObject  # noqa: F401  FreeCAD converts old joints only if this is imported
import Part
import pytest
from asking import analyze, ask, contributor, noted, sensitivities, snapshot, suppress
from FreeCAD import Placement, Rotation, Vector
from layouts import IS_1_1
from mated import effective

import tolworkbench as tw
from tolworkbench.examples.building import detach, not_solving

# The solver leaves about 1e-8 mm, which a much smaller step would magnify.
STEP = 0.01
AGREEMENT = {"rel": 1e-4, "abs": 1e-5}


@pytest.fixture
def opened(request, tmp_path):
    corpus = request.config.getoption("--corpus")
    if corpus is None:
        pytest.skip("needs --corpus FOLDER")

    def open_copy(path):
        folder = path.partition("/")[0]
        # Deep enough for a link to ../../ to stay inside the test's own folder.
        copy = shutil.copytree(corpus / folder, tmp_path / "a" / "b" / folder)
        return FreeCAD.openDocument(str(copy.parent / f"{path}.FCStd"))

    return open_copy


def element(source, path):
    return source.getSubObject(path)


def held_fast(joint):
    """Make a joint Fixed where it stands."""
    assembly = next(obj for obj in joint.InList if obj.TypeId == "Assembly::AssemblyObject")
    first, second = (owner_placement(assembly, joint, end) for end in (1, 2))
    with not_solving():
        joint.JointType = "Fixed"
    detach(joint, first.inverse() * second * joint.Placement2, joint.Placement2)


def owner_placement(assembly, joint, end):
    root, (path, _) = getattr(joint, f"Reference{end}")
    path = path.rpartition(".")[0] + "." * ("." in path)
    return assembly.getSubObject(path if root == assembly else f"{root.Name}.{path}", retType=3)


def end_on(joint, part):
    def is_on(root, paths):
        return root.Name == part or paths[0].startswith(f"{part}.")

    return 1 if is_on(*joint.Reference1) else 2


def solved_rate(assembly, observe, joint, end, motion):
    """The derivative of `observe()` as `motion(step, frame)` moves one frame of a joint."""
    frames, values = [joint.Placement1, joint.Placement2], []
    for step in (STEP, -STEP, 0):
        moved = list(frames)
        moved[end - 1] = motion(step, frames[end - 1])
        detach(joint, *moved)
        assert [assembly.solve(), assembly.solve()] == [0, 0]
        values.append(observe())
    return (values[0] - values[1]) / (2 * STEP)


def length_rate(assembly, observe, name):
    """For a contributor `Part.First-Second` of a part that has only those two joints."""
    part, joints = name.split(".")
    first, second = (assembly.Document.getObject(joint) for joint in joints.split("-"))
    ends = [end_on(joint, part) for joint in (first, second)]
    near, far = (
        getattr(j, f"Placement{end}") for j, end in zip((first, second), ends, strict=True)
    )
    line = far.Base - near.Base
    if second.JointType != "Ball":
        axis = far.Rotation.multVec(Vector(0, 0, 1))
        line -= axis * line.dot(axis)
    line.normalize()

    def longer(step, frame):
        return Placement(frame.Base + line * step, frame.Rotation)

    return solved_rate(assembly, observe, second, ends[1], longer)


def lever_rates(point, rims):
    """The velocity of a point, in mm a degree, as it turns about each round edge."""
    return [rim.Curve.Axis.cross(point - rim.Curve.Center) * math.radians(1) for rim in rims]


def test_crank_slider(opened):
    """A crank of 15 at x = 120 and a rod of 50. The guide is 2 too high, which FreeCAD hides by
    leaning all the links 1.2°."""
    document = opened("crank-slider/crank_and_slider_assembly")
    pin = element(document.Assembly, "Crank.Edge17").Curve.Center
    angle = math.asin(pin.y / 15)

    def slider(turn=0.0, crank=15.0, rod=50.0):
        own = angle + math.radians(turn)
        return 120 - crank * math.cos(own) - math.sqrt(rod**2 - (crank * math.sin(own)) ** 2)

    study = tw.create_study(document.Assembly)
    study.add_requirement("SliderRod.Edge21:x")
    study.sweep("Joint", 0, 360, 9)
    study.samples = 2000
    before = snapshot(document)
    result = study.analyze()
    assert snapshot(document) == before
    assert (result.mobility, result.redundancy, result.held) == (1, 3, ("Joint",))
    assert noted(result, "2.0000 mm at Joint003")
    (x,) = result.requirements
    assert x.sweep.nominal == pytest.approx([slider(turn) for turn in range(0, 361, 45)], abs=1e-6)
    crank = (slider(crank=15 + 1e-4) - slider(crank=15 - 1e-4)) / 2e-4
    rod = (slider(rod=50 + 1e-4) - slider(rod=50 - 1e-4)) / 2e-4
    rates = sensitivities(x)
    assert (rates["Crank.Joint-Joint002"], rates["ConnectingRod.Joint002-Joint003"]) == (
        pytest.approx((crank, rod), rel=1e-6)
    )
    sigma = math.hypot(0.2 * crank, 0.3 * rod) / 3
    assert x.sigma == pytest.approx(sigma, rel=1e-6)
    assert (x.monte_carlo.failed, x.monte_carlo.sigma) == (0, pytest.approx(sigma, rel=0.06))


@pytest.mark.parametrize("version", ["1.0", "1.1"])
def test_excavator(opened, version):
    document = opened(f"excavator/{version}/AssemblyExample")
    assembly = document.Assembly
    result = analyze(assembly, "Bucket.Vertex41:z")
    assert (result.mobility, result.redundancy) == (4, 8)
    (tip,) = result.requirements

    def height():
        return element(assembly, "Bucket.Vertex41").Point.z

    assert tip.nominal == pytest.approx(height())
    for name in result.held:
        held_fast(document.getObject(name))
    links = [c for c in tip.contributors if c.owner.startswith("BucketLink") and c.percent]
    assert len(links) == 2
    for link in links:
        expected = length_rate(assembly, height, link.name)
        assert link.sensitivity == pytest.approx(expected, **AGREEMENT), link.name


def test_delta_robot(opened, tmp_path):
    document = opened("delta-robot/deltarobot-example")
    assembly, corner = document.Assembly, "plate.Body002.Vertex1"
    study = tw.create_study(assembly)
    study.add_requirement(f"{corner}:z")
    study.sweep("Revolute", 0, 10, 2)
    result = study.analyze()
    assert (result.mobility, result.redundancy) == (9, 0)
    assert result.held == ("Revolute", "Revolute001", "Revolute002")
    assert noted(result, "left out: cone, cone001, cone002")
    (plate,) = result.requirements
    study.write_results(result)
    study.write_report(result, tmp_path / "delta.csv")
    assert plate.contributors[0].name in (tmp_path / "delta.csv").read_text(encoding="utf-8")

    def height():
        return element(assembly, corner).Point.z

    assert plate.nominal == pytest.approx(height())
    for name in result.held:
        held_fast(document.getObject(name))
    rods = [c for c in plate.contributors if c.owner.startswith("link") and c.kind == "length"]
    assert len(rods) == 6
    for rod in rods:
        expected = length_rate(assembly, height, rod.name)
        assert rod.sensitivity == pytest.approx(expected, **AGREEMENT), rod.name
    motor = document.Revolute
    for _ in range(5):
        detach(motor, motor.Placement1 * Placement(Vector(), Rotation(2, 0, 0)), motor.Placement2)
        assert [assembly.solve(), assembly.solve()] == [0, 0]
    assert plate.sweep.nominal[1] == pytest.approx(height(), abs=1e-4)


def test_robot_arm(opened):
    document = opened("robot-arm-6dof/6_dof_robot_arm")
    assembly = document.Assembly
    with pytest.raises(tw.ModelError, match=r'Link5 \("Link6_asm"\).*activate its joints'):
        analyze(assembly, "Link5.Vertex1:z", locating="joints")
    with pytest.raises(tw.ModelError, match=r"no mate or joint stops that.*activate"):
        analyze(assembly, "Link5.Vertex1:z")
    joints = [obj for obj in document.Objects if hasattr(obj, "JointType")]
    for joint in joints:
        setattr(joint, *(("Suppressed", False) if IS_1_1 else ("Activated", True)))
    result = analyze(assembly, "Link5.Vertex1:z")
    assert (result.mobility, result.redundancy) == (6, 0)
    rims = [element(assembly, f"Link{n}.Edge{e}") for n, e in enumerate((39, 16, 1, 1, 9, 3))]
    levers = lever_rates(element(assembly, "Link5.Vertex1").Point, rims)
    (tool,) = result.requirements
    rates = [abs(sensitivities(tool).get(joint.Name, 0)) for joint in joints]
    assert rates == pytest.approx([abs(lever.z) for lever in levers], abs=1e-6)
    assert tool.play == 0


def test_enclosure_stack(opened):
    """The nut lies under a keypad of 3 ±0.1, which is clamped flat to the front plate."""
    document = opened("enclosure-stack/assembly")
    specs = "Front_Plate.Body.Edge34,M2_Nut:z", "M2x8_Screw003:z"
    assert ask(document.Assembly, specs[0]).worst_case == pytest.approx((-3.1, -2.9))
    result = analyze(document.Assembly, *specs, locating="joints")
    assert (result.mobility, result.redundancy) == (32, 0)
    assert noted(result, "Not connected to the ground, and left out: M3x20_Screw")
    nut, screw = result.requirements
    assert nut.worst_case == pytest.approx((-3.1, -2.9))
    assert screw.play == 0
    with pytest.raises(tw.ModelError, match=r"connects Back_Plate .*add its contacts"):
        analyze(
            document.Assembly,
            "Front_Plate.Body.Face1,Back_Plate.Body001.Face1:z",
            locating="joints",
        )


def test_pin_in_slot(opened):
    """FreeCAD holds its Distance joint as two planes, 90° open, and has bent two other joints."""
    document = opened("pin-in-slot/Demo08RevoluteTranslationJoint")
    assembly = document.Assembly
    with pytest.raises(tw.ModelError, match=r'Joint009 \("Distance020"\).*flat face of the slot'):
        analyze(assembly, "Lug004.Edge3:y")
    result = analyze(assembly, "Lug.Edge11:y")
    assert result.requirements[0].worst_case == pytest.approx((-60.3, -59.7))
    assert noted(result, "Joint009")
    suppress(document.Joint009)
    with pytest.raises(tw.ModelError, match=r"Joint001.* is open by 0.0000 mm and 0.4889°. Solve"):
        analyze(assembly, "Lug004.Edge3:y")
    # 1.0 cannot solve the joints of this file.
    if IS_1_1:
        assert assembly.solve() == 0
        pin = ask(assembly, "Lug004.Edge3:y")
        rod = element(assembly, "Rod300mm001.Face2").Surface.Axis
        rate = contributor(pin, "Rod300mm001.Joint005-Joint006").sensitivity
        assert rate == pytest.approx(-abs(rod.y))


def test_triple_pendulum(opened):
    """All the links lie in one line, 30° below the level: 5 lugs, 2 rods and the bob."""
    assembly = opened("triple-pendulum/Demo09TriplePendulum").Assembly
    study = tw.create_study(assembly)
    study.add_requirement("BobBody.Face1:x")
    with pytest.raises(tw.ModelError, match=r"Nothing is grounded in Assembly.*Ground a part"):
        study.analyze()
    study.ground("GroundBody001")
    result = study.analyze()
    assert (result.mobility, result.redundancy) == (3, 0)
    (bob,) = result.requirements
    centre = element(assembly, "BobBody.Face1").CenterOfMass
    reach = (5 * 0.3 + 0.3 + 0.5 + 0.2) * math.cos(math.radians(30))
    assert bob.worst_case == pytest.approx((centre.x - reach, centre.x + reach))
    levers = lever_rates(centre, [element(assembly, f"Lug00{n}.Edge11") for n in (1, 3, 5)])
    rates = [abs(sensitivities(bob)[joint]) for joint in result.held]
    assert rates == pytest.approx([abs(lever.x) for lever in levers])


def test_drill_guide(opened):
    assembly = opened("drill-guide/TestAssembly").Assembly
    missing = r"Beatcycle/Beatcycle\.FCStd.* DownTube links to is missing\. Put the file back"
    with pytest.raises(tw.ModelError, match=missing):
        analyze(assembly, "Body.Vertex24:z")


def test_check_valve(opened):
    """The grounded washer is 1 ±0.1 thick. The other parts were placed by hand."""
    assembly = opened("check-valve/Assembly").Assembly
    result = analyze(assembly, "Body.Face2,Body.Face3:z")
    assert result.requirements[0].worst_case == pytest.approx((0.9, 1.1))
    study = tw.create_study(assembly)
    study.add_requirement("Body004.Face10:z")
    with pytest.raises(tw.ModelError, match=r"Body004 slides along \(0, 0, 1\) on Body001"):
        study.analyze()
    study.locating = "joints"
    with pytest.raises(tw.ModelError, match=r"connects Body004 to the ground.*add its contacts"):
        study.analyze()


def test_jansen_sketch(opened):
    sketch = opened("jansen-sketch/TheoJansen_walker_sketch").Sketch_Leg
    foot = ask(sketch, "Sketch_Leg.Vertex6:x")
    bars = {c.nominal: c.sensitivity for c in foot.contributors if c.name.endswith(".length")}
    start = sketch.Shape.Vertexes[5].Point
    assert foot.nominal == pytest.approx(start.x)
    lengths = {i: c.Value for i, c in enumerate(sketch.Constraints) if c.Type == "Distance"}
    assert len(lengths) == 10
    for index, size in lengths.items():
        places = []
        for step in (STEP, -STEP, 0):
            sketch.setDatum(index, size + step)
            sketch.recompute()
            points = (vertex.Point for vertex in sketch.Shape.Vertexes)
            places.append(min(points, key=start.distanceToPoint).x)
        rate = next((rate for own, rate in bars.items() if math.isclose(own, size)), 0)
        assert rate == pytest.approx((places[0] - places[1]) / (2 * STEP), **AGREEMENT), size


def test_slotted_arm(opened):
    """The pin is at x = 100 cos 40°."""
    document = opened("asm4-slotted-arm/asm_tuto2")
    rates = sensitivities(ask(document.Sketch_master, "Sketch_master.Vertex2:x"))
    angle = math.radians(40)
    assert rates["Sketch_master.Line1.length"] == pytest.approx(math.cos(angle))
    assert rates["Sketch_master.Line1.angle"] == pytest.approx(-math.radians(100) * math.sin(angle))
    with pytest.raises(tw.ModelError, match=r"Nothing is grounded in Model.*or in the study"):
        analyze(document.Model, "arm001.Body002.Face7:x")


def test_tool_post_shaft(opened):
    """The drawing's two toleranced lengths, end to end."""
    span = ask(opened("tool-post-shaft/tool-post-shaft").Body, "Body.Face1,Body.Face5:y")
    assert span.worst_case == pytest.approx((80.01 - 5.08, 80.01 + 5.08))
    assert [c.origin for c in span.contributors if c.percent] == ["drawing"] * 2


def test_general_tolerance_drawing(opened):
    part = opened("general-tolerance-drawing/TechDraw").Link
    (main, *_) = ask(part, "Link.Face14:x").contributors
    assert (main.name, main.tolerance) == ("Link.Dimension040", "±0.1")
    assert "ISO 2768-m, the title block" in main.source
    faces = Part.getShape(part).Faces
    assert main.nominal == pytest.approx(abs(faces[13].CenterOfMass.x - faces[3].CenterOfMass.x))


def test_involute_gears(opened):
    document = opened("involute-gears/involute_gear_test")
    with pytest.raises(tw.ModelError, match=r"InvoluteGear002 has no support\. Joint it"):
        analyze(document, "backlash:InvoluteGear002")
    gears = [row for row in tw.create_study(document).layout() if row["kind"] == "gear"]
    assert sorted(row["teeth"] for row in gears) == [15, 15, 20, 45]
    # The helical gear's module of 1 is the transverse one.
    modules = sorted(row["module"] for row in gears)
    assert modules == pytest.approx([math.cos(math.radians(20)), 1, 1, 1])


def test_praxis_gears(opened):
    """The hub of the brush, which is 5 high, lies on the base plate. No bearing is on that loop."""
    gap = ask(opened("praxis-gears/assembly").Assembly, "baseplate.Face4,brush.Face11")
    assert effective(gap) == [("brush", 5, 1)]
    assert gap.worst_case == pytest.approx((4.9, 5.1))


def test_copy_stand_vee(opened):
    """A roller of 11 floats between cheeks that are 11.5 apart, and each width has ±0.2."""
    assembly = opened("copy-stand-vee/subassemblies/v_assembly").Assembly
    gap = ask(assembly, "v_roller_mount.Face12,Group.v_roller001.Face5")
    assert sorted(row[1:] for row in effective(gap)) == [(11, -0.5), (11.5, 0.5)]
    assert (gap.play, *gap.worst_case) == pytest.approx((0.25, 0, 0.9), abs=1e-6)
