"""Converts the user's selection to the objects and names that the macro interface takes."""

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
    """One selected item, as a top-level object and the path from it to an object or element."""

    root: DocumentObject
    subname: str

    @property
    def chain(self) -> list[DocumentObject]:
        """The objects from the top of the tree down to the one picked."""
        return list(self.root.getSubObjectList(self.subname))

    @property
    def element(self) -> str:
        """The name of the picked element, such as `Face3`, or empty if a whole object is picked."""
        return self.subname.rpartition(".")[2]


class Context(NamedTuple):
    """The assembly, part or sketch that a command acts on, and its study if it has one yet."""

    source: DocumentObject
    study: Study | None

    @staticmethod
    def of(study: Study) -> Context:
        return Context(StudyStore(study.object).source(), study)


def picks() -> Iterator[Pick]:
    """Yield each selected item of the active document."""
    for entry in FreeCADGui.Selection.getSelectionEx(FreeCAD.ActiveDocument.Name, 0):
        for subname in entry.SubElementNames or [""]:
            yield Pick(entry.Object, subname)


def joints() -> list[DocumentObject]:
    """Return the selected joints, including the contacts of a study."""
    picked = (pick.chain[-1] for pick in picks())
    return [obj for obj in picked if is_joint(obj) or CONTACT.has(obj)]


def all_joints(context: Context) -> dict[str, DocumentObject]:
    """Return the joints of the model and the contacts of the study, by name."""
    model_joints = {} if is_sketch(context.source) else Tree(context.source).joints
    contacts = CONTACT.members(context.study.object) if context.study else []
    return dict(sorted(model_joints.items())) | {contact.Name: contact for contact in contacts}


def references(obj: DocumentObject) -> list[Reference]:
    """Return the elements that a joint, or an object of a study, refers to."""
    property_names = ("Reference1", "Reference2", "References")
    links = filter(None, (getattr(obj, name, None) for name in property_names))
    # A joint's second path only places its origin.
    most_paths = 1 if is_joint(obj) else None
    return [(root, path) for root, paths in links for path in paths[:most_paths]]


def highlight(studied: DocumentObject, elements: Iterable[Reference]) -> list[str]:
    """Select only these elements, and return the names of those that still exist."""
    FreeCADGui.Selection.clearSelection()
    tree, names = Tree(studied), []
    for reference in elements:
        with suppress(Unresolved):
            target = tree.resolve(*reference)
            FreeCADGui.Selection.addSelection(*tree.reference(target))
            names.append(tree.shortest(target).title)
    return names


def features(studied: DocumentObject) -> list[str]:
    """Return the selected parts and elements, named as in a SPEC.

    Joints, studies and the objects of studies are left out.
    """
    excluded = [*joints(), *(obj for s in studies(studied.Document) for obj in _objects_of(s))]
    feature_picks = [pick for pick in picks() if pick.chain[-1] not in excluded]
    if is_sketch(studied):
        return [f"{pick.chain[-1].Name}.{pick.element}" for pick in feature_picks if pick.element]
    tree = Tree(studied)
    feature_picks = [pick for pick in feature_picks if tree.is_single or pick.chain[-1] != studied]
    try:
        return [tree.shortest(tree.resolve(*pick)).title for pick in feature_picks]
    except Unresolved as error:
        refusal = translate("Tolerance", "{}. Select vertices, edges or faces of its parts.")
        raise InputError(refusal.format(error)) from None


def selected_studies() -> list[Study]:
    """Return each study that is selected, or that has a selected object."""
    picked = [obj for pick in picks() for obj in pick.chain]
    all_studies = studies(FreeCAD.ActiveDocument)
    return [study for study in all_studies if any(obj in picked for obj in _objects_of(study))]


def source(is_new: bool = False) -> DocumentObject:
    """Return the assembly, part, sketch or document that a command should act on.

    This is the first that exists of: the selected sketch, the active assembly, the assembly or part
    that holds the selection, and the only candidate in the document. With `is_new`, a selected
    sketch is used itself even if something under study is built on it.
    """
    document = FreeCAD.ActiveDocument
    objects, chains = document.Objects, [pick.chain for pick in picks()]
    sources = (schema.source_of(study.object) for study in studies(document))
    studied = list(dict.fromkeys(filter(None, sources)))
    assemblies = [obj for obj in objects if is_assembly(obj)]
    available = (
        assemblies or studied or [*filter(is_solid_part, objects)] or [*filter(is_sketch, objects)]
    )
    if candidates := (
        _source_of_sketch([chain[-1] for chain in chains], [] if is_new else studied)
        or [obj for obj in assemblies if obj.ViewObject.isInEditMode()]
        or [obj for chain in chains for obj in chain if obj in assemblies]
        or _source_of_parts(chains, studied)
        or (available if len(available) == 1 else [])
    ):
        return candidates[0]
    if not available:
        refusal = translate(
            "Tolerance", "{} has no assembly, solid part or sketch. Make one first."
        )
        raise InputError(refusal.format(document.Label))
    refusal = translate("Tolerance", "Select what to study, such as {}.")
    raise InputError(refusal.format(title(available[0])))


def context() -> Context:
    """Return the context of the selected study, or else that of the selected model.

    The model is an assembly, a part or a sketch. Its newest study is used, if it has any.
    """
    for study in selected_studies():
        return Context.of(study)
    studied = source()
    return Context(studied, newest_study(studied))


def newest_study(studied: DocumentObject) -> Study | None:
    matching = [s for s in studies(studied.Document) if schema.source_of(s.object) == studied]
    return matching[-1] if matching else None


def _source_of_sketch(
    picked: list[DocumentObject], studied: list[DocumentObject]
) -> list[DocumentObject]:
    """Return the source that the first picked sketch stands for, in a list of at most one.

    If something under study is built on the sketch, the sketch stands for that object, unless the
    sketch has a study itself.
    """
    for sketch in filter(is_sketch, picked):
        if sketch in studied:
            return [sketch]
        for source in studied:
            parts = [source] if is_sketch(source) else [p for p, _ in Tree(source).parts.values()]
            if any(sketch in dependencies(part)[1:] for part in parts):
                return [source]
        return [sketch]
    return []


def _source_of_parts(
    chains: list[list[DocumentObject]], studied: list[DocumentObject]
) -> list[DocumentObject]:
    """Return the source that the picked solid parts stand for, in a list of at most one.

    This is the outermost selected part. It is the whole document if several parts are selected, or
    if the document has a study and the part has none.
    """
    parts = list(dict.fromkeys(p for chain in chains for p in [*filter(is_solid_part, chain)][:1]))
    top_level = TopLevel(FreeCAD.ActiveDocument)
    if parts[1:] or (parts and top_level in studied and parts[0] not in studied):
        return [top_level]
    return parts


def _objects_of(study: Study) -> list[DocumentObject]:
    return [study.object, *study.object.Group]
