"""Copies that the command line saved open with their parts, colours, joints and pages."""

import FreeCAD
import FreeCADGui
import user
from printing import check_page

import tolworkbench as tw


def looks(document):
    views = (obj.ViewObject for obj in document.Objects if obj.TypeId == "Part::Feature")
    return {v.Object.Name: (v.Visibility, v.DiffuseColor, v.LineColor) for v in views}


def check(file, parts):
    document = FreeCAD.openDocument(file)
    user.rest()
    user.screenshot(f"{document.Name}-opened")
    assert hasattr(FreeCADGui.ActiveDocument.ActiveView, "getCamera")
    assert all(document.getObject(part).ViewObject.Visibility for part in parts)
    joints = [obj for obj in document.Objects if hasattr(obj, "JointType")]
    assert {type(joint.ViewObject.Proxy).__name__ for joint in joints} == {"ViewProviderJoint"}
    for joint in joints:
        joint.touch()
    document.recompute()
    assert [obj.Name for obj in document.Objects if not obj.isValid()] == []
    assert not tw.studies(document)[0].stale
    check_page(document.StackUpPage, document.Name)
    return document


original = FreeCAD.openDocument("excavator.FCStd")
colours = looks(original)
FreeCAD.closeDocument(original.Name)
assert len({tuple(faces) for _, faces, _ in colours.values()}) > 1
assert looks(check("copy.FCStd", ["Bucket", "Boom"])) == colours
assert not check("stack copy.FCStd", "ABC").Assembly.Origin.ViewObject.Visibility
