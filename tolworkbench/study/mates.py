"""Lists a study's mates, and checks and stores what the user sets for one."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ..cad.compat import DocumentObject
from ..cad.names import nearest
from ..cad.object_types import is_sketch
from ..cad.paths import Tree
from ..errors import InputError, ModelError
from ..extract.locating.listing import ListedMate, list_mates
from ..extract.locating.mating import faces_of
from ..extract.setup import MateEntry, Setup
from ..model.mate import JOINTS, Mate
from ..objects.entries.mate import MATE
from ..objects.transaction import remove
from .analysis import Analysis


def mates_of(setup: Setup) -> list[Mate]:
    """Return the mates of the study's parts. A sketch has none, nor has a bare gear layout."""
    return [listed.mate for listed in listed_mates(setup)]


def mates_on_loops(setup: Setup) -> list[Mate]:
    """Return the mates through which the loop of a requirement passes."""
    if setup.locating == JOINTS or all(spec.gearing for spec in setup.requirement_specs):
        return []
    return [mate for mate in mates_of(setup) if mate.requirements]


def find_mate(setup: Setup, text: str) -> ListedMate:
    """Return the mate with this name, or between two faces that are given as `A.Face1/B.Face2`."""
    mates = listed_mates(setup)
    faces = {face.strip().lower() for face in text.replace(",", "/").split("/")}
    by_name = (each for each in mates if each.mate.name.lower() == text.strip().lower())
    by_faces = (
        each for each in mates if len(faces) == 2 and faces <= set(map(str.lower, each.mate.faces))
    )
    if found := next(by_name, None) or next(by_faces, None):
        return found
    raise InputError(
        f"{setup.name} has no mate '{text}'{nearest(text, [each.mate.name for each in mates])}. "
        "Use a name from its list of mates."
    )


def with_mate(
    setup: Setup, listed: ListedMate, setting: str | None = None, fit: str | None = None
) -> list[MateEntry]:
    """Return the study's entries with a new `setting` or `fit` for a mate, after checking them.

    An empty text removes what was set, and None leaves it as it is.
    """
    if setup.locating == JOINTS:
        raise InputError(
            f"{setup.name} locates parts by their joints, so its mates take no settings. Let it "
            "locate them by their solids first."
        )
    entries = changed_entries(setup, listed, setting, fit)
    changed = replace(setup, mates=entries, examine=None)
    list_mates(changed)
    # Switching a mate off may leave a part free, which the next setting or contact can mend.
    with suppress(ModelError):
        Analysis(changed)
    return entries


def entries_on(setup: Setup, mate: Mate) -> list[MateEntry]:
    """Return the study's entries whose two faces belong to this mate."""
    tree, faces = Tree(setup.source), set(mate.faces)
    return [entry for entry in setup.mates if faces_of(entry, tree) <= faces]


def changed_entries(
    setup: Setup, listed: ListedMate, setting: str | None, fit: str | None
) -> list[MateEntry]:
    """Return what `with_mate` does, without checking it."""
    old = entries_on(setup, listed.mate)
    entry = MateEntry(
        listed.mate.name,
        listed.references,
        next((each.setting for each in old), "") if setting is None else setting.strip(),
        next((each.fit for each in old), "") if fit is None else fit.strip(),
    )
    entries = [each for each in setup.mates if each not in old]
    return [*entries, entry] if entry.setting or entry.fit else entries


def store_mates(study: DocumentObject, entries: Sequence[MateEntry]) -> None:
    """Make the study's stored entries these. Those that have a key are already stored."""
    keys = {entry.key for entry in entries}
    for obj in MATE.members(study):
        if obj.Name not in keys:
            remove(obj)
    for entry in entries:
        if not entry.key:
            MATE.add(study, entry, "Mate")


def listed_mates(setup: Setup) -> list[ListedMate]:
    """Return the mates, each with the faces by which the study refers to it."""
    if is_sketch(setup.source) or not Tree(setup.source).parts:
        return []
    return list_mates(setup.without_train())
