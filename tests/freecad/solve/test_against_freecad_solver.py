"""Sensitivities, and exact samples, against FreeCAD's own assembly solver."""

import numpy as np
import pytest
import rigs
from asking import analyze, drawn, sensitivities
from FreeCAD import Placement, Rotation, Vector
from rigs import ACROSS, JOINTS, Rig, at, joint_rig, random_vector, small_motion

import tolworkbench as tw
from tolworkbench.examples import excavator as excavator_example
from tolworkbench.examples.building import detach, not_solving
from tolworkbench.extract.assembly.reader import read_assembly
from tolworkbench.study.store import StudyStore

# The solver leaves about 1e-8 mm, which a much smaller step would magnify.
STEP = 4e-3
AGREEMENT = {"rel": 1e-5, "abs": 1e-5}


def difference(rig, observe, change):
    """The derivative of `observe()` as `change(step)` alters the model and FreeCAD closes it."""
    poses = [piece.part.Placement for piece in rig.pieces]
    values = []
    for step in (STEP, -STEP, 2 * STEP, -2 * STEP):
        change(step)
        rig.solve()
        values.append(observe())
        change(0.0)
        for piece, pose in zip(rig.pieces, poses, strict=True):
            piece.part.Placement = pose
    return (8 * (values[0] - values[1]) - (values[2] - values[3])) / (12 * STEP)


def value_of(joint):
    name = "Angle" if joint.JointType == "Angle" and hasattr(joint, "Angle") else "Distance"
    start = float(getattr(joint, name))
    return lambda step: setattr(joint, name, start + step)


def study_of(rig, spec):
    study = tw.create_study(rig.assembly)
    study.add_requirement(spec)
    return study


@pytest.mark.parametrize("case", JOINTS)
def test_joint_values(case):
    rig, spec = joint_rig(case)
    result = analyze(rig.assembly, spec)
    assert (result.mobility, result.redundancy) == (0, 0)
    (span,) = result.requirements
    assert span.nominal == pytest.approx(rig.measure(spec), abs=1e-9)
    for joint in rig.joints:
        if joint.JointType in ("Distance", "Angle") and JOINTS[case][-1] != {"Distance": 0}:
            expected = difference(rig, lambda: rig.measure(spec), value_of(joint))
            assert sensitivities(span)[joint.Name] == pytest.approx(expected, **AGREEMENT)


@pytest.mark.parametrize("case", JOINTS)
def test_part_dimensions_explain_any_error_of_the_features(case):
    """Every feature is moved and resized at random. Whatever that does to the distance, the listed
    dimensions must account for, by their sensitivities and the change of their nominal values."""
    rig, spec = joint_rig(case)
    study = study_of(rig, spec)
    rates = sensitivities(study.analyze().requirements[0])
    # A keyed datum has no nominal turn that could change; the next test covers its orientation.
    tilt = 0 if JOINTS[case][0] in ("Fixed", "Slider") else 0.05
    errors = [
        (feature, feature[1], feature[2], random_vector(rig.rng, 1), random_vector(rig.rng, tilt))
        for piece in rig.pieces
        for feature in piece.features
    ]

    def distort(step):
        for feature, place, radius, shift, turn in errors:
            feature[1:] = place * small_motion(shift * step, turn * step), radius + step * shift.x
        for piece in rig.pieces:
            piece.rebuild()

    def observe():
        nominals = {c.name: c.nominal for c in study.analyze().requirements[0].contributors}
        return np.array([rig.measure(spec), sum(rate * nominals[n] for n, rate in rates.items())])

    found, explained = difference(rig, observe, distort)
    assert abs(found) > 1e-3
    assert explained == pytest.approx(found, **AGREEMENT)


@pytest.mark.parametrize("case", JOINTS)
def test_each_dimension_of_a_joints_feature(case):
    """The joint is named last, so that its features are no datums, and have every kind of error."""
    rig, spec = joint_rig(case, name="Tested")
    study = study_of(rig, spec)
    # FreeCAD's joints have no play, through which alone holes and pins act.
    study.centred = True
    rates = sensitivities(study.analyze().requirements[0])
    model = read_assembly(StudyStore(study.object).setup())
    pieces = {piece.part.Name: piece for piece in rig.pieces}
    # Features were added in the order of the joints, and the measured points last.
    order = [joint.Name for joint in rig.joints]
    tested = [d for d in model.dimensions if not d.name.split("-")[-1].startswith("Strut")]
    assert tested
    for dimension in tested:
        moves = []
        for feature in {**dimension.motions, **dimension.growth}:
            piece = pieces[feature.body.name]
            own = piece.features[order.index(feature.name) if feature.name in order else -1]
            twist = dimension.motions.get(feature, [0.0] * 6)
            moves.append((piece, own, own[1], own[2], twist, dimension.growth.get(feature, 0)))

        def move(step, moves=moves):
            for piece, own, place, radius, twist, growth in moves:
                centre = (piece.part.Placement * place).Base
                turn = Vector(*twist[3:]) * step
                shift = Vector(*twist[:3]) * step + turn.cross(centre)
                back = (piece.part.Placement * place).Rotation.inverted()
                own[1] = place * small_motion(back.multVec(shift), back.multVec(turn))
                own[2] = radius + growth * step
                piece.rebuild()

        expected = difference(rig, lambda: rig.measure(spec), move)
        assert rates.get(dimension.name, 0) == pytest.approx(expected, **AGREEMENT), dimension.name


def wheels(kind):
    rig = Rig(3)
    driver, driven = rig.piece("Driver"), rig.piece("Driven")
    rims = []
    for name, wheel, place in (("AxleA", driver, at()), ("AxleB", driven, at(40, 9))):
        ends = [piece.add("circle", rig.world * place, 4) for piece in (rig.base, wheel)]
        rig.joint("Revolute", name, *ends)
        rims.append(ends[1])
    rig.joint(kind, "Mesh", *rims, Distance=13, Distance2=28)
    return rig, driver, driven


def slide_and_turn(kind, axle, swapped):
    rig = Rig(4)
    # FreeCAD gives a rack a wrong ratio unless the Z of its part is that of the pinion.
    slide, wheel = rig.piece("Slide", rig.world * axle), rig.piece("Wheel")
    ways = [piece.add("plane", rig.world) for piece in (rig.base, slide)]
    bearing = [piece.add("circle", rig.world * axle, 4) for piece in (rig.base, wheel)]
    rig.joint("Slider", "Guide", *ways)
    rig.joint("Revolute", "Axle", *bearing)
    ends = [ways[1], bearing[1]]
    rig.joint(kind, "Mesh", *(ends[::-1] if swapped else ends), Distance=12)
    return rig, wheel, slide


COUPLINGS = {
    "Gears": lambda _: wheels("Gears"),
    "Belt": lambda _: wheels("Belt"),
    "RackPinion": lambda swap: slide_and_turn("RackPinion", at(12, 0, 5, ACROSS), swap),
    "RackPinion, far side": lambda swap: slide_and_turn("RackPinion", at(-12, 0, 5, ACROSS), swap),
    "Screw": lambda swap: slide_and_turn("Screw", at(z=30), swap),
    "Screw, flipped": lambda swap: slide_and_turn("Screw", at(z=30, turn=rigs.HALF_TURN), swap),
}


@pytest.mark.parametrize("case", COUPLINGS)
def test_couplings(case):
    rates = []
    for swapped in (True, False):
        rig, driver, driven = COUPLINGS[case](swapped)
        strut, spec = rig.strut("Strut", driver), rig.span(driven)
        result = analyze(rig.assembly, spec)
        assert (result.mobility, result.redundancy) == (0, 0)
        rates.append(sensitivities(result.requirements[0])["Strut"])
    # Only with the sliding part first: FreeCAD 1.1 loses a frame when it swaps the ends itself.
    expected = difference(rig, lambda: rig.measure(spec), value_of(strut))
    assert abs(expected) > 1e-3
    assert rates == pytest.approx([expected, expected], **AGREEMENT)


def test_a_rack_that_moves_against_its_teeth_is_pointed_out():
    """The pinion's axis is -Y, so on the side of +X its teeth move along +Z as it turns forward."""
    for pinion_x, is_backwards in ((-12, False), (12, True)):
        rig, _, slide = slide_and_turn("RackPinion", at(pinion_x, 0, 5, ACROSS), False)
        notes = analyze(rig.assembly, rig.span(slide)).notes
        assert any("against the teeth" in note for note in notes) == is_backwards


@pytest.mark.parametrize("case", [c for c in (*JOINTS, *COUPLINGS) if "Fixed" not in c])
def test_a_large_error_is_solved_exactly(case, jobs):
    if case in JOINTS:
        rig, spec = joint_rig(case)
    else:
        rig, driver, driven = COUPLINGS[case](False)
        spec = rig.strut("Strut", driver) and rig.span(driven)
    study = study_of(rig, spec)
    study.centred, study.samples = True, 1
    valued = [
        joint
        for joint in rig.joints
        if joint.JointType == "Angle" or (joint.JointType == "Distance" and joint.Distance)
    ]
    for joint in valued:
        study.set_tolerance(joint.Name, "±0.1")
    (span,) = study.analyze().requirements
    rates, names = sensitivities(span), jobs[0].sampler.names
    errors = np.zeros((len(names), 1))
    for joint in valued:
        step = errors[names.index(joint.Name)] = 0.1 / max(abs(rates[joint.Name]), 1)
        value_of(joint)(step)
    rig.solve()
    _, found = next(jobs[0].outputs(errors, None))
    assert found.item() == pytest.approx(rig.measure(spec), abs=1e-6)


def test_samples_of_the_excavator(excavator, jobs):
    """Each sample's joints are put where it has them, and its cylinders fixed at their length."""
    study = excavator_example.add_study(excavator)
    study.centred, study.inflation, study.samples = True, 10, 3
    (tip,) = study.analyze().requirements
    errors, (values,) = drawn(jobs[0], 3)
    model = read_assembly(StudyStore(study.object).setup())
    joints = {pair: excavator.getObject(pair.name) for pair in model.pairs}
    saved = {pair: [joint.Placement1, joint.Placement2] for pair, joint in joints.items()}
    start, cylinders = excavator.Bucket.Placement, ("Slider", "Slider001", "Slider002")
    for sample, value in enumerate(values):

        def shift(feature, sample=sample):
            own = (d for d in model.dimensions if d.name in errors and feature in d.motions)
            return sum((errors[d.name][sample] * d.motions[feature][:3] for d in own), np.zeros(3))

        for pair, joint in joints.items():
            first, second = (
                place * Placement(Vector(*np.array([f.x, f.y, f.z]) @ shift(feature)), Rotation())
                for place, f, feature in zip(saved[pair], pair.frames, pair.features, strict=True)
            )
            if pair.name in cylinders:
                near, far = pair.frames
                travel = (far.origin - near.origin) @ near.z + errors[pair.name][sample]
                first = first * at(z=travel)
                with not_solving():
                    joint.JointType = "Fixed"
            detach(joint, first, second)
        for _ in range(3):
            assert excavator.Assembly.solve() == 0
        turn = (excavator.Bucket.Placement * start.inverse()).Rotation
        moved = turn.multVec(Vector(*shift(model.requirements[0].features[0])))
        expected = (excavator.Assembly.getSubObject("Bucket.Vertex41").Point + moved).z
        linear = sum(c.sensitivity * errors[c.name][sample] for c in tip.contributors if c.percent)
        assert abs(expected - tip.nominal - linear) > 1e-3
        assert value == pytest.approx(expected, abs=1e-5)
