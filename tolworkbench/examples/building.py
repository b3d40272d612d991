"""Builds an assembly by script from parts that already stand where they belong."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import FreeCAD
import JointObject
import Part

# An end of a joint is a part, the path of an element in that part, and optionally the path of the
# element that gives the joint's origin.
End = tuple[Any, ...]


class AssemblyBuilder:
    """A builder that adds parts and joints to a new assembly.

    The assembly is not solved, so every part stays where it was put.
    """

    def __init__(self, document: Any, name: str = "Assembly") -> None:
        self.document = document
        self.assembly = document.addObject("Assembly::AssemblyObject", name)
        self.assembly.Type = "Assembly"
        self._joints = self.assembly.newObject("Assembly::JointGroup", "Joints")

    def part(self, name: str, shape: Any) -> Any:
        part = self.assembly.newObject("Part::Feature", name)
        part.Shape = shape
        return part

    def link(self, name: str, source: Any, placement: Any = None) -> Any:
        link = self.assembly.newObject("App::Link", name)
        link.LinkedObject = source
        link.Placement = placement or source.Placement
        return link

    def ground(self, part: Any) -> Any:
        joint = self._joints.newObject("App::FeaturePython", "GroundedJoint")
        JointObject.GroundedJoint(joint, part)
        if FreeCAD.GuiUp:
            JointObject.ViewProviderGroundedJoint(joint.ViewObject)
        return joint

    def joint(self, kind: str, name: str, first: End, second: End, **values: Any) -> Any:
        """Add a joint of this kind between two ends, and return it.

        `values` sets the joint's properties, such as `Distance` or `Offset1`.
        """
        joint = self._joints.newObject("App::FeaturePython", name)
        with not_solving():
            JointObject.Joint(joint, JointObject.JointTypes.index(kind))
            if FreeCAD.GuiUp:
                JointObject.ViewProviderJoint(joint.ViewObject)
            for key, value in values.items():
                # FreeCAD 1.0 keeps an Angle joint's value in Distance.
                setattr(joint, key if hasattr(joint, key) else "Distance", value)
            joint.Reference1, joint.Reference2 = (
                self._reference(joint, e) for e in (first, second)
            )
            joint.Proxy.updateJCSPlacements(joint)
        return joint

    def _reference(self, joint: Any, end: End) -> tuple[Any, list[str]]:
        """Return an end in the form that this version of FreeCAD stores in a joint."""
        part, element, *origin = end
        paths = [element, *(origin or [element])]
        # FreeCAD 1.1 starts a reference at the part, and 1.0 starts it at the assembly. Only 1.1
        # has the property Suppressed.
        if hasattr(joint, "Suppressed"):
            return part, paths
        return self.assembly, [f"{part.Name}.{path}" for path in paths]


def detach(joint: Any, first: Any, second: Any) -> None:
    """Put a joint's frames at these placements in their parts."""
    with not_solving():
        joint.Detach1 = joint.Detach2 = True
        joint.Placement1, joint.Placement2 = first, second


def face_at(part: Any, point: tuple[float, float, float]) -> str:
    """Return the name of the part's face that is nearest to a point.

    A script cannot rely on face numbers, because the CAD kernel chooses them.
    """
    return _nearest(part.Shape.Faces, "Face", point)


def edge_at(part: Any, point: tuple[float, float, float]) -> str:
    """Return the name of the part's edge that is nearest to a point."""
    return _nearest(part.Shape.Edges, "Edge", point)


def _nearest(elements: list[Any], kind: str, point: tuple[float, float, float]) -> str:
    probe = Part.Vertex(FreeCAD.Vector(point))
    distances = [element.distToShape(probe)[0] for element in elements]
    return f"{kind}{distances.index(min(distances)) + 1}"


@contextmanager
def not_solving() -> Iterator[None]:
    """Stop FreeCAD from solving the assembly while joints are created within this context."""
    preferences = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Assembly")
    was_solving = preferences.GetBool("SolveInJointCreation", True)
    preferences.SetBool("SolveInJointCreation", False)
    try:
        yield
    finally:
        preferences.SetBool("SolveInJointCreation", was_solving)
