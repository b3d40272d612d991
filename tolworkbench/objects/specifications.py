"""Stores a study's tolerances, distributions, correlations and table, and reads them back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real

from ..cad.compat import DocumentObject
from ..cad.paths import title
from ..errors import InputError
from ..extract.setup import ToleranceEntry
from ..model.dimension import Correlation, Specification
from . import schema
from .transaction import remove


def own_entry(dimension: str, text: str) -> ToleranceEntry:
    return ToleranceEntry(dimension, Specification(text, "study", "the study", dimension))


def set_tolerance(
    study: DocumentObject, replaced: Sequence[ToleranceEntry], entry: ToleranceEntry | None
) -> None:
    for key in {old.key for old in replaced}:
        remove(study.Document.getObject(key))
    if entry is not None:
        obj = schema.add_member(study, schema.TOLERANCE)
        obj.Dimension, obj.Tolerance = entry.dimension, entry.specification.text
        obj.Component, obj.Features = entry.component, len(entry.references)
        obj.Place = entry.place
        if entry.references:
            obj.References = entry.references[0][0], [path for _, path in entry.references]
        obj.Label = f"Tolerance of {entry.dimension}"


def tolerances(study: DocumentObject) -> list[ToleranceEntry]:
    found: dict[str, ToleranceEntry] = {}
    for obj in schema.members(study, schema.TOLERANCE):
        root, paths = obj.References or (None, [])
        references = [(root, path) for path in paths]
        entry = replace(
            own_entry(obj.Dimension, obj.Tolerance),
            references=tuple(references + [(None, "")] * (obj.Features - len(references))),
            component=obj.Component,
            key=obj.Name,
            place=obj.Place,
        )
        first = found.setdefault(obj.Name if entry.references else obj.Dimension, entry)
        if first.specification != entry.specification:
            raise InputError(f"{title(study)} has two tolerances on {obj.Dimension}. Delete one.")
    return list(found.values())


def set_text(study: DocumentObject, kind: str, dimension: str, text: str | None) -> None:
    """Give a dimension its distribution or its process, whose property has the kind's name."""
    for obj in schema.members(study, kind):
        if obj.Dimension == dimension:
            remove(obj)
    if text is not None:
        obj = schema.add_member(study, kind)
        obj.Dimension, obj.Label = dimension, f"{kind} of {dimension}"
        setattr(obj, kind, text)


def texts(study: DocumentObject, kind: str) -> dict[str, str]:
    return {obj.Dimension: getattr(obj, kind) for obj in schema.members(study, kind)}


def set_correlations(
    study: DocumentObject, kept: Sequence[Correlation], added: Sequence[Correlation]
) -> None:
    for obj in schema.members(study, schema.CORRELATION):
        if Correlation(tuple(obj.Dimensions), obj.Coefficient) not in kept:
            remove(obj)
    for correlation in added:
        obj = schema.add_member(study, schema.CORRELATION)
        obj.Dimensions, obj.Coefficient = list(correlation.names), correlation.coefficient
        obj.Label = f"Correlation of {', '.join(correlation.names)}"


def correlations(study: DocumentObject) -> list[Correlation]:
    objects = schema.members(study, schema.CORRELATION)
    return [checked_correlation(obj.Dimensions, obj.Coefficient) for obj in objects]


def checked_correlation(names: Sequence[str], coefficient: object) -> Correlation:
    if (
        isinstance(coefficient, bool)
        or not isinstance(coefficient, Real)
        or not 0 < float(coefficient) <= 1
    ):
        raise InputError(
            f"The correlation of {', '.join(names)} must be a number above 0 and at most 1, not "
            f"{coefficient!r}."
        )
    return Correlation(tuple(names), float(coefficient))


def new_table(study: DocumentObject, label: str, name: str = "ToleranceTable") -> DocumentObject:
    sheet = schema.create(study.Document, schema.TABLE, "Spreadsheet::Sheet", name)
    sheet.Label = label
    study.addObject(sheet)
    return sheet


def checked_clearance(size: object) -> float:
    if isinstance(size, bool) or not isinstance(size, Real) or not 0 <= float(size) <= 10:
        raise InputError(f"The default clearance must be a number from 0 to 10 mm, not {size!r}.")
    return float(size)


def checked_cpk(cpk: object) -> float:
    if isinstance(cpk, bool) or not isinstance(cpk, Real) or not 0.1 <= float(cpk) <= 10:
        raise InputError(f"The target Cpk must be a number from 0.1 to 10, not {cpk!r}.")
    return float(cpk)


def checked_inflation(factor: object) -> float:
    if isinstance(factor, bool) or not isinstance(factor, Real) or not 1 <= float(factor) <= 10:
        raise InputError(f"The inflation factor must be a number from 1 to 10, not {factor!r}.")
    return float(factor)
