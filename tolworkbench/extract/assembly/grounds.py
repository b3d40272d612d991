"""Which parts stay put, where the assembly's own grounded joints do not say."""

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
    """The names of those parts, and notes. `measured` has the references of each requirement."""
    if tree.is_single:
        return [], _alone(tree, measured)
    # A2plus marks its own.
    fixed = [
        name for name, (part, _) in tree.parts.items() if getattr(part, "fixedPosition", False)
    ]
    if named or fixed or tree.grounds:
        return list(named or fixed), []
    if not contacts:
        return _of_nested(tree, measured)
    try:
        first = tree.resolve(*contacts[0].references[0]).part
    except Unresolved:
        return [], []
    return [first.Name], [f"Nothing is grounded, so {title(first)} is taken to stay put."]


def _alone(tree: Tree, measured: Sequence[Sequence[Reference]]) -> list[str]:
    part = tree.assembly
    is_placed = part.getParentGeoFeatureGroup() or any(
        path.lstrip(".").startswith("Placement") for path, _ in part.ExpressionEngine
    )
    note = (
        f"{title(part)} is studied alone, so no error of the parts that place it counts. For "
        "those, study its container or its document, and add the contacts."
    )
    return [note] if is_placed and any(len(own) == 1 for own in measured) else []


def _of_nested(tree: Tree, measured: Sequence[Sequence[Reference]]) -> tuple[list[str], list[str]]:
    """Each nested assembly keeps its ground, unless something is measured from another to it:
    nothing locates one on the other, and the scatter between them would pass for nil."""
    nested = {assembly.Name: assembly for assembly in tree.nested}

    def home(path: Sequence[str]) -> str:
        return next((name for name in reversed(path) if name in nested), "")

    loose: set[str] = set()
    for references in measured if nested else ():
        with suppress(Unresolved):
            homes = [home(tree.resolve(*reference).outer) for reference in references]
            loose.update(own for own in homes[1:] if own != homes[0])
    grounds = {name: home(tree.parts[name][1]) for name in tree.grounded_by(tree.inner_grounds)}
    kept = {name: own for name, own in grounds.items() if own not in loose}
    note = (
        f"{title(tree.assembly)} has no joints of its own, so these assemblies in it stand exactly "
        f"where they were placed: {', '.join(title(nested[n]) for n in sorted({*kept.values()}))}."
    )
    return list(kept), [note] if kept else []
