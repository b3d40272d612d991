"""Finds things inside an assembly. A path is the names from the assembly down, then an element."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import FreeCAD

from ..model.mechanism import titled
from .compat import DocumentObject, Reference
from .sources import TopLevel, is_assembly, is_hand_placed, loose_parts


class Unresolved(Exception):
    """A reference leads nowhere. `part` is the part that it starts in, if that is still there."""

    def __init__(self, reason: str, part: DocumentObject | None = None) -> None:
        super().__init__(reason)
        self.part = part


@dataclass(frozen=True)
class Target:
    """`part` moves as one rigid body. `inner` leads from it to the object that owns `element`."""

    part: DocumentObject
    outer: tuple[str, ...]
    inner: tuple[str, ...]
    element: str

    @property
    def path(self) -> str:
        return ".".join([*self.outer, *self.inner, self.element])

    @property
    def title(self) -> str:
        return ".".join(filter(None, [self.part.Name, *self.inner, self.element]))


def title(obj: DocumentObject) -> str:
    return titled(obj.Name, obj.Label)


def dependencies(obj: DocumentObject) -> list[DocumentObject]:
    """The object and all that it is made from. FreeCAD's own list fails on a cycle of links."""
    found = {obj: None}
    queue = [obj]
    for current in queue:
        fresh = [other for other in dict.fromkeys(current.OutList) if other not in found]
        found |= dict.fromkeys(fresh)
        queue += fresh
    return queue


def is_joint(obj: DocumentObject) -> bool:
    return hasattr(obj, "JointType")


def is_datum(obj: DocumentObject) -> bool:
    kinds = ("App::Origin", "App::OriginFeature", "App::DatumElement", "App::LocalCoordinateSystem")
    return any(_is(obj, kind) for kind in kinds)


def _is(obj: DocumentObject, kind: str) -> bool:
    try:
        return bool(obj.isDerivedFrom(kind))
    except Exception:  # FreeCAD raises its own error for a type that this version lacks
        return False


def _members(obj: DocumentObject) -> list[DocumentObject] | None:
    """The parts in a container whose contents move one by one; None for anything else."""
    if obj.TypeId == "App::DocumentObjectGroup":
        return list(obj.Group)
    if obj.TypeId == "Assembly::AssemblyLink" and not obj.Rigid:
        return list(obj.Group)
    return list(getattr(obj, "ElementList", ())) or None


def _is_folder(document: Any, name: str) -> bool:
    return getattr(document.getObject(name), "TypeId", "") == "App::DocumentObjectGroup"


def _is_part(obj: DocumentObject) -> bool:
    return (hasattr(obj, "Placement") or is_datum(obj)) and not hasattr(obj, "ObjectToGround")


class Tree:
    """The parts and joints of one assembly. A single part stands as an assembly of itself."""

    def __init__(self, assembly: DocumentObject) -> None:
        self.assembly = assembly
        self.parts: dict[str, tuple[DocumentObject, tuple[str, ...]]] = {}
        self.joints: dict[str, DocumentObject] = {}
        self.grounds: list[DocumentObject] = []
        self.containers: list[DocumentObject] = []
        self.is_single = not (is_assembly(assembly) or is_hand_placed(assembly))
        if is_assembly(assembly):
            self._collect([*assembly.Group, assembly.Origin], ())
        elif not self.is_single:
            self._collect(loose_parts(assembly), ())
        else:
            self.parts[assembly.Name] = assembly, ()
        # getSubObject applies the assembly's own placement, but not that of what contains it.
        holder = assembly.getParentGeoFeatureGroup()
        self._surroundings = holder.getGlobalPlacement() if holder else FreeCAD.Placement()

    def _collect(self, objects: list[DocumentObject], path: tuple[str, ...]) -> None:
        for obj in objects:
            if obj.TypeId == "Assembly::JointGroup":
                self.joints |= {joint.Name: joint for joint in obj.Group if is_joint(joint)}
                self.grounds += [joint for joint in obj.Group if hasattr(joint, "ObjectToGround")]
            elif (members := _members(obj)) is not None:
                self.containers.append(obj)
                self._collect(members, (*path, obj.Name))
            elif _is_part(obj):
                self.parts.setdefault(obj.Name, (obj, (*path, obj.Name)))

    def resolve(self, root: DocumentObject | None, subname: str) -> Target:
        """Follow a reference that starts at the assembly, above it, or at a part in it."""
        if root is None:
            raise Unresolved("it points at nothing")
        *names, element = subname.split(".")
        # A selection may carry the element's long name as a step of its own.
        names = [root.Name, *(name for name in names if not name.startswith(";"))]
        if self.assembly.Name in names:
            names = names[names.index(self.assembly.Name) + (not self.is_single) :]
        containers = {container.Name: container for container in self.containers}
        while names and names[0] in containers:
            members = _members(containers[names.pop(0)]) or []
            if names and names[0].isdigit() and int(names[0]) < len(members):
                names[0] = members[int(names[0])].Name
        while names[1:] and names[0] not in self.parts and _is_folder(root.Document, names[0]):
            del names[0]
        if names and names[0] not in self.parts:
            names = [*self._holder(names[0]), *names]
        if not names or names[0] not in self.parts:
            missing = names[0] if names else root.Name
            raise Unresolved(f"{missing} is not a part of {title(self.assembly)}")
        part, outer = self.parts[names[0]]
        target = Target(part, outer, tuple(names[1:]), element)
        if "?" in subname:
            raise Unresolved(f"{target.title.replace('?', '')} no longer exists", part)
        for obj in self.objects(target):
            if obj is None:
                raise Unresolved(f"{target.title} no longer exists", part)
            if hasattr(obj, "LinkedObject") and obj.LinkedObject is None:
                raise Unresolved(f"the file or object that {title(obj)} links to is missing", part)
        return target

    def reference(self, target: Target) -> Reference:
        """The target as a link can store it."""
        if isinstance(self.assembly, TopLevel):
            name, _, path = target.path.partition(".")
            return self.assembly.Document.getObject(name), path
        return self.assembly, target.path

    def _holder(self, name: str) -> list[str]:
        """The part that has this object as a direct child, such as the origin of a datum plane."""
        for part, _ in self.parts.values():
            children = [*getattr(part, "Group", ()), *getattr(part, "OriginFeatures", ())]
            if any(child.Name == name for child in children):
                return [part.Name]
        return []

    def objects(self, target: Target) -> Iterator[DocumentObject]:
        """The part, and each object from there down to the element; None for one that is gone."""
        yield target.part
        for depth in range(1, len(target.inner) + 1):
            yield target.part.getSubObject(".".join(target.inner[:depth]) + ".", retType=1)

    def owner(self, target: Target) -> Target:
        """The target as a joint sees it: a feature of a body stands for the body's final shape."""
        objects = list(self.objects(target))
        for depth, (obj, child) in enumerate(pairwise(objects)):
            in_body = obj.getLinkedObject().TypeId == "PartDesign::Body"
            if in_body and child.isDerivedFrom("PartDesign::Feature"):
                return Target(target.part, target.outer, target.inner[:depth], target.element)
        return target

    def shortest(self, target: Target) -> Target:
        """One path for an element of a body, whether or not it was picked through its tip."""
        owner = self.owner(target)
        if owner is target or not target.element:
            return target
        *_, body = self.objects(owner)
        tip = body.getLinkedObject().Tip
        return owner if tip is not None and tip.Name == target.inner[-1] else target

    def placement(self, path: tuple[str, ...]) -> Any:
        """The world placement of the object at the end of a path."""
        subname = "".join(f"{name}." for name in path)
        return self._surroundings * self.assembly.getSubObject(subname, retType=3)

    def shape(self, target: Target) -> Any:
        """A copy of the target's element, placed in the world."""
        shape = self.assembly.getSubObject(target.path)
        if shape is None or not hasattr(shape, "isNull") or shape.isNull():
            raise Unresolved(f"{target.title} does not exist", target.part)
        return shape.transformed(self._surroundings.toMatrix())
