"""What differs between FreeCAD versions and between the files they write.

Each difference is told by the data, because either version may open either's files.
"""

from __future__ import annotations

from typing import Any

import FreeCAD

# FreeCAD's objects are built in C++ and have no type stubs.
DocumentObject = Any
# An object, and a path from it.
Reference = tuple[DocumentObject | None, str]


def number(value: Any) -> float:
    """1.0 stores a joint's lengths and angles as floats, 1.1 as quantities."""
    return float(getattr(value, "Value", value))


def is_active(joint: DocumentObject) -> bool:
    return not getattr(joint, "Suppressed", False) and getattr(joint, "Activated", True)


def offset(joint: DocumentObject, end: int) -> Any:
    """Before 1.0 only the second end had one. FreeCAD converts that unless the proxy is lost."""
    if hasattr(joint, f"Offset{end}"):
        return getattr(joint, f"Offset{end}")
    if end == 1 or not hasattr(joint, "Offset"):
        return FreeCAD.Placement()
    return FreeCAD.Placement(joint.Offset, FreeCAD.Rotation(joint.Rotation, 0, 0))


def is_too_new(joint: DocumentObject) -> bool:
    """Whether 1.0 has opened a joint in the layout of 1.1, which it can neither solve nor edit."""
    is_new = joint.getTypeIdOfProperty("Reference1") == "App::PropertyXLinkSub"
    return is_new and hasattr(joint, "Activated")


def angle_in_degrees(joint: DocumentObject) -> float:
    return number(joint.Angle if hasattr(joint, "Angle") else joint.Distance)
