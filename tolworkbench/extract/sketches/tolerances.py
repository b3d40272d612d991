"""Finds the dimensions of a sketch that the tolerances of a study or a table are meant for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...cad.compat import DocumentObject
from ...cad.paths import dependencies
from ...errors import InputError
from ...model.callout import Callouts
from ...model.dimension import MM, ORIGINS, Dimension, Specification
from ...model.sketch import Layout
from ...standards.tolerance_text import as_text, parse_tolerance
from ..setup import ToleranceEntry
from ..tolerances.parameters import parameters_among
from ..tolerances.perturbation import Parameter, driven_rates, value_of


def spellings(dimensions: Sequence[Dimension]) -> dict[str, str]:
    """The proper name for each that a dimension or a shared specification answers to."""
    found = {name.lower(): name for d in dimensions for name in d.shares}
    found |= {alias.lower(): d.name for d in dimensions for alias in d.aliases}
    return (
        found | {d.name.lower(): d.name for d in dimensions} | {d.name: d.name for d in dimensions}
    )


def proper_name(known: dict[str, str], entry: ToleranceEntry) -> str | None:
    names = entry.dimension, entry.dimension.lower(), entry.place.lower()
    return next(filter(None, map(known.get, names)), None)


def sketch_callouts(
    sketch: DocumentObject,
    layout: Layout,
    dimensions: Sequence[Dimension],
    entries: Sequence[ToleranceEntry],
    general: str,
) -> Callouts:
    known, own = spellings(dimensions), {d.name for d in dimensions}
    named: dict[str, Specification] = {}
    variables: dict[Parameter, Specification] = {}
    # The weakest first, so that the stronger take their places.
    for entry in sorted(entries, key=lambda e: -ORIGINS.index(e.specification.origin)):
        name, given = proper_name(known, entry), entry.specification
        if entry.is_zone:
            raise InputError(
                f"{entry.dimension} ({given.source}) cannot have a zone, as it is in a sketch. "
                "Dimension the error, such as by an angle of 90°, and give that a tolerance."
            )
        found = [] if name in own else parameters_among(dependencies(sketch)[1:], entry.dimension)
        if found:
            variables[found[0]] = given
        else:
            named[name or entry.dimension] = replace(given, key=name or entry.dimension)
    for name, given in _through_expressions(sketch, layout, variables):
        if name not in named or ORIGINS.index(given.origin) < ORIGINS.index(named[name].origin):
            named[name] = given
    assumed = Specification(
        general[0], "general", f"ISO 2768-{general[0]}, assumed", is_assumed=True
    )
    return Callouts(named=named, general={curve.sketch: assumed for curve in layout.curves})


def _through_expressions(
    sketch: DocumentObject, layout: Layout, variables: dict[Parameter, Specification]
) -> Iterator[tuple[str, Specification]]:
    """Each dimension gets the tolerances of the variables that drive it, scaled and added up."""
    sums: dict[str, list[tuple[list[float], Specification]]] = {}
    for variable, given in variables.items():
        key = f"{variable.owner.Name}.{variable.path}"
        nominal, unit = value_of(variable) or (0.0, MM)
        rates = driven_rates(sketch, variable)
        driven = [c for c in layout.constraints if c.setter in rates and c.is_driving]
        if not driven:
            raise InputError(
                f"{key} ({given.source}) sets no dimension of {layout.name}. Put the tolerance on "
                "a dimension that the results list."
            )
        for constraint in driven:
            rate, own_unit = rates[constraint.setter]
            name = f"{key} ({given.source})"
            limits = parse_tolerance(given.text, name, nominal, unit or own_unit)
            through = replace(given, source=f"{given.source}, through {key}", key=key, sense=rate)
            sums.setdefault(constraint.name, []).append((sorted(rate * x for x in limits), through))
    for name, parts in sums.items():
        text = as_text(*(sum(limits[side] for limits, _ in parts) for side in (0, 1)))
        source = "; ".join(given.source for _, given in parts)
        yield name, replace(parts[0][1], text=text, source=source)
