"""The tolerances that a study or a table gives, and what each of them is on."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...cad.compat import DocumentObject
from ...cad.names import find_target
from ...cad.paths import Target, Tree, Unresolved
from ...errors import InputError, ModelError, ToleranceError
from ...model.callout import Callout, Zone
from ...model.dimension import ORIGINS, ROUND_SIZES
from ...model.mechanism import Feature
from ...standards.fit_text import FitText, parse_fit
from ...standards.gdt import CHARACTERISTICS
from ...standards.zone_text import parse_zone
from ..geometry.parts import Parts
from ..geometry.solids import Solids
from ..setup import ToleranceEntry
from . import callouts

_ELEMENT = r"(?:Face|Edge|Vertex)\d+"
_ENDINGS = "|".join(("x", "y", "z", "angle", "diameter", "radius", *CHARACTERISTICS))
_PICK = re.compile(
    rf"(.+?\.{_ELEMENT})(?:\s*[-,]\s*((?:.+\.)?{_ELEMENT}))?(?:[.:]({_ENDINGS}))?", re.I
)


def fit_texts(entries: Sequence[ToleranceEntry]) -> dict[str, FitText]:
    """The fits among the entries, by their joints' names in lower case."""
    # The weakest first, so that the stronger take their places.
    ranked = sorted(entries, key=lambda entry: -ORIGINS.index(entry.specification.origin))
    return {entry.joint: parse_fit(entry.specification) for entry in ranked if entry.joint}


def displaced_fits(entries: Sequence[ToleranceEntry]) -> Iterator[str]:
    """A note for each fit that gave way to another."""
    used = fit_texts(entries)
    for entry in (entry for entry in entries if entry.joint):
        own, other = entry.specification, used[entry.joint].given
        if own.text != other.text:
            yield (
                f"{entry.dimension} has {other.text} from {other.source}, in place of {own.text} "
                f"from {own.source}."
            )


def with_references(entry: ToleranceEntry, tree: Tree) -> ToleranceEntry | None:
    """The entry on the elements that its name spells, such as `Shaft.Face1-Face3`, if it does."""
    match = _PICK.fullmatch(entry.dimension.strip())
    if not match:
        return None
    first, second, ending = match[1], match[2], (match[3] or "").lower()
    names = [second] if second else []
    if entry.is_zone:
        frame = parse_zone(entry.specification.text, entry.dimension)
        if second or ending not in ("", frame.characteristic):
            return None
        names, ending = [name for datum in frame.datums for name in datum], ""
    elif ending in CHARACTERISTICS:
        raise InputError(f"{entry.dimension} takes a zone, such as '{ending} 0.1 | Face1'.")
    try:
        targets = [find_target(tree, first)]
        targets += [_beside(tree, targets[0], name) for name in names]
    except Unresolved as fault:
        raise InputError(f"'{entry.dimension}' cannot have a tolerance: {fault}.") from None
    references = tuple(tree.reference(tree.shortest(target)) for target in targets)
    return replace(entry, references=references, component=ending)


def read_entry(entry: ToleranceEntry, solids: Solids) -> Callout | Zone:
    """Its name is made from its elements as they are numbered now."""
    given = entry.specification
    try:
        targets = [solids.tree.resolve(*reference) for reference in entry.references]
        solid = solids.holding(targets[0])
        if others := [t for t in targets if solids.holding(t) is not solid]:
            raise InputError(
                f"{targets[0].title} and {others[0].title} are on different parts, and a tolerance "
                "belongs to one. Between parts, add a requirement."
            )
        features = [solid.feature(target.element) for target in targets]
    except Unresolved as fault:
        raise ModelError(
            f"The tolerance {given.text} on {entry.dimension} has lost its place: {fault}. Delete "
            "it, and give it again."
        ) from None
    if entry.is_zone:
        frame = parse_zone(given.text, entry.dimension)
        return callouts.zone(
            solid, features[0], _cells(entry, features[1:], frame.datums), frame, given
        )
    callout = callouts.picked(solid, features, entry.component)
    is_size = callout.dimension.kind in ROUND_SIZES
    ends = callout.features if is_size else sorted(features, key=lambda f: f.name)
    ending = callout.dimension.kind if is_size else entry.component
    name = ".".join(filter(None, [solid.body.name, "-".join(f.name for f in ends), ending]))
    return callouts.named(callout, name, given)


def current_name(entry: ToleranceEntry, source: DocumentObject, if_lost: str | None = None) -> str:
    """The name of the entry's contributor, which follows its elements as they are renumbered."""
    if not entry.references:
        return entry.dimension
    try:
        found = read_entry(entry, Solids(Parts(Tree(source))))
    except ToleranceError:
        if if_lost is None:
            raise
        return if_lost
    return found.name if isinstance(found, Zone) else found.dimension.name


def _cells(
    entry: ToleranceEntry, features: list[Feature], datums: Sequence[Sequence[str]]
) -> list[list[Feature]]:
    if sum(map(len, datums)) != len(features):
        raise InputError(
            f"The datums in the text of {entry.dimension} are not those that it was made with. "
            "Delete it, and give it again."
        )
    remaining = iter(features)
    return [[next(remaining) for _ in datum] for datum in datums]


def _beside(tree: Tree, first: Target, text: str) -> Target:
    """A second element may leave out the part, or all of the path."""
    if re.fullmatch(_ELEMENT, text, re.I):
        return find_target(tree, replace(first, element=text).title)
    try:
        return find_target(tree, text)
    except Unresolved:
        return find_target(tree, f"{first.part.Name}.{text}")
