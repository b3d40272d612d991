"""How objects look in the window. Without one they have no views, and a save writes none."""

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

# The settings that the study's own objects get. 1.0 would draw each view's frame and name.
_SETTINGS: dict[str, dict[str, bool | float]] = {
    "TechDraw::DrawPage": {"ShowFrames": False},
    "TechDraw::DrawViewBalloon": {"Fontsize": 3.5, "LineWidth": 0.25},
}
_ISOMETRIC, _BOUNDLESS = "0.742906 0.307722 0.594473 1.21712", 1e9
_NO_VIEWS = """<?xml version='1.0' encoding='utf-8'?>
<Document SchemaVersion="1">
<ViewProviderData Count="0">
</ViewProviderData>
<Camera settings=""/>
</Document>
"""


def apply(obj: DocumentObject) -> None:
    for name, value in _SETTINGS.get(obj.TypeId, {}).items():
        if hasattr(obj.ViewObject, name):
            setattr(obj.ViewObject, name, value)


def completed(views: bytes | None, document: Any) -> str:
    """A GuiDocument.xml, if there is one, with an entry added for each object that lacks one."""
    text = views.decode() if views else _NO_VIEWS
    text = re.sub(r'(?<=<Camera settings=")[^"]*', lambda old: _camera(document, old[0]), text)
    known = [view.get("name") for view in ElementTree.fromstring(text).iter("ViewProvider")]
    added = [_entry(obj) for obj in document.Objects if obj.Name not in known]
    opening = f'<ViewProviderData Count="{len(known) + len(added)}">\n{"".join(added)}'
    return re.sub(r'<ViewProviderData Count="\d+">', lambda _: opening, text, count=1)


def _entry(obj: DocumentObject) -> str:
    properties = [
        f'<Property name="{name}" type="App::Property{kind}">{value}</Property>'
        for name, kind, value in _properties(obj)
    ]
    return (
        f'<ViewProvider name="{obj.Name}" expanded="0"><Properties Count="{len(properties)}">'
        f"{''.join(properties)}</Properties></ViewProvider>\n"
    )


def _properties(obj: DocumentObject) -> Iterator[tuple[str, str, str]]:
    if is_joint(obj) or hasattr(obj, "ObjectToGround"):
        # FreeCAD 1.1 cannot recompute a joint that lacks its view provider. The state is `null`.
        name = "ViewProviderJoint" if is_joint(obj) else "ViewProviderGroundedJoint"
        proxy = f'<Python value="bnVsbA==" encoded="yes" module="JointObject" class="{name}"/>'
        yield "Proxy", "PythonObject", proxy
    elif obj.TypeId == "App::DocumentObjectGroupPython":
        # With no proxy, such a group shows all its members as it is opened. This one is `1`.
        yield "Proxy", "PythonObject", '<Python value="MQ==" encoded="yes" json="yes"/>'
    for name, value in {**_SETTINGS.get(obj.TypeId, {}), "Visibility": _is_shown(obj)}.items():
        if isinstance(value, bool):
            yield name, "Bool", f'<Bool value="{str(value).lower()}"/>'
        else:
            yield name, "Length", f'<Float value="{value}"/>'


def _is_shown(obj: DocumentObject) -> bool:
    """The window hides what goes to make another shape."""
    is_used = any(
        user.isDerivedFrom("Part::Feature") and not is_sketch(user) for user in obj.InList
    ) and all(getattr(user, "Tip", None) != obj for user in obj.InList)
    is_aside = is_datum(obj) or is_joint(obj)
    return bool(obj.Visibility and not (is_used or is_aside))


def _camera(document: Any, old: str) -> str:
    """It takes in what is studied, with its labels, and looks the same way as the `old` one."""
    box = FreeCAD.BoundBox()
    studies = [obj for obj in document.Objects if hasattr(obj, "IsOfDocument")]
    sources = [study.Source for study in studies]
    own = [member for study in studies for member in study.Group]
    for obj in filter(_is_shown, [*sources, *own] if all(sources) else document.Objects):
        if obj.TypeId == "App::AnnotationLabel":
            box.add(obj.BasePosition + obj.TextPosition)
        elif obj in sources or is_solid_part(obj) or obj.isDerivedFrom("Part::Feature"):
            box.add(Part.getShape(obj).BoundBox)
    if not (box.isValid() and box.DiagonalLength < _BOUNDLESS):
        return old
    found = re.search(r"orientation((?:\s+[-+\d.e]+){4})", old)
    turn, size = found[1] if found else _ISOMETRIC, box.DiagonalLength
    *axis, angle = map(float, turn.split())
    back = FreeCAD.Rotation(FreeCAD.Vector(*axis), math.degrees(angle)) * FreeCAD.Vector(0, 0, size)
    x, y, z = box.Center + back
    kind = "Perspective" if old.startswith("Perspective") else "Orthographic"
    field = "heightAngle 1" if kind == "Perspective" else f"height {1.1 * size}"
    return (
        f"{kind}Camera {{ position {x} {y} {z} orientation {turn} focalDistance {size} "
        f"nearDistance {size / 10} farDistance {2 * size} {field} }}"
    )
