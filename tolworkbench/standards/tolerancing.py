"""Gives every dimension its tolerance: the one specified, else the general one, else none."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..errors import InputError
from ..model.callout import Callouts
from ..model.dimension import (
    ORIGINS,
    SIZES,
    Bound,
    Correlation,
    Dimension,
    DimensionKind,
    Specification,
    Tolerance,
)
from ..model.fit import Fit
from . import iso2768
from .distributions import scatter
from .gdt import COAXIALITY, PERPENDICULARITY
from .gear_text import gear_limits
from .tolerance_text import as_text, fit_in, parse_tolerance, stated_size
from .zone_text import parse_zone

_NONE = Specification("", "none", "")


class Tolerancing:
    """`tolerances` has an entry for each dimension and each bound, by name.

    `distributions` has their text, by the name of a dimension or of a shared specification.
    """

    def __init__(
        self,
        dimensions: Sequence[Dimension],
        bounds: Sequence[Bound],
        callouts: Callouts,
        distributions: Mapping[str, str],
    ) -> None:
        self._callouts = callouts
        self._proper = {alias.lower(): d.name.lower() for d in dimensions for alias in d.aliases}
        self._distributions = {self._spelled(name): text for name, text in distributions.items()}
        self._used: set[str] = set()
        self.tolerances: dict[str, Tolerance] = {}
        self._notes: list[str] = []
        self._dimensions = [dimension for dimension in dimensions if not dimension.zone]
        self._shared_texts: dict[str, str] = {}
        for dimension in dimensions:
            size = 0.0
            if (
                dimension.is_of_fit or dimension.kind == DimensionKind.WIDTH
            ) and not dimension.nominal:
                given = self._named(dimension) or _NONE
                size = stated_size(given.text, _cited(dimension, given))
            sized = replace(dimension, nominal=size) if size else dimension
            self._add(sized, *self._of_size(sized), size)
        for bound in bounds:
            self._add(bound.dimension, *self._of_zone(bound))
        self._has_zones = bool(bounds)
        called = {callout.dimension.name for callout in callouts.dimensions}
        called |= {name for dimension in dimensions for name in dimension.shares}
        self.unused_tolerances = {
            given.key or name: given.text
            for name, given in callouts.named.items()
            if name not in self.tolerances and name not in called
        }
        self.unused_distributions = {
            name: text
            for name, text in distributions.items()
            if self._spelled(name) not in self._used
        }

    def complete(self, fits: Sequence[Fit]) -> None:
        """A fit such as H7/g6 that is written on one side also gives the other side its class."""
        for fit in fits:
            for one, other in itertools.permutations(fit.rates, 2):
                given = self.tolerances[one.name].specification
                classes = fit_in(given.text)
                is_open = self.tolerances[other.name].specification.origin in ("none", "general")
                if classes and all(classes) and is_open and other.is_hole is (not one.is_hole):
                    size = other.nominal or self.tolerances[one.name].size
                    code = classes.hole if other.is_hole else classes.shaft
                    own = replace(given, text=code, source=f"{given.source}, on {one.name}", key="")
                    limits = parse_tolerance(code, other.name, size, other.unit)
                    self._add(
                        replace(other, nominal=size), own, *limits, size * (not other.nominal)
                    )

    def correlated(self, correlations: Sequence[Correlation]) -> list[Correlation]:
        """The same, with the name of each dimension in place of a specification that they share."""
        found: list[Correlation] = []
        for correlation in correlations:
            names = tuple(
                dict.fromkeys(n for name in correlation.names for n in self.sharing(name))
            )
            if twice := [name for other in found for name in other.names if name in names]:
                raise InputError(
                    f"{twice[0]} is in two correlations. Make them one, or delete one."
                )
            if lost := [name for name in correlation.names if not self.sharing(name)]:
                self._notes.append(
                    f"The correlation of {', '.join(lost)} is not used: the model has no such "
                    "dimension now. Delete it, and give it again."
                )
            if len(names) > 1:
                opposed = tuple(
                    d.name
                    for d in self._dimensions
                    if d.name in names
                    and (self.tolerances[d.name].specification.sense or d.nominal) < 0
                )
                found.append(replace(correlation, names=names, opposed=opposed))
                self._notes.append(
                    f"These vary together, with a correlation of {correlation.coefficient:g}: "
                    f"{', '.join(names)}."
                )
        return found

    def sharing(self, name: str) -> list[str]:
        """The dimensions that have this name, or share a specification that has."""
        return [
            d.name
            for d in self._dimensions
            if self._spelled(name) in _names(d, self.tolerances[d.name].specification)
        ]

    def notes(self) -> Iterator[str]:
        yield from self._notes
        for what, unused in (
            ("tolerance", self.unused_tolerances),
            ("distribution", self.unused_distributions),
        ):
            for name, text in unused.items():
                yield (
                    f"The {what} {text[:60]} on {name} is not used: the model has no such "
                    "dimension now. Give it to the one that took its place, or delete it."
                )
        classes = sorted({given.text for given in self._callouts.general.values()})
        if classes:
            yield (
                f"Lengths and angles with no tolerance of their own are assumed to be ISO 2768-"
                f"{' or -'.join(classes)}, as each row's source says."
            )
        yield (
            "Each dimension varies independently unless it is correlated, even where it shares a "
            "specification, and normally with its limits at ±3σ unless it has another distribution."
        )
        if self._has_zones:
            yield (
                "A geometric tolerance has one row, for the extreme of its zone. RSS takes that "
                "extreme as 3σ, with any bonus at the mean size."
            )

    def _spelled(self, name: str) -> str:
        return self._proper.get(name.lower(), name.lower())

    def _named(self, dimension: Dimension) -> Specification | None:
        found = filter(None, map(self._callouts.named.get, (dimension.name, *dimension.shares)))
        return min(found, key=lambda given: ORIGINS.index(given.origin), default=None)

    def _given(self, dimension: Dimension) -> Specification:
        own = dimension.specification or _NONE
        named = self._named(dimension)
        if named and own.text and ORIGINS.index(named.origin) > ORIGINS.index(own.origin):
            return own
        if named and own.text and own.text != named.text and replace(own, text=named.text) != named:
            self._notes.append(
                f"{dimension.name} has {named.text} from {named.source}, in place of {own.text} "
                f"from {own.source}."
            )
        return named or own

    def _general(self, dimension: Dimension, text: str) -> Specification:
        general = self._callouts.general[dimension.owner]
        drawn = dimension.specification
        source = f"{general.source}; as {drawn.source}" if drawn else general.source
        key = "" if dimension.shares else f"ISO 2768-{general.text}"
        is_assumed = general.is_assumed and not drawn
        return Specification(text, "general", source, key, is_assumed=is_assumed)

    def _of_size(self, d: Dimension) -> tuple[Specification, float, float]:
        given = self._given(d)
        if given.is_exact:
            self._notes.append(
                f"{d.name} ({given.source}) is theoretically exact, but no geometric tolerance "
                "locates its feature, so it shows no variation. Give the feature one."
            )
        if given.text:
            name = _cited(d, given)
            if d.gearing:
                return given, *gear_limits(given.text, name, d)
            return given, *parse_tolerance(given.text, name, d.nominal, d.unit, d.is_hole)
        half = None
        if d.kind in SIZES and not d.is_of_fit:
            half = iso2768.length_tolerance(abs(d.nominal), self._callouts.general[d.owner].text)
        elif d.kind == DimensionKind.ANGLE:
            half = iso2768.angle_tolerance(d.leg, self._callouts.general[d.owner].text)
        return (self._general(d, as_text(-half, half)), -half, half) if half else (_NONE, 0.0, 0.0)

    def _of_zone(self, bound: Bound) -> tuple[Specification, float, float]:
        d = bound.dimension
        given = self._given(d)
        if given.text:
            zone = parse_zone(given.text, _cited(d, given))
            if zone.characteristic != bound.characteristic:
                raise InputError(f"{d.name} takes a {bound.characteristic}, not '{given.text}'.")
            if d.specification is None and (zone.datums or zone.modifier):
                raise InputError(f"{d.name} takes only a width. Give '{given.text}' to its face.")
            return given, -zone.width / 2, zone.width / 2
        letter = self._callouts.general[d.owner].text[1]
        if bound.characteristic == COAXIALITY.name:
            width: float | None = iso2768.RUNOUT[letter]
        elif bound.characteristic == PERPENDICULARITY.name:
            width = iso2768.perpendicularity(d.leg, letter)
        else:
            own = ((rate, self.tolerances[name]) for name, rate in bound.spacing.items())
            spacing = sum(abs(rate) * (t.upper - t.lower) for rate, t in own)
            width = max(iso2768.flatness(d.leg, letter) or 0.0, spacing)
        if not width:
            return _NONE, 0.0, 0.0
        return (
            self._general(d, f"{bound.characteristic} {round(width, 6):g}"),
            -width / 2,
            width / 2,
        )

    def _add(
        self, d: Dimension, given: Specification, lower: float, upper: float, size: float = 0.0
    ) -> None:
        given = replace(given, key=self._key(d, given))
        names = _names(d, given)
        self._used.update(names)
        text = next(filter(None, map(self._distributions.get, names)), "")
        shape = scatter(text, d.name, d.nominal, d.unit, lower, upper)
        mean, sigma = shape.moments()
        outside = sum(not lower - 1e-9 <= error <= upper + 1e-9 for error in shape.values)
        is_zone = given.text[:3].isalpha() or (d.gearing and d.gearing.is_radial)
        if text and is_zone and mean:
            raise InputError(
                f"The zone {d.name} has no direction to shift in. Use a centred shape."
            )
        if outside:
            self._notes.append(
                f"{outside} measured values of {d.name} lie outside its limits. They count in its "
                "mean and σ, but the worst case goes by the limits."
            )
        self.tolerances[d.name] = Tolerance(lower, upper, mean, sigma, given, text, size, shape)

    def _key(self, d: Dimension, given: Specification) -> str:
        """One that is given another tolerance than its fellows leaves their specification."""
        if not d.shares or given.key not in ("", d.name, *d.shares):
            return given.key or d.name
        common = self._callouts.named.get(d.shares[-1], given)
        is_alike = self._shared_texts.setdefault(d.shares[-1], common.text) == given.text
        return d.shares[-1] if is_alike or given.key != d.name else d.name


def _names(d: Dimension, given: Specification) -> list[str]:
    """All that a dimension answers to, its own first."""
    keys = (s.key for s in (given, d.specification) if s)
    return [name.lower() for name in (d.name, *keys, *d.shares)]


def _cited(dimension: Dimension, given: Specification) -> str:
    return dimension.name if given.origin == "study" else f"{dimension.name} ({given.source})"
