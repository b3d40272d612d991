"""Gives every dimension its tolerance: the one specified, else the general one, else none."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..errors import InputError
from ..model.callout import Callouts
from ..model.dimension import ORIGINS, Bound, Dimension, Specification, Tolerance
from . import iso2768
from .distributions import scatter
from .tolerance_text import as_text, parse_tolerance
from .zone_text import parse_zone

_SIZES = ("length", "diameter", "radius")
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
        self._distributions = {name.lower(): text for name, text in distributions.items()}
        self._used: set[str] = set()
        self.tolerances: dict[str, Tolerance] = {}
        self._notes: list[str] = []
        for dimension in dimensions:
            self._add(dimension, *self._of_size(dimension))
        for bound in bounds:
            self._add(bound.dimension, *self._of_zone(bound))
        self._has_zones = bool(bounds)
        called = {callout.dimension.name for callout in callouts.dimensions}
        self.unused_tolerances = {
            given.key or name: given.text
            for name, given in callouts.named.items()
            if name not in self.tolerances and name not in called
        }
        self.unused_distributions = {
            name: text for name, text in distributions.items() if name.lower() not in self._used
        }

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
        words = (
            f"Lengths and angles with no tolerance of their own are assumed to be ISO 2768-"
            f"{' or -'.join(classes)}, as each row's source says. Those that nobody specified run "
            "from each part's first jointed feature."
        )
        if any(len(text) == 1 for text in classes):
            words += (
                " Errors that are nominally zero, such as parallelism, have no tolerance unless "
                "they are given one or the class has a letter for them, as mK has."
            )
        yield words
        yield (
            "Each dimension varies independently, even where it shares a specification, and "
            "normally with its limits at ±3σ unless it has another distribution."
        )
        if self._has_zones:
            yield (
                "A geometric tolerance has one row, for the extreme of its zone. RSS takes that "
                "extreme as 3σ, with any bonus at the mean size."
            )

    def _given(self, dimension: Dimension) -> Specification:
        own = dimension.specification or _NONE
        named = self._callouts.named.get(dimension.name)
        if named and own.text and ORIGINS.index(named.origin) > ORIGINS.index(own.origin):
            return own
        if named and own.text and own.text != named.text:
            self._notes.append(
                f"{dimension.name} has {named.text} from {named.source}, in place of {own.text} "
                f"from {own.source}."
            )
        return named or own

    def _general(self, dimension: Dimension, text: str) -> Specification:
        general = self._callouts.general[dimension.owner]
        drawn = dimension.specification
        source = f"{general.source}; as {drawn.source}" if drawn else general.source
        return Specification(text, "general", source, f"ISO 2768-{general.text}")

    def _of_size(self, d: Dimension) -> tuple[Specification, float, float]:
        given = self._given(d)
        if given.is_exact:
            self._notes.append(
                f"{d.name} ({given.source}) is theoretically exact, but no geometric tolerance "
                "locates its feature, so it shows no variation. Give the feature one."
            )
        if given.text:
            name = _cited(d, given)
            return given, *parse_tolerance(given.text, name, d.nominal, d.unit, d.is_hole)
        half = None
        if d.kind in _SIZES:
            half = iso2768.length_tolerance(d.nominal, self._callouts.general[d.owner].text)
        elif d.kind == "angle":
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
        if bound.characteristic == "coaxiality":
            width: float | None = iso2768.RUNOUT[letter]
        elif bound.characteristic == "perpendicularity":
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

    def _add(self, d: Dimension, given: Specification, lower: float, upper: float) -> None:
        names = [d.name.lower(), *(s.key.lower() for s in (given, d.specification) if s)]
        self._used.update(names)
        text = next(filter(None, map(self._distributions.get, names)), "")
        mean, sigma, outside = scatter(text, d.name, d.nominal, d.unit, lower, upper)
        if text and given.text[:3].isalpha() and mean:
            raise InputError(
                f"The zone {d.name} has no direction to shift in. Use a centred shape."
            )
        if outside:
            self._notes.append(
                f"{outside} measured values of {d.name} lie outside its limits. They count in its "
                "mean and σ, but the worst case goes by the limits."
            )
        given = replace(given, key=given.key or d.name)
        self.tolerances[d.name] = Tolerance(lower, upper, mean, sigma, given, text)


def _cited(dimension: Dimension, given: Specification) -> str:
    return dimension.name if given.origin == "study" else f"{dimension.name} ({given.source})"
