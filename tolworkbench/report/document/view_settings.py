"""Sets how objects look in FreeCAD's window.

Without a window, objects have no view providers and a save writes no view data. This module then
writes that data itself.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import FreeCAD
import Part

from ...cad.compat import DocumentObject
from ...cad.object_types import is_sketch, is_solid_part
from ...cad.paths import is_datum, is_joint

# A study's objects get these settings. FreeCAD 1.0 would otherwise draw each view's frame and name.
_SETTINGS: dict[str, dict[str, bool | float]] = {
    "TechDraw::DrawPage": {"ShowFrames": False},
    "TechDraw::DrawViewBalloon": {"Fontsize": 3.5, "LineWidth": 0.25},
}
_ISOMETRIC, _UNBOUNDED_SIZE = "0.742906 0.307722 0.594473 1.21712", 1e9
_NO_VIEWS = """<?xml version='1.0' encoding='utf-8'?>
<Document SchemaVersion="1">
<ViewProviderData Count="0">
</ViewProviderData>
<Camera settings=""/>
</Document>
"""


def apply(obj: DocumentObject) -> None:
    """Apply the view settings for the object's type, if the object has a view provider."""
    for name, value in _SETTINGS.get(obj.TypeId, {}).items():
        if hasattr(obj.ViewObject, name):
            setattr(obj.ViewObject, name, value)


def completed(views: bytes | None, document: Any) -> str:
    """Return a GuiDocument.xml that has an entry for every object of the document.

    `views` is the existing GuiDocument.xml, or None if there is none. Its entries are kept, and its
    camera is moved to show what is studied.
    """
    text = views.decode() if views else _NO_VIEWS
    text = re.sub(r'(?<=<Camera settings=")[^"]*', lambda old: _camera(document, old[0]), text)
    known_names = [view.get("name") for view in ElementTree.fromstring(text).iter("ViewProvider")]
    new_entries = [_entry(obj) for obj in document.Objects if obj.Name not in known_names]
    opening = (
        f'<ViewProviderData Count="{len(known_names) + len(new_entries)}">\n{"".join(new_entries)}'
    )
    return re.sub(r'<ViewProviderData Count="\d+">', lambda _: opening, text, count=1)


def _entry(obj: DocumentObject) -> str:
    """Return the XML of an object's view provider."""
    properties = [
        f'<Property name="{name}" type="App::Property{kind}">{value}</Property>'
        for name, kind, value in _properties(obj)
    ]
    return (
        f'<ViewProvider name="{obj.Name}" expanded="0"><Properties Count="{len(properties)}">'
        f"{''.join(properties)}</Properties></ViewProvider>\n"
    )


def _properties(obj: DocumentObject) -> Iterator[tuple[str, str, str]]:
    """Yield the name, the type and the XML value of each view property to store for an object."""
    if is_joint(obj) or hasattr(obj, "ObjectToGround"):
        # FreeCAD 1.1 cannot recompute a joint that lacks its view provider. The state is `null`.
        name = "ViewProviderJoint" if is_joint(obj) else "ViewProviderGroundedJoint"
        proxy = f'<Python value="bnVsbA==" encoded="yes" module="JointObject" class="{name}"/>'
        yield "Proxy", "PythonObject", proxy
    elif obj.TypeId == "App::DocumentObjectGroupPython":
        # With no proxy, such a group shows all its members when it is opened. The proxy is `1`.
        yield "Proxy", "PythonObject", '<Python value="MQ==" encoded="yes" json="yes"/>'
    for name, value in {**_SETTINGS.get(obj.TypeId, {}), "Visibility": _is_shown(obj)}.items():
        if isinstance(value, bool):
            yield name, "Bool", f'<Bool value="{str(value).lower()}"/>'
        else:
            yield name, "Length", f'<Float value="{value}"/>'


def _is_shown(obj: DocumentObject) -> bool:
    """Return whether the window would show the object.

    The window hides datums, joints, and objects that are used to build another shape.
    """
    is_consumed = any(
        user.isDerivedFrom("Part::Feature") and not is_sketch(user) for user in obj.InList
    ) and all(getattr(user, "Tip", None) != obj for user in obj.InList)
    is_auxiliary = is_datum(obj) or is_joint(obj)
    return bool(obj.Visibility and not (is_consumed or is_auxiliary))


def _camera(document: Any, old_camera: str) -> str:
    """Return camera settings that show the studied models and their labels.

    The camera looks in the same direction as `old_camera`.
    """
    box = FreeCAD.BoundBox()
    studies = [obj for obj in document.Objects if hasattr(obj, "IsOfDocument")]
    sources = [study.Source for study in studies]
    members = [member for study in studies for member in study.Group]
    for obj in filter(_is_shown, [*sources, *members] if all(sources) else document.Objects):
        if obj.TypeId == "App::AnnotationLabel":
            box.add(obj.BasePosition + obj.TextPosition)
        elif obj in sources or is_solid_part(obj) or obj.isDerivedFrom("Part::Feature"):
            box.add(Part.getShape(obj).BoundBox)
    if not (box.isValid() and box.DiagonalLength < _UNBOUNDED_SIZE):
        return old_camera
    match = re.search(r"orientation((?:\s+[-+\d.e]+){4})", old_camera)
    orientation, size = match[1] if match else _ISOMETRIC, box.DiagonalLength
    *axis, angle = map(float, orientation.split())
    rotation = FreeCAD.Rotation(FreeCAD.Vector(*axis), math.degrees(angle))
    to_camera = rotation * FreeCAD.Vector(0, 0, size)
    x, y, z = box.Center + to_camera
    kind = "Perspective" if old_camera.startswith("Perspective") else "Orthographic"
    field = "heightAngle 1" if kind == "Perspective" else f"height {1.1 * size}"
    return (
        f"{kind}Camera {{ position {x} {y} {z} orientation {orientation} focalDistance {size} "
        f"nearDistance {size / 10} farDistance {2 * size} {field} }}"
    )
