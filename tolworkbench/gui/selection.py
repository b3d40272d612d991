"""What the user has selected, in the terms of the macro interface."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import FreeCAD
import FreeCADGui

from ..errors import InputError
from ..extract.compat import DocumentObject
from ..extract.paths import Tree, Unresolved, is_assembly, is_joint, is_solid_part, title
from ..study import Study, studies


class Pick(NamedTuple):
    root: DocumentObject
    subname: str

    @property
    def chain(self) -> list[DocumentObject]:
        """The objects from the top of the tree down to the one picked."""
        return list(self.root.getSubObjectList(self.subname))


class Context(NamedTuple):
    """The assembly or part that a command acts on, and its study if it has one yet."""

    source: DocumentObject
    study: Study | None


def picks() -> Iterator[Pick]:
    for entry in FreeCADGui.Selection.getSelectionEx(FreeCAD.ActiveDocument.Name, 0):
        for subname in entry.SubElementNames or [""]:
            yield Pick(entry.Object, subname)


def joints() -> list[DocumentObject]:
    return [pick.chain[-1] for pick in picks() if is_joint(pick.chain[-1])]


def features(studied: DocumentObject) -> list[str]:
    """The selected parts and elements as a SPEC names them. A selected study is not among them."""
    tree = Tree(studied)
    own = {obj.Name for study in studies(studied.Document) for obj in _objects_of(study)}
    try:
        chosen = (pick for pick in picks() if pick.chain[-1].Name not in own)
        return [tree.shortest(tree.resolve(*pick)).title for pick in chosen]
    except Unresolved as fault:
        raise InputError(f"{fault}. Select vertices, edges or faces of its parts.") from None


def selected_studies() -> list[Study]:
    picked = [obj for pick in picks() for obj in pick.chain]
    found = studies(FreeCAD.ActiveDocument)
    return [study for study in found if any(obj in picked for obj in _objects_of(study))]


def source() -> DocumentObject:
    """The active assembly, else the outermost selected assembly or part, else the only one."""
    document = FreeCAD.ActiveDocument
    assemblies = [obj for obj in document.Objects if is_assembly(obj)]
    parts = [obj for obj in document.Objects if is_solid_part(obj)]
    active = [obj for obj in assemblies if obj.ViewObject.isInEditMode()]
    chains = [obj for pick in picks() for obj in pick.chain]
    picked = [obj for own in (assemblies, parts) for obj in chains if obj in own]
    studied = list(dict.fromkeys(filter(None, (s.object.Source for s in studies(document)))))
    everything = assemblies or studied or parts
    if candidates := active or picked or (everything if len(everything) == 1 else []):
        return candidates[0]
    if not everything:
        raise InputError(f"{document.Label} has no assembly and no solid part. Make one first.")
    raise InputError(f"Select the assembly or part to study, such as {title(everything[0])}.")


def context() -> Context:
    """The selected study, else the newest of the selected assembly or part."""
    for study in selected_studies():
        return Context(study._source(), study)
    chosen = source()
    own = [study for study in studies(chosen.Document) if study.object.Source == chosen]
    return Context(chosen, own[-1] if own else None)


def _objects_of(study: Study) -> list[DocumentObject]:
    return [study.object, *study.object.Group]
