"""What the user has selected, in the terms of the macro interface."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import FreeCAD
import FreeCADGui

from ..cad.compat import DocumentObject, Reference
from ..cad.object_types import TopLevel, is_assembly, is_sketch, is_solid_part
from ..cad.paths import Tree, Unresolved, dependencies, is_joint, title
from ..errors import InputError
from ..objects import schema
from ..objects.entries.contact import CONTACT
from ..study.api import Study, studies
from ..study.store import StudyStore
from .text import translate


class Pick(NamedTuple):
    root: DocumentObject
    subname: str

    @property
    def chain(self) -> list[DocumentObject]:
        """The objects from the top of the tree down to the one picked."""
        return list(self.root.getSubObjectList(self.subname))

    @property
    def element(self) -> str:
        return self.subname.rpartition(".")[2]


class Context(NamedTuple):
    """The assembly, part or sketch that a command acts on, and its study if it has one yet."""

    source: DocumentObject
    study: Study | None

    @staticmethod
    def of(study: Study) -> Context:
        return Context(StudyStore(study.object).source(), study)


def picks() -> Iterator[Pick]:
    for entry in FreeCADGui.Selection.getSelectionEx(FreeCAD.ActiveDocument.Name, 0):
        for subname in entry.SubElementNames or [""]:
            yield Pick(entry.Object, subname)


def joints() -> list[DocumentObject]:
    """With the contacts of a study."""
    picked = (pick.chain[-1] for pick in picks())
    return [obj for obj in picked if is_joint(obj) or CONTACT.has(obj)]


def all_joints(context: Context) -> dict[str, DocumentObject]:
    """By name, with the contacts of the study."""
    own = {} if is_sketch(context.source) else Tree(context.source).joints
    contacts = CONTACT.members(context.study.object) if context.study else []
    return dict(sorted(own.items())) | {contact.Name: contact for contact in contacts}


def references(obj: DocumentObject) -> list[Reference]:
    """The elements that a joint, or an object of a study, is on."""
    names = ("Reference1", "Reference2", "References")
    links = filter(None, (getattr(obj, name, None) for name in names))
    # A joint's second path only places its origin.
    most = 1 if is_joint(obj) else None
    return [(root, path) for root, paths in links for path in paths[:most]]


def highlight(studied: DocumentObject, shown: Iterable[Reference]) -> list[str]:
    """Select just these elements, and return the names of those that still exist."""
    FreeCADGui.Selection.clearSelection()
    tree, names = Tree(studied), []
    for reference in shown:
        with suppress(Unresolved):
            target = tree.resolve(*reference)
            FreeCADGui.Selection.addSelection(*tree.reference(target))
            names.append(tree.shortest(target).title)
    return names


def features(studied: DocumentObject) -> list[str]:
    """The selected parts and elements as a SPEC names them, without studies and joints."""
    others = [*joints(), *(obj for s in studies(studied.Document) for obj in _objects_of(s))]
    chosen = [pick for pick in picks() if pick.chain[-1] not in others]
    if is_sketch(studied):
        return [f"{pick.chain[-1].Name}.{pick.element}" for pick in chosen if pick.element]
    tree = Tree(studied)
    chosen = [pick for pick in chosen if tree.is_single or pick.chain[-1] != studied]
    try:
        return [tree.shortest(tree.resolve(*pick)).title for pick in chosen]
    except Unresolved as fault:
        refusal = translate("Tolerance", "{}. Select vertices, edges or faces of its parts.")
        raise InputError(refusal.format(fault)) from None


def selected_studies() -> list[Study]:
    picked = [obj for pick in picks() for obj in pick.chain]
    found = studies(FreeCAD.ActiveDocument)
    return [study for study in found if any(obj in picked for obj in _objects_of(study))]


def source(is_new: bool = False) -> DocumentObject:
    """The selected sketch, the active assembly, what holds the selection, or the only one."""
    document = FreeCAD.ActiveDocument
    objects, chains = document.Objects, [pick.chain for pick in picks()]
    sources = (schema.source_of(study.object) for study in studies(document))
    studied = list(dict.fromkeys(filter(None, sources)))
    assemblies = [obj for obj in objects if is_assembly(obj)]
    everything = (
        assemblies or studied or [*filter(is_solid_part, objects)] or [*filter(is_sketch, objects)]
    )
    if candidates := (
        _sketches([chain[-1] for chain in chains], [] if is_new else studied)
        or [obj for obj in assemblies if obj.ViewObject.isInEditMode()]
        or [obj for chain in chains for obj in chain if obj in assemblies]
        or _holder(chains, studied)
        or everything * (len(everything) == 1)
    ):
        return candidates[0]
    if not everything:
        refusal = translate(
            "Tolerance", "{} has no assembly, solid part or sketch. Make one first."
        )
        raise InputError(refusal.format(document.Label))
    refusal = translate("Tolerance", "Select what to study, such as {}.")
    raise InputError(refusal.format(title(everything[0])))


def context() -> Context:
    """The selected study, else the newest of the selected assembly, part or sketch."""
    for study in selected_studies():
        return Context.of(study)
    chosen = source()
    return Context(chosen, newest_study(chosen))


def newest_study(studied: DocumentObject) -> Study | None:
    own = [s for s in studies(studied.Document) if schema.source_of(s.object) == studied]
    return own[-1] if own else None


def _sketches(picked: list[DocumentObject], studied: list[DocumentObject]) -> list[DocumentObject]:
    """A sketch that something under study is built on stands for that, unless it has a study."""
    for sketch in filter(is_sketch, picked):
        for source in [] if sketch in studied else studied:
            parts = [source] if is_sketch(source) else [p for p, _ in Tree(source).parts.values()]
            if any(sketch in dependencies(part)[1:] for part in parts):
                return [source]
        return [sketch]
    return []


def _holder(
    chains: list[list[DocumentObject]], studied: list[DocumentObject]
) -> list[DocumentObject]:
    """The outermost selected part, or the document if several are selected or it has a study."""
    parts = list(dict.fromkeys(p for chain in chains for p in [*filter(is_solid_part, chain)][:1]))
    whole = TopLevel(FreeCAD.ActiveDocument)
    return (
        [whole] if parts[1:] or (parts and whole in studied and parts[0] not in studied) else parts
    )


def _objects_of(study: Study) -> list[DocumentObject]:
    return [study.object, *study.object.Group]
