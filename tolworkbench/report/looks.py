"""How objects look in the window. Without one they have no views, and a save writes none."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import FreeCAD
import Part

from ..extract.compat import DocumentObject
from ..extract.paths import is_datum, is_joint
from ..extract.sources import is_sketch, is_solid_part

# The settings that the study's own objects get. 1.0 would draw each view's frame and name.
_SETTINGS: dict[str, dict[str, bool | float]] = {
    "TechDraw::DrawPage": {"ShowFrames": False},
    "TechDraw::DrawViewBalloon": {"Fontsize": 3.5, "LineWidth": 0.25},
}
_NO_VIEWS = """<?xml version='1.0' encoding='utf-8'?>
<Document SchemaVersion="1">
<ViewProviderData Count="0">
</ViewProviderData>
<Camera settings="{}"/>
</Document>
"""


def apply(obj: DocumentObject) -> None:
    for name, value in _SETTINGS.get(obj.TypeId, {}).items():
        if hasattr(obj.ViewObject, name):
            setattr(obj.ViewObject, name, value)


def completed(views: bytes | None, document: Any) -> str:
    """A GuiDocument.xml, if there is one, with an entry added for each object that lacks one."""
    text = views.decode() if views else _NO_VIEWS.format(_camera(document))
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


def _camera(document: Any) -> str:
    """An isometric view of everything."""
    box = FreeCAD.BoundBox()
    for obj in document.Objects:
        if _is_shown(obj) and (is_sketch(obj) or is_solid_part(obj)):
            box.add(Part.getShape(obj).BoundBox)
    if not box.isValid():
        return ""
    size = box.DiagonalLength
    x, y, z = box.Center + FreeCAD.Vector(1, -1, 1).normalize() * size
    return (
        f"OrthographicCamera {{ position {x} {y} {z} orientation 0.742906 0.307722 0.594473 1.21712"
        f" focalDistance {size} nearDistance 0 farDistance {2 * size} height {1.2 * size} }}"
    )
