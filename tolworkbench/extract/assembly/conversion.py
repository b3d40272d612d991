"""What becomes of a joint when FreeCAD opens the file of another version.

1.1 turns the negative lengths of an older file into 0, but the file itself still has them.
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

# Text is escaped in the file, so each of these can only be markup.
_NEGATIVE_LENGTH = re.compile(
    rb'<Object name="(?P<object>[^"]+)"'
    rb'|<Property name="(?P<length>Distance2?|LengthM(?:in|ax))" type="App::PropertyFloat"[^>]*>'
    rb'\s*<Float value="(?P<value>-\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)"'
)
_USED_BY = {
    "Distance": ("Distance", "RackPinion", "Screw", "Gears", "Belt"),
    "Distance2": ("Gears", "Belt"),
    "LengthMin": ("Slider", "Cylindrical"),
    "LengthMax": ("Slider", "Cylindrical"),
}


def value(joint: DocumentObject, name: str) -> float:
    """A length or an angle of a joint, as its author set it."""
    return compat.number(getattr(joint, name)) or zeroed(joint).get(name, 0.0)


def zeroed(joint: DocumentObject) -> dict[str, float]:
    """The lengths in use that are negative in the file and 0 since it was opened."""
    return {
        name: saved
        for name, saved in _negative_lengths(joint).items()
        if joint.JointType in _USED_BY.get(name, ())
        and getattr(joint, f"Enable{name}", True)
        and getattr(getattr(joint, name, None), "Value", None) == 0
    }


def loss(joint: DocumentObject) -> str:
    """What became of the joint's lengths, if anything."""
    lost = " and ".join(f"the {name} of {own:g} mm" for name, own in zeroed(joint).items())
    return (
        lost and f"FreeCAD turned {lost} in {title(joint)} into 0 when it opened this older file."
    )


def conversion_notes(joints: Iterable[DocumentObject]) -> Iterator[str]:
    for joint in joints:
        if getattr(joint, "Suppressed", False) and getattr(joint, "Activated", False):
            yield (
                f"{title(joint)} is suppressed in the file, which this FreeCAD does not heed. It "
                "is left out here; set its Activated to false before you recompute or save."
            )
        elif compat.is_active(joint) and (lost := loss(joint)):
            yield f"{lost} The file's value is used; enter it again before you recompute or save."


def _negative_lengths(joint: DocumentObject) -> Mapping[str, float]:
    file = Path(joint.Document.FileName)
    try:
        status = file.stat()
    except OSError:
        return {}
    return _scan(file, status.st_mtime_ns, status.st_size).get(joint.Name, {})


@lru_cache(maxsize=16)
def _scan(file: Path, *_version: int) -> dict[str, dict[str, float]]:
    found: dict[str, dict[str, float]] = {}
    owner = ""
    for match in _NEGATIVE_LENGTH.finditer(saved_objects(file)):
        if match["object"]:
            owner = match["object"].decode(errors="replace")
        else:
            found.setdefault(owner, {})[match["length"].decode()] = float(match["value"])
    return found
