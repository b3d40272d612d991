"""Finds parts, joints and elements inside an assembly.

A path has the names of the objects from the assembly downward, followed by an element.
"""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import FreeCAD

from ..errors import ModelError
from ..limits import MOST_PARTS
from ..model.geometry import Array
from ..model.words import titled
from .compat import DocumentObject, Reference
from .object_types import TopLevel, is_assembly, is_folder, is_hand_placed, loose_parts
from .saved_file import linked_file


class Unresolved(Exception):
    """A reference cannot be followed.

    `part` is the part in which the reference starts, if that part still exists.
    """

    def __init__(self, reason: str, part: DocumentObject | None = None) -> None:
        super().__init__(reason)
        self.part = part


class MissingFile(Unresolved):
    """The object that a link points to is missing. Picking the geometry again does not fix this."""

    remedy = "Put the file back there and open this document again, or point the link at the part."


@dataclass(frozen=True)
class Target:
    """An element or an object inside a part of an assembly.

    `part` moves as one rigid body. `outer` is the path from the assembly to the part, and `inner`
    is the path from the part to the object that owns `element`.
    """

    part: DocumentObject
    outer: tuple[str, ...]
    inner: tuple[str, ...]
    element: str

    @property
    def path(self) -> str:
        return ".".join([*self.outer, *self.inner, self.element])

    @property
    def is_element(self) -> bool:
        """Whether the target is a vertex, an edge or a face.

        Otherwise it is a whole object, or a datum, whose `element` may be a word such as Plane.
        """
        return self.element.startswith(("Vertex", "Edge", "Face"))

    @cached_property
    def title(self) -> str:
        """The path from the part to the element, as messages show it."""
        return ".".join(filter(None, [self.part.Name, *self.inner, self.element]))


def title(obj: DocumentObject) -> str:
    return titled(obj.Name, obj.Label)


def dependencies(obj: DocumentObject) -> list[DocumentObject]:
    """Return the object and all objects that it depends on, directly or indirectly.

    FreeCAD's own recursive list fails on a cycle of links.
    """
    seen = {obj: None}
    queue = [obj]
    for current in queue:
        unseen = [other for other in dict.fromkeys(current.OutList) if other not in seen]
        seen |= dict.fromkeys(unseen)
        queue += unseen
    return queue


def missing_link(obj: DocumentObject) -> str:
    """Return a message if a link, or a chain of links, leads to nothing, and else empty text."""
    seen = set()
    while obj not in seen and hasattr(obj, "LinkedObject"):
        seen.add(obj)
        linked = obj.LinkedObject
        if linked is None:
            file = linked_file(obj)
            missing = f"file {file}, or the object in it," if file else "object"
            return f"the {missing} that {title(obj)} links to is missing"
        obj = linked[0] if isinstance(linked, tuple) else linked
    return ""


def is_joint(obj: DocumentObject) -> bool:
    return hasattr(obj, "JointType")


def is_datum(obj: DocumentObject) -> bool:
    kinds = ("App::Origin", "App::OriginFeature", "App::DatumElement", "App::LocalCoordinateSystem")
    return any(_is_derived(obj, kind) for kind in kinds)


def _is_derived(obj: DocumentObject, kind: str) -> bool:
    """Return whether the object is derived from a type, which this version of FreeCAD may lack."""
    try:
        return bool(obj.isDerivedFrom(kind))
    except Exception:  # FreeCAD raises its own error for a type that this version lacks.
        return False


def matrix_of(root: DocumentObject, path: Sequence[str]) -> Any:
    """Return the matrix that places the untransformed shape at the end of a path.

    The matrix includes any mirroring or scaling by a link.
    """
    obj, matrix, _ = root.getSubObject("".join(f"{name}." for name in path), retType=2)
    return matrix * obj.getLinkedObject(True, FreeCAD.Matrix(), False)[1]


def _members(obj: DocumentObject, is_jointed: bool) -> list[DocumentObject] | None:
    """Return the members of a container whose contents move separately, or else None."""
    if is_jointed and _is_derived(obj, "Part::Feature"):
        return None  # A joint moves the whole of a Draft array, even if its elements are shown.
    if is_folder(obj):
        return list(obj.Group)
    if obj.TypeId == "Assembly::AssemblyLink" and not obj.Rigid:
        return list(obj.Group)
    return list(getattr(obj, "ElementList", ())) or None


def _has_joints(assembly: DocumentObject) -> bool:
    """Return whether the assembly itself has any joints, including grounded joints."""
    return any(obj.TypeId == "Assembly::JointGroup" and obj.Group for obj in assembly.Group)


def _is_part(obj: DocumentObject) -> bool:
    return (hasattr(obj, "Placement") or is_datum(obj)) and not hasattr(obj, "ObjectToGround")


class Tree:
    """The parts and joints of one assembly.

    A single part is treated as an assembly that contains only that part. `parts` has each part with
    its path, by name.

    An assembly without joints only groups the assemblies that are `nested` directly in it, so their
    parts and joints count as its own. Their grounded joints are in `inner_grounds`.
    """

    def __init__(self, assembly: DocumentObject) -> None:
        self.assembly = assembly
        self.parts: dict[str, tuple[DocumentObject, tuple[str, ...]]] = {}
        self.joints: dict[str, DocumentObject] = {}
        self.grounds: list[DocumentObject] = []
        self.inner_grounds: list[DocumentObject] = []
        self.containers: list[DocumentObject] = []
        self.nested: list[DocumentObject] = []
        self._contents: dict[str, list[DocumentObject]] = {}
        self._motions: dict[str, Any] = {}
        self._mirrored: dict[tuple[str, ...], bool] = {}
        self.is_single = not (is_assembly(assembly) or is_hand_placed(assembly))
        if is_assembly(assembly):
            self._collect([*assembly.Group, assembly.Origin], (), not _has_joints(assembly))
        elif not self.is_single:
            self._collect(loose_parts(assembly), ())
        else:
            self.parts[assembly.Name] = assembly, ()
        if (count := sum(not is_datum(part) for part, _ in self.parts.values())) > MOST_PARTS:
            raise ModelError(
                f"{title(assembly)} has {count:,} parts, and at most {MOST_PARTS:,} can be "
                "analysed. Study a sub-assembly, or make those that do not matter rigid ones."
            )
        # getSubObject applies the assembly's own placement, but not that of what contains it.
        parent = assembly.getParentGeoFeatureGroup()
        self._parent_placement = parent.getGlobalPlacement() if parent else FreeCAD.Placement()

    def _collect(
        self, objects: list[DocumentObject], path: tuple[str, ...], opens_nested: bool = False
    ) -> None:
        """Record the parts, joints and containers among these objects, which are at `path`.

        If `opens_nested` is set, the parts and joints of nested assemblies are recorded too.
        """
        for obj in objects:
            if obj.TypeId == "Assembly::JointGroup":
                self.joints |= {joint.Name: joint for joint in obj.Group if is_joint(joint)}
                is_inner = any(nested.Name in path for nested in self.nested)
                grounds = self.inner_grounds if is_inner else self.grounds
                grounds += [joint for joint in obj.Group if hasattr(joint, "ObjectToGround")]
            elif obj.Name in self._contents:
                continue  # An assembly also lists the contents of its folders.
            elif opens_nested and is_assembly(obj):
                self.nested.append(obj)
                self._enter(obj, [*obj.Group, obj.Origin], path, not _has_joints(obj))
            elif (members := _members(obj, is_assembly(self.assembly))) is not None:
                self._enter(obj, members, path, opens_nested)
            elif _is_part(obj):
                self.parts.setdefault(obj.Name, (obj, (*path, obj.Name)))

    def _enter(
        self,
        container: DocumentObject,
        members: list[DocumentObject],
        path: tuple[str, ...],
        opens_nested: bool,
    ) -> None:
        """Record a container, and collect its members."""
        self.containers.append(container)
        self._contents[container.Name] = members
        self._collect(members, (*path, container.Name), opens_nested)

    def moved(self, motions: Mapping[str, Array]) -> Tree:
        """Return a copy of the tree in which the named parts are moved by these world matrices."""
        tree = copy.copy(self)
        tree._motions = {
            name: FreeCAD.Placement(FreeCAD.Matrix(*motion.ravel().tolist()))
            for name, motion in motions.items()
        }
        return tree

    def resolve(self, root: DocumentObject | None, subname: str) -> Target:
        """Return the target of a reference, or raise Unresolved.

        The reference may start at the assembly, above it, or at a part in it.
        """
        if root is None:
            raise Unresolved("it points at nothing")
        *names, element = subname.split(".")
        # A selection may carry the element's long name as a step of its own.
        names = [root.Name, *(name for name in names if not name.startswith(";"))]
        # Inside a part from another file, something else may have the assembly's name.
        is_inside = root.Name in self.parts or root.Name in self._contents
        if self.assembly.Name in names and not is_inside:
            names = names[names.index(self.assembly.Name) + (not self.is_single) :]
        while names and names[0] in self._contents:
            members = self._contents[names.pop(0)]
            if names and names[0].isdigit() and int(names[0]) < len(members):
                names[0] = members[int(names[0])].Name
        while names[1:] and is_folder(root.Document.getObject(names[0])):
            del names[0]
        if names and names[0] not in self.parts and names[0] in self._parent_parts:
            names.insert(0, self._parent_parts[names[0]])
        if not names or names[0] not in self.parts:
            missing = names[0] if names else root.Name
            raise Unresolved(f"{missing} is not a part of {title(self.assembly)}")
        part, outer = self.parts[names[0]]
        target = Target(part, outer, tuple(names[1:]), element)
        gone_message = f"{target.title.replace('?', '')} no longer exists"
        for obj in self.objects(target):
            if obj is None:
                raise Unresolved(gone_message, part)
            if problem := missing_link(obj):
                raise MissingFile(problem, part)
        if "?" in subname:
            raise Unresolved(gone_message, part)
        return target

    def grounded_by(self, joints: list[DocumentObject]) -> list[str]:
        """Return the names of the parts that these grounded joints hold."""
        parts = []
        for joint in joints:
            try:
                parts.append(self.resolve(joint.ObjectToGround, "").part)
            except Unresolved as error:
                # A grounded part whose file is missing is still the ground.
                if error.part:
                    parts.append(error.part)
        return [part.Name for part in parts]

    def reference(self, target: Target) -> Reference:
        """Return the target as an object and a path, which a link property can store."""
        if isinstance(self.assembly, TopLevel):
            name, _, path = target.path.partition(".")
            return self.assembly.Document.getObject(name), path
        return self.assembly, target.path

    @cached_property
    def _parent_parts(self) -> dict[str, str]:
        """The name of the part that directly contains each object, by the name of the object.

        For example, a datum plane is contained in its origin.
        """
        return {
            child.Name: part.Name
            for part, _ in reversed(self.parts.values())
            for child in (*getattr(part, "Group", ()), *getattr(part, "OriginFeatures", ()))
            if child.Document == part.Document
        }

    def objects(self, target: Target) -> Iterator[DocumentObject]:
        """Yield the part, and then each object on the path to the element.

        None is yielded for an object that no longer exists.
        """
        yield target.part
        for depth in range(1, len(target.inner) + 1):
            yield target.part.getSubObject(".".join(target.inner[:depth]) + ".", retType=1)

    def owner(self, target: Target) -> Target:
        """Return the target as a joint sees it.

        A feature of a PartDesign body is replaced by the final shape of the body. A piece of a
        compound or of a Draft array is replaced by the whole.
        """
        objects = list(self.objects(target))
        for depth, (obj, child) in enumerate(pairwise(objects)):
            whole = obj.getLinkedObject()
            if whole.TypeId == "PartDesign::Body":
                is_piece = child.isDerivedFrom("PartDesign::Feature")
            else:
                is_piece = whole.isDerivedFrom("Part::Feature") and bool(target.element)
            if is_piece:
                return Target(target.part, target.outer, target.inner[:depth], target.element)
        return target

    def shortest(self, target: Target) -> Target:
        """Return the target without the tip of its body in the path.

        An element of a body then has one path, whether or not it was picked through the tip.
        """
        owner = self.owner(target)
        if owner is target or not target.element:
            return target
        *_, body = self.objects(owner)
        tip = getattr(body.getLinkedObject(), "Tip", None)
        return owner if tip is not None and tip.Name == target.inner[-1] else target

    def placement(self, path: tuple[str, ...]) -> Any:
        """Return the world placement of the object at the end of a path."""
        subname = "".join(f"{name}." for name in path)
        if len(path) > 1:
            # FreeCAD 1.1 omits a coordinate system's placement from that of its planes and axes.
            parent = self.assembly.getSubObject(subname.removesuffix(f"{path[-1]}."), retType=1)
            if _is_derived(parent, "App::LocalCoordinateSystem"):
                datum = self.assembly.getSubObject(subname, retType=1)
                return self.placement(path[:-1]) * datum.Placement
        return self._to_world(path) * self.assembly.getSubObject(subname, retType=3)

    def matrix(self, path: tuple[str, ...]) -> Any:
        """Return the world placement as a matrix, including any mirroring or scaling by a link."""
        return self._to_world(path).toMatrix() * matrix_of(self.assembly, path)

    def shape(self, target: Target) -> Any:
        """Return a copy of the target's element, in world coordinates."""
        shape = self.assembly.getSubObject(target.path)
        if shape is None or not hasattr(shape, "isNull") or shape.isNull():
            raise Unresolved(f"{target.title} does not exist", target.part)
        if shape.ShapeType == "Face" and target.element and self._is_mirrored(target):
            # A face that is mirrored apart from its solid may come out facing inward.
            whole = self.assembly.getSubObject(target.path.removesuffix(target.element))
            shape = whole.getElement(target.element)
        placed = shape.transformed(self._to_world(target.outer).toMatrix())
        # The elements' long names are not needed, and FreeCAD 1.1 warns about each one that comes
        # from another file.
        placed.ElementMap = {}
        return placed

    def _is_mirrored(self, target: Target) -> bool:
        path = target.outer + target.inner
        if path not in self._mirrored:
            self._mirrored[path] = self.matrix(path).determinant() < 0
        return self._mirrored[path]

    def _to_world(self, path: tuple[str, ...]) -> Any:
        """Return the placement from the assembly's parent to the world, for the part on a path.

        It includes the motion that `moved` has given the part.
        """
        part = next((name for name in path if name in self.parts), "")
        if part in self._motions:
            return self._motions[part] * self._parent_placement
        return self._parent_placement
