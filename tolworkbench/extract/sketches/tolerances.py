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
    """Return the proper name for each spelling of a dimension or a shared specification."""
    names = {name.lower(): name for d in dimensions for name in d.shares}
    names |= {alias.lower(): d.name for d in dimensions for alias in d.aliases}
    return (
        names | {d.name.lower(): d.name for d in dimensions} | {d.name: d.name for d in dimensions}
    )


def proper_name(known: dict[str, str], entry: ToleranceEntry) -> str | None:
    """Return the proper name of what an entry refers to, by its name or else by its geometry."""
    names = entry.dimension, entry.dimension.lower(), entry.place.lower()
    return next(filter(None, map(known.get, names)), None)


def sketch_callouts(
    sketch: DocumentObject,
    layout: Layout,
    dimensions: Sequence[Dimension],
    entries: Sequence[ToleranceEntry],
    general: str,
) -> Callouts:
    """Return the specified tolerances of a sketch by name, with its assumed general tolerance."""
    known, dimension_names = spellings(dimensions), {d.name for d in dimensions}
    named: dict[str, Specification] = {}
    variables: dict[Parameter, Specification] = {}
    # Entries of the lowest priority come first, so that those of higher priority replace them.
    for entry in sorted(entries, key=lambda e: -ORIGINS.index(e.specification.origin)):
        name, specification = proper_name(known, entry), entry.specification
        if entry.is_zone:
            raise InputError(
                f"{entry.dimension} ({specification.source}) cannot have a zone, as it is in a "
                "sketch. Dimension the error, such as by an angle of 90°, and give that a "
                "tolerance."
            )
        parameters = (
            []
            if name in dimension_names
            else parameters_among(dependencies(sketch)[1:], entry.dimension)
        )
        if parameters:
            variables[parameters[0]] = specification
        else:
            named[name or entry.dimension] = replace(specification, key=name or entry.dimension)
    for name, specification in _through_expressions(sketch, layout, variables):
        if name not in named or ORIGINS.index(specification.origin) < ORIGINS.index(
            named[name].origin
        ):
            named[name] = specification
    assumed = Specification(
        general[0], "general", f"ISO 2768-{general[0]}, assumed", is_assumed=True
    )
    return Callouts(named=named, general={curve.sketch: assumed for curve in layout.curves})


def _through_expressions(
    sketch: DocumentObject, layout: Layout, variables: dict[Parameter, Specification]
) -> Iterator[tuple[str, Specification]]:
    """Yield the name and the tolerance of each dimension that toleranced variables drive.

    The tolerances of the variables are scaled by the expression, and added up.
    """
    sums: dict[str, list[tuple[list[float], Specification]]] = {}
    for variable, specification in variables.items():
        key = f"{variable.owner.Name}.{variable.path}"
        nominal, unit = value_of(variable) or (0.0, MM)
        rates = driven_rates(sketch, variable)
        driven = [c for c in layout.constraints if c.setter in rates and c.is_driving]
        if not driven:
            raise InputError(
                f"{key} ({specification.source}) sets no dimension of {layout.name}. Put the "
                "tolerance on a dimension that the results list."
            )
        for constraint in driven:
            rate, constraint_unit = rates[constraint.setter]
            name = f"{key} ({specification.source})"
            limits = parse_tolerance(specification.text, name, nominal, unit or constraint_unit)
            through = replace(
                specification, source=f"{specification.source}, through {key}", key=key, sense=rate
            )
            sums.setdefault(constraint.name, []).append((sorted(rate * x for x in limits), through))
    for name, parts in sums.items():
        text = as_text(*(sum(limits[side] for limits, _ in parts) for side in (0, 1)))
        source = "; ".join(specification.source for _, specification in parts)
        yield name, replace(parts[0][1], text=text, source=source)
