"""Reads the tolerance entries of a study or a table, and finds what each one applies to."""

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
_ELEMENTS_NAME = re.compile(
    rf"(.+?\.{_ELEMENT})(?:\s*[-,]\s*((?:.+\.)?{_ELEMENT}))?(?:[.:]({_ENDINGS}))?", re.I
)


def fit_texts(entries: Sequence[ToleranceEntry]) -> dict[str, FitText]:
    """Return the fits among the entries, by the lower-case names of their joints."""
    # Entries of the lowest priority come first, so that those of higher priority replace them.
    ranked = sorted(entries, key=lambda entry: -ORIGINS.index(entry.specification.origin))
    return {entry.joint: parse_fit(entry.specification) for entry in ranked if entry.joint}


def overridden_fit_notes(entries: Sequence[ToleranceEntry]) -> Iterator[str]:
    """Yield a note for each fit that another fit for the same joint overrides."""
    used = fit_texts(entries)
    for entry in (entry for entry in entries if entry.joint):
        overridden, applied = entry.specification, used[entry.joint].specification
        if overridden.text != applied.text:
            yield (
                f"{entry.dimension} has {applied.text} from {applied.source}, in place of "
                f"{overridden.text} from {overridden.source}."
            )


def may_name_elements(name: str) -> bool:
    """Return whether a name is written like one of elements, such as `Shaft.Face1-Face3`."""
    return bool(_ELEMENTS_NAME.fullmatch(name.strip()))


def with_references(entry: ToleranceEntry, tree: Tree) -> ToleranceEntry | None:
    """Return the entry with references to the elements in its name, such as `Shaft.Face1-Face3`.

    Return None if the name does not refer to elements.
    """
    match = _ELEMENTS_NAME.fullmatch(entry.dimension.strip())
    if not match:
        return None
    first, second, ending = match[1], match[2], (match[3] or "").lower()
    names = [second] if second else []
    if entry.is_zone:
        zone_text = parse_zone(entry.specification.text, entry.dimension)
        if second or ending not in ("", zone_text.characteristic):
            return None
        names, ending = [name for datum in zone_text.datums for name in datum], ""
    elif ending in CHARACTERISTICS:
        raise InputError(f"{entry.dimension} takes a zone, such as '{ending} 0.1 | Face1'.")
    try:
        targets = [find_target(tree, first)]
        targets += [_find_relative_target(tree, targets[0], name) for name in names]
    except Unresolved as error:
        raise InputError(f"'{entry.dimension}' cannot have a tolerance: {error}.") from None
    references = tuple(tree.reference(tree.shortest(target)) for target in targets)
    return replace(entry, references=references, component=ending)


def read_entry(entry: ToleranceEntry, solids: Solids) -> Callout | Zone:
    """Return an entry on elements as a callout or a zone.

    Its name is built from the current numbers of its elements.
    """
    specification = entry.specification
    try:
        targets = [solids.tree.resolve(*reference) for reference in entry.references]
        solid = solids.holding(targets[0])
        if others := [t for t in targets if solids.holding(t) is not solid]:
            raise InputError(
                f"{targets[0].title} and {others[0].title} are on different parts, and a tolerance "
                "belongs to one. Between parts, add a requirement."
            )
        features = [solid.feature(target.element) for target in targets]
    except Unresolved as error:
        raise ModelError(
            f"The tolerance {specification.text} on {entry.dimension} has lost its place: "
            f"{error}. Delete it, and give it again."
        ) from None
    if entry.is_zone:
        zone_text = parse_zone(specification.text, entry.dimension)
        return callouts.zone(
            solid,
            features[0],
            _group_by_datum(entry, features[1:], zone_text.datums),
            zone_text,
            specification,
        )
    callout = callouts.picked(solid, features, entry.component)
    is_size = callout.dimension.kind in ROUND_SIZES
    ends = callout.features if is_size else sorted(features, key=lambda f: f.name)
    ending = callout.dimension.kind if is_size else entry.component
    name = ".".join(filter(None, [solid.body.name, "-".join(f.name for f in ends), ending]))
    return callouts.named(callout, name, specification)


def current_name(entry: ToleranceEntry, source: DocumentObject, if_lost: str | None = None) -> str:
    """Return the name of the entry's contributor, which changes if its elements are renumbered.

    If the entry cannot be read, return `if_lost`, or raise the error if that is None.
    """
    if not entry.references:
        return entry.dimension
    try:
        tolerance = read_entry(entry, Solids(Parts(Tree(source))))
    except ToleranceError:
        if if_lost is None:
            raise
        return if_lost
    return tolerance.name if isinstance(tolerance, Zone) else tolerance.dimension.name


def _group_by_datum(
    entry: ToleranceEntry, features: list[Feature], datums: Sequence[Sequence[str]]
) -> list[list[Feature]]:
    """Return the datum features in groups, one for each datum in the text of the zone."""
    if sum(map(len, datums)) != len(features):
        raise InputError(
            f"The datums in the text of {entry.dimension} are not those that it was made with. "
            "Delete it, and give it again."
        )
    remaining = iter(features)
    return [[next(remaining) for _ in datum] for datum in datums]


def _find_relative_target(tree: Tree, first: Target, text: str) -> Target:
    """Return the target of a further element, whose text may omit the part or the whole path.

    What the text omits is taken from `first`.
    """
    if re.fullmatch(_ELEMENT, text, re.I):
        return find_target(tree, replace(first, element=text).title)
    try:
        return find_target(tree, text)
    except Unresolved:
        return find_target(tree, f"{first.part.Name}.{text}")
