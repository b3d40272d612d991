"""Recognises what can be studied: an assembly, parts placed by hand, a single part or a sketch."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .compat import DocumentObject


@dataclass(frozen=True)
class TopLevel:
    """A stand-in container for the parts at the top level of a document, as A2plus leaves them.

    It has the attributes and methods of a FreeCAD container that this package uses.
    """

    Document: Any

    @property
    def Name(self) -> str:
        return f"the document {self.Document.Label}"

    Label = Name

    @property
    def Group(self) -> list[DocumentObject]:
        objects = self.Document.Objects
        lists = (getattr(obj, name, ()) for obj in objects for name in ("Group", "ElementList"))
        contained = {member for members in lists for member in members}
        return [obj for obj in objects if obj not in contained]

    OutList = Group

    def getSubObject(self, subname: str, **options: Any) -> Any:
        name, _, rest = subname.partition(".")
        obj = self.Document.getObject(name)
        return obj.getSubObject(rest, **options) if obj else None

    def getParentGeoFeatureGroup(self) -> None:
        return None


def is_assembly(obj: DocumentObject) -> bool:
    return not isinstance(obj, TopLevel) and bool(obj.isDerivedFrom("Assembly::AssemblyObject"))


def is_folder(obj: DocumentObject | None) -> bool:
    """Return whether the object is a plain group or an addon's group, other than one of ours.

    The groups of the Assembly workbench do not count, because they hold no parts.
    """
    kinds = ("App::DocumentObjectGroup", "App::DocumentObjectGroupPython")
    return getattr(obj, "TypeId", "") in kinds and not hasattr(obj, "TolworkbenchType")


def is_sketch(obj: DocumentObject) -> bool:
    return not isinstance(obj, TopLevel) and bool(obj.isDerivedFrom("Sketcher::SketchObject"))


def is_solid_part(obj: DocumentObject) -> bool:
    """Return whether the object is a body, a solid or a part container.

    A link to one of those, or an array of such links, counts too.
    """
    definition = (getattr(obj, "ElementList", None) or [obj])[0].getLinkedObject(True)
    is_shape = definition.isDerivedFrom("Part::Feature") and not definition.Shape.isNull()
    is_part = (is_shape and bool(definition.Shape.Faces)) or definition.TypeId == "App::Part"
    return is_part and not any(
        map(definition.isDerivedFrom, ("PartDesign::Feature", "Part::Datum"))
    )


def is_hand_placed(obj: DocumentObject) -> bool:
    """Return whether the object holds parts that are placed without an Assembly object.

    This is the top level of a document, or a part container with several parts, such as Assembly4
    makes.
    """
    if isinstance(obj, TopLevel):
        return True
    parts = loose_parts(obj) if obj.TypeId == "App::Part" else []
    return sum(len(getattr(part, "ElementList", ())) or 1 for part in parts) > 1


def loose_parts(container: DocumentObject) -> list[DocumentObject]:
    """Return the solid parts in a container and in its folders.

    A solid that is only an input to another solid is left out.
    """
    members = list(container.Group)
    for member in members:
        if is_folder(member):
            members += [inner for inner in member.Group if inner not in members]
    solids = list(filter(is_solid_part, members))
    used = {o for solid in solids if solid.isDerivedFrom("Part::Feature") for o in solid.OutList}
    return [solid for solid in solids if solid not in used]


def can_be_studied(source: Any) -> bool:
    if isinstance(source, TopLevel):
        return True
    return hasattr(source, "InList") and any(
        test(source) for test in (is_assembly, is_solid_part, is_sketch)
    )
