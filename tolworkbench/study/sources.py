"""Finds the object in a document that the requirements of the command line refer to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..cad.compat import DocumentObject
from ..cad.names import heads, named
from ..cad.object_types import (
    TopLevel,
    is_assembly,
    is_hand_placed,
    is_sketch,
    is_solid_part,
    loose_parts,
)
from ..cad.paths import Tree, dependencies
from ..errors import InputError, ToleranceError
from ..extract.assembly.joints import read_joints
from ..extract.gears.measure_spec import split_kind
from ..extract.geometry.parts import Parts
from ..extract.measure_spec import parse_spec, split_rate
from ..extract.setup import RequirementSpec
from ..extract.sketches.layout import Sketches, numbering
from ..extract.sketches.measure_spec import resolve_spec


def source_for(document: Any, specs: Sequence[str], contacts: Sequence[str]) -> Any:
    """Return the sketch, assembly, container, part or document that has everything named."""
    specs = [split_rate(spec)[1] for spec in specs]
    assemblies = [obj for obj in document.Objects if is_assembly(obj)]
    gear_specs = [rest.partition(":")[0] for kind, rest in map(split_kind, specs) if kind]
    if not (specs := [spec for spec in specs if not split_kind(spec)[0]]):
        return _train_for(assemblies, gear_specs) or document
    if not contacts and (sketch := _sketch_for(document, specs, assemblies)):
        return sketch
    # A part that an assembly places is not analysed alone: its world is the assembly's.
    placed = {obj for assembly in assemblies for obj in dependencies(assembly)}
    parts = [obj for obj in document.Objects if is_solid_part(obj) and obj not in placed]
    if contacts:
        parts = [*filter(is_hand_placed, parts), TopLevel(document)]
    else:
        parts = [part for part in parts if not is_hand_placed(part)]
    for source in [*assemblies, *parts]:
        try:
            for spec in contacts or specs:
                parse_spec(Tree(source), spec)
        except InputError:
            continue
        return document if isinstance(source, TopLevel) else source
    if contacts and not assemblies:
        return parts[0] if len(parts) > 1 and not loose_parts(parts[-1])[1:] else document
    if assemblies or len(parts) == 1:
        return [*assemblies, *parts][0]
    raise InputError(
        "It has no assembly, and no one part or sketch has all that is to be measured. Check the "
        "names, or say with --contact how the parts touch."
    )


def _train_for(assemblies: Sequence[DocumentObject], specs: Sequence[str]) -> DocumentObject | None:
    """Return the assembly that has the most of the named parts, or None if there is no assembly."""
    names = [name.partition(".")[0] for spec in specs for name in spec.split(",")]

    def count(assembly: DocumentObject) -> int:
        parts = [part for part, _ in Tree(assembly).parts.values()]
        return sum(named(parts, name) is not None for name in names)

    return max(assemblies, key=count, default=None)


def _sketch_for(
    document: Any, specs: Sequence[str], assemblies: Sequence[DocumentObject]
) -> DocumentObject | None:
    """Return the sketch that the specs refer to, or None if they name no sketch.

    If they name several, it is the one that builds on the others. A sketch that is a jointed part
    of an assembly does not count.
    """
    sketches = [obj for obj in document.Objects if is_sketch(obj)]
    steps = (
        head
        for spec in specs
        for part in (spec, *spec.split(","))
        for text in (part, *(rest for _, rest in heads(part)))
        for head, rest in heads(text)
        if rest
    )
    cited = list(dict.fromkeys(filter(None, (named(sketches, step) for step in steps))))
    if cited and assemblies:
        pairs = (pair for a in assemblies for pair in read_joints(Parts(Tree(a)))[0])
        jointed = {body.name for pair in pairs for body in pair.bodies}
        cited = [sketch for sketch in cited if sketch.Name not in jointed]
    for sketch in cited[1:]:
        try:
            for spec in specs:
                resolve_spec(Sketches(sketch, numbering(document)), spec, RequirementSpec("", spec))
        except ToleranceError:
            continue
        return sketch
    return next(iter(cited), None)
