"""What differs between FreeCAD versions and between the files they write.

Each difference is told by the data, because either version may open either's files.
"""

from __future__ import annotations

from typing import Any

# FreeCAD's objects are built in C++ and have no type stubs.
DocumentObject = Any
# An object, and a path from it.
Reference = tuple[DocumentObject | None, str]


def number(value: Any) -> float:
    """1.0 stores a joint's lengths and angles as floats, 1.1 as quantities."""
    return float(getattr(value, "Value", value))


def is_active(joint: DocumentObject) -> bool:
    return not getattr(joint, "Suppressed", False) and getattr(joint, "Activated", True)


def angle_in_degrees(joint: DocumentObject) -> float:
    return number(joint.Angle if hasattr(joint, "Angle") else joint.Distance)
