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

# The step is far above the noise of the CAD kernel, and far below the size of any feature.
STEP = 0.01
_CACHE_SIZE = 64
_cache: OrderedDict[tuple[object, ...], object] = OrderedDict()
T = TypeVar("T")


class Parameter(NamedTuple):
    """A value of a document object.

    `path` is written as in an expression: `Length`, `Constraints.Width`, or a spreadsheet alias.
    """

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
    """Return the value of a parameter and its unit, which is empty for a plain number.

    Return None if the parameter is not a length, an angle or a plain number.
    """
    # Only a name is accepted, because any other text would be evaluated as an expression.
    if not re.fullmatch(r"(?:[\w.]|\[\d+\]|<<[^<>]*>>)+", parameter.path):
        return None
    try:
        value = parameter.owner.evalExpression(f".{parameter.path}")
    except Exception:  # FreeCAD raises several unrelated types.
        return None
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value), ""
    kind = getattr(getattr(value, "Unit", None), "Type", None)
    units = {"Length": MM, "Angle": DEG, "": "", "1": ""}
    return (value.Value, units[kind]) if kind in units else None


def effects(
    definition: DocumentObject, parameter: Parameter, attached: Sequence[DocumentObject] = ()
) -> list[Effect]:
    """Return the effect on a solid of each value that a parameter sets.

    `attached` are objects outside the solid that must be rebuilt with it.
    """

    def read(copy: DocumentObject, source: Parameter) -> list[Effect]:
        return list(_perturb(copy, source, title(definition)))

    return _on_a_copy("effects", definition, parameter, read, attached)


def driven_rates(
    obj: DocumentObject, parameter: Parameter
) -> dict[tuple[str, str], tuple[float, str]]:
    """Return the rate and unit of each value that a parameter sets, by object name and path."""

    def read(copy: DocumentObject, source: Parameter) -> dict[Any, tuple[float, str]]:
        driven = _driven_values(copy.Document, source).items()
        return {(p.owner.Name, p.path): (rate, unit or MM) for p, (_, unit, rate) in driven}

    return _on_a_copy("rates", obj, parameter, read)


@contextmanager
def scratch_document() -> Iterator[Any]:
    """Yield a hidden temporary document, then close it and restore the active document."""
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
    cache_name: str,
    obj: DocumentObject,
    parameter: Parameter,
    compute: Callable[[DocumentObject, Parameter], T],
    others: Sequence[DocumentObject] = (),
) -> T:
    """Return the result of `compute` on copies of an object and a parameter.

    The result is cached under `cache_name` until anything that the object depends on changes.
    `others` are copied with the object.
    """
    inputs = (o for root in (obj, *others) for o in dependencies(root))
    state = tuple((o.FullName, hash(o.Content), _shape_hash(o)) for o in inputs)
    owner = parameter.owner
    key = (cache_name, obj.Document.Uid, owner.FullName, parameter.path, state)
    if key not in _cache:
        with scratch_document() as scratch:
            if owner.Document == obj.Document:
                copy, source, *_ = scratch.copyObject([obj, owner, *others], True)
            else:
                copy, *_ = scratch.copyObject([obj, *others], True)
                source = scratch.copyObject(owner, True)
                _redirect_expressions(scratch, owner, source)
            _cache[key] = compute(copy, Parameter(source, parameter.path))
        if len(_cache) > _CACHE_SIZE:
            _cache.popitem(last=False)
    return cast(T, _cache[key])


def _shape_hash(obj: DocumentObject) -> int:
    shape = getattr(obj, "Shape", None) if obj.isDerivedFrom("Part::Feature") else None
    return 0 if shape is None or shape.isNull() else int(shape.hashCode())


def _redirect_expressions(scratch: Any, owner: DocumentObject, copy: DocumentObject) -> None:
    """Make the expressions that read a parameter from another file read its copy."""
    file, name = (
        "|".join(map(re.escape, (f"<<{obj.Label}>>", obj.Label, obj.Name)))
        for obj in (owner.Document, owner)
    )
    pattern = re.compile(rf"(?<![\w>])(?:{file})#(?:{name})\.")
    for obj in scratch.Objects:
        for path, expression in getattr(obj, "ExpressionEngine", ()):
            obj.setExpression(path, pattern.sub(f"{copy.Name}.", expression))
        if obj.TypeId == "Spreadsheet::Sheet":
            for cell in obj.getNonEmptyCells():
                obj.set(cell, pattern.sub(f"{copy.Name}.", obj.getContents(cell)))


def _driven_values(document: Any, source: Parameter) -> dict[Parameter, tuple[float, str, float]]:
    """Return the nominal, unit and rate of each value that the source parameter sets.

    Afterwards, a constant replaces the expression of each length, angle and number that was read,
    so that each can be changed alone.
    """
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
        _set_value(source, values[source], step)
        document.recompute()
        readings.append({p: (value_of(p) or value)[0] for p, value in values.items()})
    for parameter, value in values.items():
        _set_value(parameter, value, 0.0)
    rates = {p: round((readings[1][p] - readings[0][p]) / (2 * STEP), 7) for p in values}
    return {parameter: (*values[parameter], rate) for parameter, rate in rates.items() if rate}


def _perturb(solid: DocumentObject, source: Parameter, solid_title: str) -> Iterator[Effect]:
    """Yield the effect on the solid of each value that the source parameter sets.

    Values that one expression drives are machined separately, so each is changed on its own.
    """
    document = solid.Document
    for parameter, (nominal, unit, rate) in _driven_values(document, source).items():
        value = nominal, unit
        variants = []
        for step in (-STEP, STEP):
            _set_value(parameter, value, step)
            document.recompute()
            if failed := [title(obj) for obj in document.Objects if "Invalid" in obj.State]:
                raise ModelError(
                    f"{solid_title} cannot be rebuilt when {source.path} changes: {failed[0]} "
                    "fails. Mend that, or put the tolerance between two features."
                )
            placements = {o.Name: o.Placement for o in document.Objects if hasattr(o, "MapMode")}
            sketches = {o.Name: o.Shape for o in document.Objects if is_sketch(o)}
            variants.append(Variant(solid.Shape, placements, sketches))
        _set_value(parameter, value, 0.0)
        owner = "" if parameter.owner == solid else parameter.owner.Name
        yield Effect(owner, parameter.path, *value, rate, (variants[0], variants[1]))


def _set_value(parameter: Parameter, value: tuple[float, str], step: float) -> None:
    """Set a parameter to `value`, which is a number and its unit, plus `step`."""
    owner, text = parameter.owner, f"{value[0] + step!r} {value[1]}".strip()
    if owner.TypeId == "Spreadsheet::Sheet":
        owner.set(owner.getCellFromAlias(parameter.path), f"={text}")
    else:
        # `Length` and `.Length` would be two expressions on one property.
        spellings = (
            path for path, _ in owner.ExpressionEngine if path.lstrip(".") == parameter.path
        )
        owner.setExpression(next(spellings, f".{parameter.path}"), text)
