"""Gives every dimension its tolerance: the specified one, else the general one, else none."""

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
from .distributions import parse_distribution
from .gdt import COAXIALITY, PERPENDICULARITY
from .gear_text import gear_limits
from .tolerance_text import as_text, fit_in, parse_tolerance, stated_size
from .zone_text import parse_zone

_UNSPECIFIED = Specification("", "none", "")


class Tolerancing:
    """The tolerances of all dimensions and geometric zones of a model.

    `tolerances` has an entry for each dimension and each bound, by name. The argument
    `distributions` has the text of each distribution, by the name of a dimension or of a shared
    specification.
    """

    def __init__(
        self,
        dimensions: Sequence[Dimension],
        bounds: Sequence[Bound],
        callouts: Callouts,
        distributions: Mapping[str, str],
    ) -> None:
        self._callouts = callouts
        self._name_by_alias = {
            alias.lower(): d.name.lower() for d in dimensions for alias in d.aliases
        }
        self._distributions = {
            self._canonical_name(name): text for name, text in distributions.items()
        }
        self._used_names: set[str] = set()
        self.tolerances: dict[str, Tolerance] = {}
        self._notes: list[str] = []
        self._dimensions = [dimension for dimension in dimensions if not dimension.zone]
        self._shared_texts: dict[str, str] = {}
        for dimension in dimensions:
            size = 0.0
            is_fit_size = dimension.is_of_fit or dimension.kind == DimensionKind.WIDTH
            if is_fit_size and not dimension.nominal:
                specification = self._specified_by_name(dimension) or _UNSPECIFIED
                size = stated_size(specification.text, _cited(dimension, specification))
            sized = replace(dimension, nominal=size) if size else dimension
            self._add(sized, *self._size_limits(sized), size)
        for bound in bounds:
            self._add(bound.dimension, *self._zone_limits(bound))
        self._has_zones = bool(bounds)
        known_names = {callout.dimension.name for callout in callouts.dimensions}
        known_names |= {name for dimension in dimensions for name in dimension.shares}
        self.unused_tolerances = {
            specification.key or name: specification.text
            for name, specification in callouts.named.items()
            if name not in self.tolerances and name not in known_names
        }
        self.unused_distributions = {
            name: text
            for name, text in distributions.items()
            if self._canonical_name(name) not in self._used_names
        }

    def complete(self, fits: Sequence[Fit]) -> None:
        """Give both sides of a fit their class, if a fit such as H7/g6 is written on only one."""
        for fit in fits:
            for side, mate in itertools.permutations(fit.rates, 2):
                specification = self.tolerances[side.name].specification
                classes = fit_in(specification.text)
                is_open = self.tolerances[mate.name].specification.origin in ("none", "general")
                if classes and all(classes) and is_open and mate.is_hole is (not side.is_hole):
                    size = mate.nominal or self.tolerances[side.name].size
                    code = classes.hole if mate.is_hole else classes.shaft
                    source = f"{specification.source}, on {side.name}"
                    derived = replace(specification, text=code, source=source, key="")
                    limits = parse_tolerance(code, mate.name, size, mate.unit)
                    sized = replace(mate, nominal=size)
                    self._add(sized, derived, *limits, size * (not mate.nominal))

    def correlated(self, correlations: Sequence[Correlation]) -> list[Correlation]:
        """Return the correlations, with each shared specification replaced by its dimensions.

        A correlation with fewer than two dimensions is left out. Raise an InputError if a dimension
        is in two correlations.
        """
        resolved: list[Correlation] = []
        for correlation in correlations:
            names = tuple(
                dict.fromkeys(n for name in correlation.names for n in self.sharing(name))
            )
            if repeated := [name for other in resolved for name in other.names if name in names]:
                raise InputError(
                    f"{repeated[0]} is in two correlations. Make them one, or delete one."
                )
            if unknown := [name for name in correlation.names if not self.sharing(name)]:
                self._notes.append(
                    f"The correlation of {', '.join(unknown)} is not used: the model has no such "
                    "dimension now. Delete it, and give it again."
                )
            if len(names) > 1:
                opposed = tuple(
                    d.name
                    for d in self._dimensions
                    if d.name in names
                    and (self.tolerances[d.name].specification.sense or d.nominal) < 0
                )
                resolved.append(replace(correlation, names=names, opposed=opposed))
                self._notes.append(
                    f"These vary together, with a correlation of {correlation.coefficient:g}: "
                    f"{', '.join(names)}."
                )
        return resolved

    def sharing(self, name: str) -> list[str]:
        """Return the names of all dimensions that a dimension or specification name refers to."""
        return [
            d.name
            for d in self._dimensions
            if self._canonical_name(name) in _names(d, self.tolerances[d.name].specification)
        ]

    def notes(self) -> Iterator[str]:
        """Yield the notes on overridden and unused tolerances, and on the assumptions made."""
        yield from self._notes
        for noun, unused in (
            ("tolerance", self.unused_tolerances),
            ("distribution", self.unused_distributions),
        ):
            for name, text in unused.items():
                yield (
                    f"The {noun} {text[:60]} on {name} is not used: the model has no such "
                    "dimension now. Give it to the one that took its place, or delete it."
                )
        classes = sorted({general.text for general in self._callouts.general.values()})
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

    def _canonical_name(self, name: str) -> str:
        """Return a name in lower case, with an alias replaced by the name of its dimension."""
        return self._name_by_alias.get(name.lower(), name.lower())

    def _specified_by_name(self, dimension: Dimension) -> Specification | None:
        """Return the specification stored under the dimension's name or a name that it shares.

        If there are several, the one whose origin has the highest priority is returned.
        """
        names = (dimension.name, *dimension.shares)
        candidates = filter(None, map(self._callouts.named.get, names))
        return min(candidates, key=lambda candidate: ORIGINS.index(candidate.origin), default=None)

    def _specification_of(self, dimension: Dimension) -> Specification:
        """Return the specification that applies: the dimension's own, or one stored by name.

        A note is added if the one stored by name overrides a different tolerance.
        """
        direct = dimension.specification or _UNSPECIFIED
        named = self._specified_by_name(dimension)
        if named and direct.text and ORIGINS.index(named.origin) > ORIGINS.index(direct.origin):
            return direct
        if (
            named
            and direct.text
            and direct.text != named.text
            and replace(direct, text=named.text) != named
        ):
            self._notes.append(
                f"{dimension.name} has {named.text} from {named.source}, in place of {direct.text} "
                f"from {direct.source}."
            )
        return named or direct

    def _general(self, dimension: Dimension, text: str) -> Specification:
        """Return the specification of a general tolerance of ISO 2768 that has this text."""
        general = self._callouts.general[dimension.owner]
        drawn = dimension.specification
        source = f"{general.source}; as {drawn.source}" if drawn else general.source
        key = "" if dimension.shares else f"ISO 2768-{general.text}"
        is_assumed = general.is_assumed and not drawn
        return Specification(text, "general", source, key, is_assumed=is_assumed)

    def _size_limits(self, dimension: Dimension) -> tuple[Specification, float, float]:
        """Return the specification, lower deviation and upper deviation of a dimension."""
        specification = self._specification_of(dimension)
        if specification.is_exact:
            self._notes.append(
                f"{dimension.name} ({specification.source}) is theoretically exact, but no "
                "geometric tolerance locates its feature, so it shows no variation. "
                "Give the feature one."
            )
        if specification.text:
            name = _cited(dimension, specification)
            if dimension.gearing:
                return specification, *gear_limits(specification.text, name, dimension)
            return specification, *parse_tolerance(
                specification.text, name, dimension.nominal, dimension.unit, dimension.is_hole
            )
        half = None
        if dimension.kind in SIZES and not dimension.is_of_fit:
            half = iso2768.length_tolerance(
                abs(dimension.nominal), self._callouts.general[dimension.owner].text
            )
        elif dimension.kind == DimensionKind.ANGLE:
            half = iso2768.angle_tolerance(
                dimension.leg, self._callouts.general[dimension.owner].text
            )
        if not half:
            return _UNSPECIFIED, 0.0, 0.0
        return self._general(dimension, as_text(-half, half)), -half, half

    def _zone_limits(self, bound: Bound) -> tuple[Specification, float, float]:
        """Return the specification of a zone, and minus and plus half its width as deviations."""
        dimension = bound.dimension
        specified = self._specification_of(dimension)
        if specified.text:
            zone = parse_zone(specified.text, _cited(dimension, specified))
            if zone.characteristic != bound.characteristic:
                raise InputError(
                    f"{dimension.name} takes a {bound.characteristic}, not '{specified.text}'."
                )
            if dimension.specification is None and (zone.datums or zone.modifier):
                raise InputError(
                    f"{dimension.name} takes only a width. Give '{specified.text}' to its face."
                )
            return specified, -zone.width / 2, zone.width / 2
        letter = self._callouts.general[dimension.owner].text[1]
        if bound.characteristic == COAXIALITY.name:
            width: float | None = iso2768.RUNOUT[letter]
        elif bound.characteristic == PERPENDICULARITY.name:
            width = iso2768.perpendicularity(dimension.leg, letter)
        else:
            terms = ((rate, self.tolerances[name]) for name, rate in bound.spacing.items())
            spacing = sum(abs(rate) * (t.upper - t.lower) for rate, t in terms)
            width = max(iso2768.flatness(dimension.leg, letter) or 0.0, spacing)
        if not width:
            return _UNSPECIFIED, 0.0, 0.0
        general = self._general(dimension, f"{bound.characteristic} {round(width, 6):g}")
        return general, -width / 2, width / 2

    def _add(
        self,
        dimension: Dimension,
        specification: Specification,
        lower: float,
        upper: float,
        size: float = 0.0,
    ) -> None:
        """Store the tolerance of a dimension, together with its distribution."""
        specification = replace(specification, key=self._key(dimension, specification))
        names = _names(dimension, specification)
        self._used_names.update(names)
        text = next(filter(None, map(self._distributions.get, names)), "")
        distribution = parse_distribution(
            text, dimension.name, dimension.nominal, dimension.unit, lower, upper
        )
        mean, sigma = distribution.moments()
        outside_count = sum(
            not lower - 1e-9 <= error <= upper + 1e-9 for error in distribution.values
        )
        is_radial = dimension.gearing and dimension.gearing.is_radial
        is_zone = specification.text[:3].isalpha() or is_radial
        if text and is_zone and mean:
            raise InputError(
                f"The zone {dimension.name} has no direction to shift in. Use a centred shape."
            )
        if outside_count:
            self._notes.append(
                f"{outside_count} measured values of {dimension.name} lie outside its limits. "
                "They count in its mean and σ, but the worst case goes by the limits."
            )
        self.tolerances[dimension.name] = Tolerance(
            lower, upper, mean, sigma, specification, text, size, distribution
        )

    def _key(self, dimension: Dimension, specification: Specification) -> str:
        """Return the key of the specification to which a dimension belongs.

        A dimension leaves a shared specification if it has a different tolerance under its own
        name.
        """
        if not dimension.shares or specification.key not in ("", dimension.name, *dimension.shares):
            return specification.key or dimension.name
        shared_key = dimension.shares[-1]
        common = self._callouts.named.get(shared_key, specification)
        is_alike = self._shared_texts.setdefault(shared_key, common.text) == specification.text
        return shared_key if is_alike or specification.key != dimension.name else dimension.name


def _names(dimension: Dimension, specification: Specification) -> list[str]:
    """Return all names that refer to a dimension, in lower case and with its own name first."""
    keys = (s.key for s in (specification, dimension.specification) if s)
    return [name.lower() for name in (dimension.name, *keys, *dimension.shares)]


def _cited(dimension: Dimension, specification: Specification) -> str:
    """Return a dimension's name for a message, with its source unless that is the study."""
    if specification.origin == "study":
        return dimension.name
    return f"{dimension.name} ({specification.source})"
