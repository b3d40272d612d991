"""Finds what a parameter does to a solid or a sketch, by changing it a little in a copy."""

from __future__ import annotations

import re
from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar, cast

import FreeCAD

from ...cad.compat import DocumentObject
from ...cad.object_types import is_sketch
from ...cad.paths import dependencies, title
from ...errors import ModelError
from ...model.dimension import DEG, MM

# Far above the noise of the CAD kernel, and far below any feature.
STEP = 0.01
_KEPT = 64
_cache: OrderedDict[tuple[object, ...], object] = OrderedDict()
T = TypeVar("T")


class Parameter(NamedTuple):
    """`path` is as an expression spells it: `Length`, `Constraints.Width`, or an alias."""

    owner: DocumentObject
    path: str


class Variant(NamedTuple):
    """A solid's shape, the placements of what is attached to it, and its sketches' shapes."""

    shape: Any
    placements: dict[str, Any]
    sketches: dict[str, Any]


class Effect(NamedTuple):
    """One value of the model that a parameter sets, at `rate` per unit of the parameter.

    `variants` are the solid with that value alone one step smaller and one step larger.
    """

    owner: str
    path: str
    nominal: float
    unit: str
    rate: float
    variants: tuple[Variant, Variant]


def value_of(parameter: Parameter) -> tuple[float, str] | None:
    """With its unit, which is empty for a bare number. None for what is no length or angle."""
    # Only a name: anything else would be evaluated.
    if not re.fullmatch(r"(?:[\w.]|\[\d+\]|<<[^<>]*>>)+", parameter.path):
        return None
    try:
        value = parameter.owner.evalExpression(f".{parameter.path}")
    except Exception:  # FreeCAD raises several unrelated types
        return None
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value), ""
    kind = getattr(getattr(value, "Unit", None), "Type", None)
    units = {"Length": MM, "Angle": DEG, "": "", "1": ""}
    return (value.Value, units[kind]) if kind in units else None


def effects(
    definition: DocumentObject, parameter: Parameter, attached: Sequence[DocumentObject] = ()
) -> list[Effect]:
    """`attached` are objects outside the solid that are to be rebuilt with it."""

    def read(copy: DocumentObject, source: Parameter) -> list[Effect]:
        return list(_perturb(copy, source, title(definition)))

    return _on_a_copy("effects", definition, parameter, read, attached)


def driven_rates(
    obj: DocumentObject, parameter: Parameter
) -> dict[tuple[str, str], tuple[float, str]]:
    """The rate and the unit of each value that a parameter sets, by its object and its path."""

    def read(copy: DocumentObject, source: Parameter) -> dict[Any, tuple[float, str]]:
        found = _rates(copy.Document, source).items()
        return {(p.owner.Name, p.path): (rate, unit or MM) for p, (_, unit, rate) in found}

    return _on_a_copy("rates", obj, parameter, read)


@contextmanager
def scratch_document() -> Iterator[Any]:
    active = FreeCAD.ActiveDocument
    scratch = FreeCAD.newDocument("ToleranceScratch", hidden=True, temp=True)
    try:
        scratch.UndoMode = 0
        yield scratch
    finally:
        FreeCAD.closeDocument(scratch.Name)
        if active:
            FreeCAD.setActiveDocument(active.Name)


def _on_a_copy(
    requirement_spec: str,
    obj: DocumentObject,
    parameter: Parameter,
    answer: Callable[[DocumentObject, Parameter], T],
    others: Sequence[DocumentObject] = (),
) -> T:
    """The answer is kept until anything that the object is made from changes."""
    made_of = (o for own in (obj, *others) for o in dependencies(own))
    state = tuple((o.FullName, hash(o.Content), _shape_code(o)) for o in made_of)
    owner = parameter.owner
    key = (requirement_spec, obj.Document.Uid, owner.FullName, parameter.path, state)
    if key not in _cache:
        with scratch_document() as scratch:
            if owner.Document == obj.Document:
                copy, source, *_ = scratch.copyObject([obj, owner, *others], True)
            else:
                copy, *_ = scratch.copyObject([obj, *others], True)
                source = scratch.copyObject(owner, True)
                _redirect(scratch, owner, source)
            _cache[key] = answer(copy, Parameter(source, parameter.path))
        if len(_cache) > _KEPT:
            _cache.popitem(last=False)
    return cast(T, _cache[key])


def _shape_code(obj: DocumentObject) -> int:
    shape = getattr(obj, "Shape", None) if obj.isDerivedFrom("Part::Feature") else None
    return 0 if shape is None or shape.isNull() else int(shape.hashCode())


def _redirect(scratch: Any, owner: DocumentObject, copy: DocumentObject) -> None:
    """Make the expressions that read a parameter from another file read its copy."""
    file, name = (
        "|".join(map(re.escape, (f"<<{obj.Label}>>", obj.Label, obj.Name)))
        for obj in (owner.Document, owner)
    )
    pattern = re.compile(rf"(?<![\w>])(?:{file})#(?:{name})\.")
    for obj in scratch.Objects:
        for path, expression in getattr(obj, "ExpressionEngine", ()):
            obj.setExpression(path, pattern.sub(f"{copy.Name}.", expression))
        for cell in obj.getNonEmptyCells() if obj.TypeId == "Spreadsheet::Sheet" else ():
            obj.set(cell, pattern.sub(f"{copy.Name}.", obj.getContents(cell)))


def _rates(document: Any, source: Parameter) -> dict[Parameter, tuple[float, str, float]]:
    """The value, unit and rate of all that the source sets. Expressions then drive none of it."""
    document.recompute()
    driven = [
        Parameter(obj, path.lstrip("."))
        for obj in document.Objects
        if obj.isDerivedFrom("Part::Feature")
        for path, _ in obj.ExpressionEngine
    ]
    values = {p: value for p in dict.fromkeys([*driven, source]) if (value := value_of(p))}
    readings = []
    for step in (-STEP, STEP, 0.0):
        _set(source, values[source], step)
        document.recompute()
        readings.append({p: (value_of(p) or value)[0] for p, value in values.items()})
    for parameter, value in values.items():
        _set(parameter, value, 0.0)
    rates = {p: round((readings[1][p] - readings[0][p]) / (2 * STEP), 7) for p in values}
    return {parameter: (*values[parameter], rate) for parameter, rate in rates.items() if rate}


def _perturb(solid: DocumentObject, source: Parameter, what: str) -> Iterator[Effect]:
    """Values that one expression drives are machined apart, so each is changed on its own."""
    document = solid.Document
    for parameter, (nominal, unit, rate) in _rates(document, source).items():
        value = nominal, unit
        variants = []
        for step in (-STEP, STEP):
            _set(parameter, value, step)
            document.recompute()
            if failed := [title(obj) for obj in document.Objects if "Invalid" in obj.State]:
                raise ModelError(
                    f"{what} cannot be rebuilt when {source.path} changes: {failed[0]} fails. Mend "
                    "that, or put the tolerance between two features."
                )
            placements = {o.Name: o.Placement for o in document.Objects if hasattr(o, "MapMode")}
            sketches = {o.Name: o.Shape for o in document.Objects if is_sketch(o)}
            variants.append(Variant(solid.Shape, placements, sketches))
        _set(parameter, value, 0.0)
        owner = "" if parameter.owner == solid else parameter.owner.Name
        yield Effect(owner, parameter.path, *value, rate, (variants[0], variants[1]))


def _set(parameter: Parameter, value: tuple[float, str], step: float) -> None:
    owner, text = parameter.owner, f"{value[0] + step!r} {value[1]}".strip()
    if owner.TypeId == "Spreadsheet::Sheet":
        owner.set(owner.getCellFromAlias(parameter.path), f"={text}")
    else:
        # `Length` and `.Length` would be two expressions on one property.
        spellings = (
            path for path, _ in owner.ExpressionEngine if path.lstrip(".") == parameter.path
        )
        owner.setExpression(next(spellings, f".{parameter.path}"), text)
