"""Detects how a joint changes when FreeCAD opens a file from another version.

FreeCAD 1.1 turns the negative lengths of an older file into 0, but the file itself still has them.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path

from ...cad import compat
from ...cad.compat import DocumentObject
from ...cad.paths import title
from ...files.fcstd import saved_objects

# Text is escaped in the file, so these patterns can only match markup.
_NEGATIVE_LENGTH = re.compile(
    rb'<Object name="(?P<object>[^"]+)"'
    rb'|<Property name="(?P<length>Distance2?|LengthM(?:in|ax))" type="App::PropertyFloat"[^>]*>'
    rb'\s*<Float value="(?P<value>-\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)"'
)
_JOINT_TYPES_BY_LENGTH = {
    "Distance": ("Distance", "RackPinion", "Screw", "Gears", "Belt"),
    "Distance2": ("Gears", "Belt"),
    "LengthMin": ("Slider", "Cylindrical"),
    "LengthMax": ("Slider", "Cylindrical"),
}


def value(joint: DocumentObject, name: str) -> float:
    """Return a length or an angle of a joint as its author set it, even if FreeCAD zeroed it."""
    return compat.number(getattr(joint, name)) or zeroed(joint).get(name, 0.0)


def zeroed(joint: DocumentObject) -> dict[str, float]:
    """Return the joint's lengths that are negative in the file but became 0 on opening.

    The result has the saved value by property name. Only lengths that the joint uses are included.
    """
    return {
        name: saved
        for name, saved in _negative_lengths(joint).items()
        if joint.JointType in _JOINT_TYPES_BY_LENGTH.get(name, ())
        and getattr(joint, f"Enable{name}", True)
        and getattr(getattr(joint, name, None), "Value", None) == 0
    }


def loss(joint: DocumentObject) -> str:
    """Return a sentence on the joint's lengths that became 0, or an empty text if none did."""
    lost = " and ".join(f"the {name} of {saved:g} mm" for name, saved in zeroed(joint).items())
    return (
        lost and f"FreeCAD turned {lost} in {title(joint)} into 0 when it opened this older file."
    )


def conversion_notes(joints: Iterable[DocumentObject]) -> Iterator[str]:
    """Yield a note for each joint that this FreeCAD treats differently from its saved file."""
    for joint in joints:
        if getattr(joint, "Suppressed", False) and getattr(joint, "Activated", False):
            yield (
                f"{title(joint)} is suppressed in the file, which this FreeCAD does not heed. It "
                "is left out here; set its Activated to false before you recompute or save."
            )
        elif compat.is_active(joint) and (lost := loss(joint)):
            yield f"{lost} The file's value is used; enter it again before you recompute or save."


def _negative_lengths(joint: DocumentObject) -> Mapping[str, float]:
    """Return the joint's negative lengths in its saved file, by property name."""
    file = Path(joint.Document.FileName)
    try:
        status = file.stat()
    except OSError:
        return {}
    return _scan_file(file, status.st_mtime_ns, status.st_size).get(joint.Name, {})


@lru_cache(maxsize=16)
def _scan_file(file: Path, *_version: int) -> dict[str, dict[str, float]]:
    """Return the negative lengths in a file, by object name and then by property name.

    `_version` is only part of the cache key, so that a file is read again after it changes.
    """
    lengths: dict[str, dict[str, float]] = {}
    owner = ""
    for match in _NEGATIVE_LENGTH.finditer(saved_objects(file)):
        if match["object"]:
            owner = match["object"].decode(errors="replace")
        else:
            lengths.setdefault(owner, {})[match["length"].decode()] = float(match["value"])
    return lengths
