"""Stores a correlation: dimensions that vary together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...cad.compat import DocumentObject
from ...cad.paths import title
from ...model.dimension import Correlation
from ..checks import checked_correlation
from ..claims import Claim, Claims
from ..schema import WITNESS, Property
from ..transaction import remove
from .kind import EntryKind


def _read(obj: DocumentObject) -> Correlation:
    return checked_correlation(obj.Dimensions, obj.Coefficient)


def _write(obj: DocumentObject, correlation: Correlation) -> None:
    obj.Dimensions, obj.Coefficient = list(correlation.names), correlation.coefficient
    obj.Label = f"Correlation of {', '.join(correlation.names)}"


def _references(obj: DocumentObject, claims: Claims) -> Iterator[Claim]:
    return (claims.of_name(title(obj), name) for name in obj.Dimensions)


CORRELATION: EntryKind[Correlation] = EntryKind(
    "Correlation",
    (
        Property("Dimensions", "StringList", "Contributors, or specifications that they share"),
        Property("Coefficient", "Float", "Above 0, and 1 if they are always off alike"),
        WITNESS,
    ),
    icon="correlate",
    read=_read,
    write=_write,
    references=_references,
)


def set_correlations(
    study: DocumentObject, kept: Sequence[Correlation], added: Sequence[Correlation]
) -> None:
    """Remove the study's correlations that are not `kept`, and store those that are `added`."""
    for obj, stored in zip(CORRELATION.members(study), CORRELATION.entries(study), strict=True):
        if stored not in kept:
            remove(obj)
    for correlation in added:
        CORRELATION.add(study, correlation)
