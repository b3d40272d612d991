"""What to measure, fuzzed. Expected values are the coordinates that FreeCAD gives its vertices."""

import json
import random
import re

import blocks
import pytest
from fuzzing import LENGTH, long_texts, mangled
from triangles import triangle

import tolworkbench as tw
from tolworkbench.examples import gear_train

WORDS = (
    *("Vertex", "Face", "Edge", "Solid1", "Origin", "RootPoint", "Constraint", "A.", "Sketch."),
    *("speed:", "ratio:", "backlash:", ":x", ":rz", ":angle", ":travel", ":mm", "1", "7", "?"),
)
LABELS = "Lid, top", "M2.5: long", "軸 🔩 "


def of_parts(builder):
    blocks.stack(builder)
    specs = "C.Vertex1:z", "A.Face5,C.Face6", "Assembly.B.Edge2:ry", "A.Face1,B.Face6:angle"
    return tw.create_study(builder.assembly), specs


def of_joints(builder):
    blocks.four_bar(builder)
    return tw.create_study(builder.assembly), ("JB", "JD:angle", "ratio:Rocker.Edge1:x")


def of_a_sketch(builder):
    specs = "Sketch.Slope", "Sketch.Vertex3:y", "Constraint9", "Sketch.Edge1,Sketch.Vertex3"
    return tw.create_study(triangle(builder.document).object.Source), specs


def of_gears(builder):
    study = gear_train.reverted_train_table(builder.document)
    for obj in study.object.Group:
        if obj.Name.startswith("Requirement"):
            builder.document.removeObject(obj.Name)
    return study, ("backlash:Gear4", "flank:Gear4:mrad:reverse", "centre:Input,Gear2")


def answer(study, spec):
    """None if it is refused, which must leave nothing behind."""
    document = study.object.Document
    before = set(document.Objects)
    try:
        study.add_requirement(spec)
    except tw.ToleranceError:
        assert set(document.Objects) == before, spec
        return None
    try:
        (found,) = study.analyze().requirements
    except tw.ToleranceError:
        found = None
    for obj in set(document.Objects) - before:
        document.removeObject(obj.Name)
    return found


def test_a_spec_means_what_it_was_written_for(builder):
    rng, parts = random.Random(1), blocks.stack(builder)
    for part, label in zip(parts, LABELS, strict=True):
        part.Label = label
    study = tw.create_study(builder.assembly)

    def vertex(part):
        number, case = rng.randint(1, 8), rng.choice([str, str.lower, str.upper])
        path = f"{rng.choice(['', 'Assembly.'])}{rng.choice([part.Name, part.Label])}"
        text = case(f"{rng.choice(['', ' '])}{path}.Vertex{number}{rng.choice(['', ' '])}")
        return text, builder.assembly.getSubObject(f"{part.Name}.Vertex{number}").Point

    for _ in range(15 * LENGTH):
        (first, a), (second, b), axis = vertex(parts[0]), vertex(parts[2]), rng.choice("xyz")
        middle, c = vertex(parts[1])
        spec, expected = rng.choice(
            [
                (f"{middle}:{axis}", getattr(c, axis)),
                (f"{first},{second}: {axis.upper()}", getattr(b - a, axis)),
                (f"{second},{first}", (b - a).Length),
            ]
        )
        assert answer(study, spec).nominal == pytest.approx(expected, abs=1e-9), spec


@pytest.mark.parametrize("build", [of_parts, of_joints, of_a_sketch, of_gears])
def test_a_mangled_spec_is_refused_or_answered(builder, build):
    rng, (study, specs) = random.Random(2), build(builder)
    assert all(answer(study, spec) for spec in specs)
    for _ in range(60 * LENGTH):
        spec = mangled(rng, rng.choice(specs), WORDS)
        if found := answer(study, spec):
            json.dumps(found.to_dict(), allow_nan=False)
            # No number is passed over: one that nothing has makes any of them wrong.
            for match in re.finditer(r"(?<![0-9])[0-9]", spec):
                assert not answer(study, f"{spec[: match.start()]}77{spec[match.start() :]}"), spec
    for spec in long_texts(specs[:1], (",", ".", "Sketch.", "9")):
        assert not answer(study, spec)


@pytest.mark.parametrize(
    "element", ["Vert1", "Vertexx1", "1", "Solid1", "Vertex01", "Vertex" + "9" * 40]
)
@pytest.mark.parametrize(("build", "owner"), [(of_parts, "C."), (of_a_sketch, "Sketch.")])
def test_an_element_that_freecad_would_guess_at_or_crash_on(builder, build, owner, element):
    with pytest.raises(tw.InputError, match=f"{element}:x' cannot be measured"):
        build(builder)[0].add_requirement(f"{owner}{element}:x")


def test_an_element_of_a_link_array_by_its_number(builder, document):
    row = builder.assembly.newObject("App::Link", "Row")
    row.LinkedObject, row.ElementCount = document.addObject("Part::Box", "Box"), 2
    row.ElementList[1].Placement.Base.z = 25
    document.recompute()
    builder.ground(row.ElementList[1])
    assert answer(tw.create_study(builder.assembly), "Row.1.Face6:z").nominal == pytest.approx(35)
