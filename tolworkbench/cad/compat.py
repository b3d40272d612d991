"""Handles the differences between FreeCAD versions and between the files that they write.

Each difference is detected from the data, because either version may open the files of the other.
"""

from __future__ import annotations

from typing import Any

import FreeCAD

# FreeCAD's objects are built in C++ and have no type stubs.
DocumentObject = Any
# A reference is an object and a path that starts from it.
Reference = tuple[DocumentObject | None, str]


def number(value: Any) -> float:
    """Return a joint's length or angle as a float.

    FreeCAD 1.0 stores these as floats, and 1.1 stores them as quantities.
    """
    return float(getattr(value, "Value", value))


def is_active(joint: DocumentObject) -> bool:
    return not getattr(joint, "Suppressed", False) and getattr(joint, "Activated", True)


def offset(joint: DocumentObject, end: int) -> Any:
    """Return the offset of end 1 or 2 of a joint, as a placement.

    Before FreeCAD 1.0, only the second end had an offset. FreeCAD converts that old form, unless
    the joint's proxy is lost.
    """
    if hasattr(joint, f"Offset{end}"):
        return getattr(joint, f"Offset{end}")
    if end == 1 or not hasattr(joint, "Offset"):
        return FreeCAD.Placement()
    return FreeCAD.Placement(joint.Offset, FreeCAD.Rotation(joint.Rotation, 0, 0))


def is_too_new(joint: DocumentObject) -> bool:
    """Return whether FreeCAD 1.0 has opened a joint of 1.1, which it can neither solve nor edit."""
    is_new = joint.getTypeIdOfProperty("Reference1") == "App::PropertyXLinkSub"
    return is_new and hasattr(joint, "Activated")


def angle_in_degrees(joint: DocumentObject) -> float:
    return number(joint.Angle if hasattr(joint, "Angle") else joint.Distance)
