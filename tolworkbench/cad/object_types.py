"""What can be studied: an assembly, parts placed by hand, a single part, or a sketch."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .compat import DocumentObject


@dataclass(frozen=True)
class TopLevel:
    """The parts that lie loose in a document, as A2plus leaves them, passing for a container."""

    Document: Any

    @property
    def Name(self) -> str:
        return f"the document {self.Document.Label}"

    Label = Name

    @property
    def Group(self) -> list[DocumentObject]:
        objects = self.Document.Objects
        lists = (getattr(obj, name, ()) for obj in objects for name in ("Group", "ElementList"))
        inside = {member for members in lists for member in members}
        return [obj for obj in objects if obj not in inside]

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
    """A plain group, or an addon's. The Assembly workbench's own groups hold no parts."""
    kinds = ("App::DocumentObjectGroup", "App::DocumentObjectGroupPython")
    return getattr(obj, "TypeId", "") in kinds and not hasattr(obj, "TolworkbenchType")


def is_sketch(obj: DocumentObject) -> bool:
    return not isinstance(obj, TopLevel) and bool(obj.isDerivedFrom("Sketcher::SketchObject"))


def is_solid_part(obj: DocumentObject) -> bool:
    """A body, a solid, a part container, or a link or an array of links to one of those."""
    definition = (getattr(obj, "ElementList", None) or [obj])[0].getLinkedObject(True)
    is_shape = definition.isDerivedFrom("Part::Feature") and not definition.Shape.isNull()
    is_part = (is_shape and bool(definition.Shape.Faces)) or definition.TypeId == "App::Part"
    return is_part and not any(
        map(definition.isDerivedFrom, ("PartDesign::Feature", "Part::Datum"))
    )


def is_hand_placed(obj: DocumentObject) -> bool:
    """A document, or a part container with several parts in it, such as Assembly4 makes."""
    if isinstance(obj, TopLevel):
        return True
    parts = loose_parts(obj) if obj.TypeId == "App::Part" else []
    return sum(len(getattr(part, "ElementList", ())) or 1 for part in parts) > 1


def loose_parts(container: DocumentObject) -> list[DocumentObject]:
    """Its solid parts, in folders too, less those that only go to make another."""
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
