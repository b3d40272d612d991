"""Decides which parts are grounded, besides those that the assembly's own joints ground."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from ...cad.compat import Reference
from ...cad.paths import Tree, Unresolved, title
from ..setup import Contact


def other_grounds(
    tree: Tree,
    named: Sequence[str],
    contacts: Sequence[Contact],
    measured: Sequence[Sequence[Reference]],
) -> tuple[list[str], list[str]]:
    """Return the names of the further parts to ground, and notes on the choice.

    `named` has the parts that the study grounds. `measured` has the references of each requirement.
    """
    if tree.is_single:
        return [], _single_part_notes(tree, measured)
    # The A2plus workbench marks its grounded parts with this property.
    fixed = [
        name for name, (part, _) in tree.parts.items() if getattr(part, "fixedPosition", False)
    ]
    if named or fixed or tree.grounds:
        return list(named or fixed), []
    if not contacts:
        return _nested_grounds(tree, measured)
    try:
        first = tree.resolve(*contacts[0].references[0]).part
    except Unresolved:
        return [], []
    return [first.Name], [f"Nothing is grounded, so {title(first)} is taken to stay put."]


def _single_part_notes(tree: Tree, measured: Sequence[Sequence[Reference]]) -> list[str]:
    """Return a note if a part is studied alone, but its placement affects a requirement."""
    part = tree.assembly
    is_placed = part.getParentGeoFeatureGroup() or any(
        path.lstrip(".").startswith("Placement") for path, _ in part.ExpressionEngine
    )
    note = (
        f"{title(part)} is studied alone, so no error of the parts that place it counts. For "
        "those, study its container or its document, and add the contacts."
    )
    return [note] if is_placed and any(len(references) == 1 for references in measured) else []


def _nested_grounds(
    tree: Tree, measured: Sequence[Sequence[Reference]]
) -> tuple[list[str], list[str]]:
    """Return the names of the parts that nested assemblies ground, and a note on them.

    A nested assembly keeps its ground unless a requirement measures to it from another assembly.
    Nothing locates one assembly on the other, so the variation between them would appear to be
    zero.
    """
    nested = {assembly.Name: assembly for assembly in tree.nested}

    def innermost_assembly(path: Sequence[str]) -> str:
        return next((name for name in reversed(path) if name in nested), "")

    ungrounded: set[str] = set()
    for references in measured if nested else ():
        with suppress(Unresolved):
            owners = [
                innermost_assembly(tree.resolve(*reference).outer) for reference in references
            ]
            ungrounded.update(owner for owner in owners[1:] if owner != owners[0])
    grounds = {
        name: innermost_assembly(tree.parts[name][1])
        for name in tree.grounded_by(tree.inner_grounds)
    }
    kept = {name: owner for name, owner in grounds.items() if owner not in ungrounded}
    note = (
        f"{title(tree.assembly)} has no joints of its own, so these assemblies in it stand exactly "
        f"where they were placed: {', '.join(title(nested[n]) for n in sorted({*kept.values()}))}."
    )
    return list(kept), [note] if kept else []
