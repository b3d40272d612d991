"""Stores a study's tolerances, distributions, correlations and table, and reads them back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real

from ..errors import InputError
from ..extract.compat import DocumentObject
from ..extract.given import Entry
from ..extract.paths import title
from ..model.dimension import Correlation, Specification
from . import schema


def own_entry(dimension: str, text: str) -> Entry:
    return Entry(dimension, Specification(text, "study", "the study", dimension))


def set_tolerance(study: DocumentObject, replaced: Sequence[Entry], entry: Entry | None) -> None:
    for key in {old.key for old in replaced}:
        study.Document.removeObject(key)
    if entry is not None:
        obj = schema.add_member(study, schema.TOLERANCE)
        obj.Dimension, obj.Tolerance = entry.dimension, entry.specification.text
        obj.Component, obj.Features = entry.component, len(entry.references)
        obj.Place = entry.place
        if entry.references:
            obj.References = entry.references[0][0], [path for _, path in entry.references]
        obj.Label = f"Tolerance of {entry.dimension}"


def tolerances(study: DocumentObject) -> list[Entry]:
    found: dict[str, Entry] = {}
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


def set_distribution(study: DocumentObject, dimension: str, text: str | None) -> None:
    for obj in schema.members(study, schema.DISTRIBUTION):
        if obj.Dimension == dimension:
            study.Document.removeObject(obj.Name)
    if text is not None:
        obj = schema.add_member(study, schema.DISTRIBUTION)
        obj.Dimension, obj.Distribution = dimension, text
        obj.Label = f"Distribution of {dimension}"


def distributions(study: DocumentObject) -> dict[str, str]:
    return {obj.Dimension: obj.Distribution for obj in schema.members(study, schema.DISTRIBUTION)}


def set_correlations(study: DocumentObject, wanted: Sequence[Correlation]) -> None:
    kept = []
    for obj in schema.members(study, schema.CORRELATION):
        if (stored := Correlation(tuple(obj.Dimensions), obj.Coefficient)) in wanted:
            kept.append(stored)
        else:
            study.Document.removeObject(obj.Name)
    for correlation in (correlation for correlation in wanted if correlation not in kept):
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


def checked_inflation(factor: object) -> float:
    if isinstance(factor, bool) or not isinstance(factor, Real) or not 1 <= float(factor) <= 10:
        raise InputError(f"The inflation factor must be a number from 1 to 10, not {factor!r}.")
    return float(factor)
