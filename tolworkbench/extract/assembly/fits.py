"""Makes the fits of an assembly's joints from their faces, and from what the study says."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...model.dimension import HOLES, MM, PINS, Dimension, DimensionKind
from ...model.fit import Engagement, Fit, Guide
from ...model.geometry import SAME_PLACE, Frame
from ...model.location import Location
from ...model.mechanism import Body, Feature, Pair, PairKind, Shape
from ...model.words import listed
from ...solve.joints.equations import pair_location
from ...solve.joints.types import type_of
from ...solve.numerics.disjoint_sets import DisjointSets
from ...standards.fit_text import FitText
from ..geometry.faces import Faces, Round
from ..geometry.parts import Parts, Seat
from ..geometry.solids import Solids
from .fit_matching import Match, bearings, match_all, match_walls

# A fit may state a size this much off the modelled one, as a model drawn to a limit is.
_SAME_SIZE = 0.02


@dataclass(eq=False)
class _Size:
    """A diameter or width. With a `feature` it is the part's own, and drawings can reach it."""

    dimension: Dimension
    feature: Feature | None = None


@dataclass(eq=False)
class _Seat:
    """A fit in the making. Each of `holes` sits on `pin`, and their clearances add up.

    `joints` run in it, and their fits can set it; `given` is the one that did. `passing` run in a
    bush that it holds. `owner` is the joint between its own hole and pin.
    """

    name: str
    engagement: Engagement
    holes: list[_Size]
    pin: _Size
    carrier: str
    share: float = 1.0
    joints: dict[str, float] = field(default_factory=dict)
    is_known: bool = True
    counts_pin: bool = True
    passing: dict[str, float] = field(default_factory=dict)
    owner: str = ""
    given: FitText | None = None

    @property
    def is_tight(self) -> bool:
        """Whether a part is fixed in it with no gap."""
        gap = self.holes[0].dimension.nominal - self.pin.dimension.nominal
        return self.engagement.guide is Guide.BOLT and bool(self.pin.feature) and gap < SAME_PLACE

    def carries(self, pair: Pair) -> bool:
        """Whether another joint that lines up its hole moves as this one does.

        A Fixed joint does not tilt with a journal, and only a pin that is there can be clamped.
        """
        is_clamped = self.engagement.guide is Guide.BOLT
        if pair.kind is PairKind.FIXED:
            return is_clamped
        return not is_clamped or bool(self.pin.feature)

    @cached_property
    def length(self) -> Dimension | None:
        name, size = self.name.replace(" in ", "."), self.engagement.length
        words = f"engaged length of {self.name}"
        location = Location(points=(tuple(self.engagement.frame.origin.tolist()),))
        own = Dimension(
            f"{name}.length",
            DimensionKind.ENGAGEMENT,
            next(iter(self.joints)),
            size,
            MM,
            words,
            location=location,
        )
        return own if math.isfinite(size) else None


class FitReading:
    """`features` are the holes and pins whose sizes belong to the parts' own dimensions."""

    def __init__(
        self, parts: Parts, solids: Solids, pairs: Sequence[Pair], texts: Mapping[str, FitText]
    ) -> None:
        self._parts, self._faces = parts, Faces(solids)
        self.notes: list[str] = []
        self._seats: list[_Seat] = []
        self._by_hole: defaultdict[frozenset[str], list[_Seat]] = defaultdict(list)
        self._by_pin: dict[tuple[frozenset[str], frozenset[str]], _Seat] = {}
        self._pins: dict[frozenset[str], _Size] = {}
        for pair in (pair for pair in pairs if pair.name in texts):
            _check_text(pair, texts[pair.name])
        guided = [pair for pair in pairs if type_of(pair).guide]
        matches = match_all(guided, self._faces)
        self._round_sliders = [
            pair.name
            for pair, found in matches.items()
            if found and _may_have_walls(pair)
            if pair.name not in texts or "width" not in texts[pair.name].options
        ]
        self._loose_pins = _loose_pins(matches)
        # A pin that is modelled comes first, as it also carries the holes that only face others.
        for pair in sorted(guided, key=lambda pair: not getattr(matches[pair], "pin", None)):
            self._add(pair, matches[pair], texts.get(pair.name))
        for pair, found in matches.items():
            for liner in found.rounds if found else ():
                if liner.via:
                    self._pass_through(pair, liner, liner.via)
        self._specify_all(texts)
        self._seats.sort(key=lambda seat: seat.name)
        self.notes += [*self._left_out(matches), *self._remarks(pairs)]

    @property
    def features(self) -> list[Feature]:
        return [size.feature for size in self._sizes() if size.feature]

    @property
    def dimensions(self) -> list[Dimension]:
        """The sizes that are on no face."""
        lengths = filter(None, (seat.length for seat in self._seats))
        return [*(size.dimension for size in self._sizes() if not size.feature), *lengths]

    def fits(self, dimensions: Sequence[Dimension]) -> Iterator[Fit]:
        """`dimensions` are those of the parts."""
        growing = defaultdict(list)
        for dimension in dimensions:
            for feature, rate in dimension.growth.items():
                growing[feature].append((dimension, 2 * rate))
        for seat in self._seats:
            rates: defaultdict[Dimension, float] = defaultdict(float)
            for size, sign in _signed(seat):
                for dimension, rate in (
                    growing[size.feature] if size.feature else [(size.dimension, 1)]
                ):
                    rates[dimension] += sign * rate
            gap = sum(sign * size.dimension.nominal for size, sign in _signed(seat))
            sizes = seat.holes[0].dimension.nominal, seat.pin.dimension.nominal
            gap = round(gap, 9) * seat.counts_pin
            yield Fit(
                seat.name,
                seat.joints | seat.passing,
                seat.engagement,
                gap,
                dict(rates),
                seat.share,
                sizes,
                seat.carrier,
                seat.length,
                seat.owner,
                tuple(
                    joint
                    for joint in seat.joints
                    if seat.engagement.guide is Guide.BOLT or joint in self._round_sliders
                ),
            )

    def _sizes(self) -> list[_Size]:
        return list(dict.fromkeys(size for seat in self._seats for size, _ in _signed(seat)))

    def _add(self, pair: Pair, found: Match | None, text: FitText | None) -> None:
        if found is None:
            if seat := self._unmatched(pair, text):
                self._seats.append(_corrected(seat, pair, text))
            return
        is_own = bool(text and text.options)
        seats = [self._seat(pair, hole, found, is_own) for hole in found.holes]
        if is_own:
            # What the user says of a joint's length or shoulders is said of one journal.
            shortest = min(seats, key=lambda seat: seat.engagement.length)
            holes = [hole for seat in seats for hole in seat.holes]
            joints = {pair.name: 1.0} if seats[1:] else shortest.joints
            merged = replace(shortest, name=pair.name, holes=holes, share=1.0, joints=joints)
            self._seats.append(_corrected(merged, pair, text))

    def _seat(self, pair: Pair, hole: Round, found: Match, is_own: bool) -> _Seat:
        # One bore can hold several pins, such as a bush at each end.
        known = (
            self._by_pin.get((hole.key, found.pin.key))
            if found.pin
            else next((own for own in self._by_hole[hole.key] if own.carries(pair)), None)
        )
        seat = None if is_own else known
        if seat is None:
            frame, guide = pair.frames[0], _guide(pair)
            low, high = (0.0, 0.0) if guide is Guide.BALL else (found.mate or hole).span
            engagement = Engagement(guide, _moved(frame, (low + high) / 2), high - low or math.inf)
            pin = self._pin(pair, found)
            name = pair.name if found.pin else f"{pair.name} in {hole.body.name}"
            # The shorter of the two says where they engage, as it slides along the longer.
            is_short = found.pin and np.ptp(found.pin.span) <= np.ptp(hole.span) + SAME_PLACE
            carrier = (found.pin if found.pin and is_short else hole).host.name
            seat = _Seat(
                name,
                engagement,
                [self._on_faces(pair, hole)],
                pin,
                carrier,
                1 if pin.feature else 0.5,
            )
            # Holes in line are often no bolt holes, and if they are, the bolt is thinner.
            seat.is_known = bool(pin.feature) or guide is not Guide.BOLT
            seat.owner = pair.name if found.pin else ""
            if not is_own:
                self._by_hole[hole.key].append(seat)
                if found.pin:
                    self._by_pin[hole.key, found.pin.key] = seat
                self._seats.append(seat)
        seat.carrier = hole.host.name if seat.joints else seat.carrier
        seat.joints[pair.name] = 1.0 if hole.host is pair.bodies[1] else -1.0
        return seat

    def _pass_through(self, pair: Pair, liner: Round, fixed: Pair) -> None:
        """The play of a bush in its seat adds to that of the joint that runs in it."""
        host = liner.host
        sense = 1.0 if (host is fixed.bodies[1]) == (host is pair.bodies[1]) else -1.0
        for seat in (seat for seat in self._seats if fixed.name in seat.joints):
            seat.passing[pair.name], seat.carrier = sense * seat.joints[fixed.name], host.name
        self.notes.append(
            f"{pair} is taken to run on {liner.body}, which {fixed} fixes to {host}. Both fits "
            f"count, but no eccentricity of {liner.body}; for that, move the joint onto it."
        )

    def _specify_all(self, texts: Mapping[str, FitText]) -> None:
        """Where joints share a hole, that with the fewest holes sets it, then the tightest."""
        seats = {name: [seat for seat in self._seats if name in seat.joints] for name in texts}
        tight = [seat for seat in self._seats if seat.is_tight]
        drawn = {seat: [size.dimension.nominal for size in _ends(seat)] for seat in self._seats}
        modelled = [seat for seat in self._seats if seat.pin.feature]
        for name in sorted(texts, key=lambda n: (len(seats[n]), texts[n].clearance or (), n)):
            text = texts[name]
            if not (text.hole or text.clearance):
                continue
            free = [seat for seat in seats[name] if not seat.given]
            taken = [seat.given for seat in seats[name] if seat.given]
            if text.pin:
                for seat in seats[name]:
                    _specify_pin(seat.pin, text)
            self.notes += (
                f"{text.given.key} does not cover the hole that {other.given.key} sets, whose "
                "clearance adds to it."
                for other in taken
                if not (text.clearance and other.clearance) and other.hole != text.hole
            )
            text = _remainder(text, taken, bool(free))
            loose = [seat for seat in free if seat not in tight] or free
            for seat in free:
                _specify_holes(seat, text, (seat in loose) / len(loose))
                seat.owner = seat.owner and name
            remarks = (_resized(seat, text, drawn[seat], seat in modelled) for seat in free)
            self.notes += itertools.islice(filter(None, remarks), 1)

    def _left_out(self, matches: Mapping[Pair, Match | None]) -> Iterator[str]:
        """A joint has one fit, but its parts, and those fixed to them, may bear elsewhere too."""
        bodies = [body for pair in matches for body in pair.bodies]
        rigid = DisjointSets(bodies)
        rigid.join(*(body for body in bodies if body.grounded))
        for pair in (pair for pair in matches if pair.kind is PairKind.FIXED):
            rigid.join(*pair.bodies)
        members = rigid.members()
        seen = {face for own in matches.values() if own for hole in own.holes for face in hole.key}
        for pair in (pair for pair in matches if _guide(pair) is Guide.JOURNAL):
            sides: list[list[Body]] = [members[rigid[body]] for body in pair.bodies]
            if sides[0] is sides[1]:
                sides = [[body] for body in pair.bodies]
            for found in bearings(pair, matches[pair], sides, self._faces):
                hole, pin = found.rounds
                if not hole.key & seen:
                    seen |= hole.key
                    yield (
                        f"{pin.body} also bears in {hole.lands[0].target.title} ({pin.diameter:g} "
                        f"in {hole.diameter:g}) on the axis of {pair}. That is left out, so the "
                        "play may be far too large, and misfit missed. Add a Cylindrical joint "
                        "there."
                    )

    def _pin(self, pair: Pair, found: Match) -> _Size:
        if found.pin:
            key = found.pin.key
            return self._pins.get(key) or self._pins.setdefault(
                key, self._on_faces(pair, found.pin)
            )
        key, fellows = self._loose_pins[found.holes[0].key]
        known = (seat.pin for hole in fellows for seat in self._by_hole[hole.key])
        size = min(hole.diameter for hole in fellows)
        loose = _Size(_unseen(pair, "pin", f"pin of {pair}, which is not modelled", size))
        return next(known, None) or self._pins.setdefault(key, loose)

    def _on_faces(self, pair: Pair, found: Round) -> _Size:
        shape = Shape.SPHERE if _guide(pair) is Guide.BALL else Shape.CYLINDER
        feature = found.feature(pair.name, pair.frames[0], shape)
        self._parts.seats[feature] = Seat(found.lands[0].target)
        own = _unseen(
            pair, "hole" if found.is_hole else "pin", f"diameter at {pair.name}", found.diameter
        )
        name = f"{found.body.name}.{pair.name}.diameter"
        return _Size(replace(own, name=name, owner=found.body.name, surface=feature), feature)

    def _unmatched(self, pair: Pair, text: FitText | None) -> _Seat | None:
        walls = match_walls(pair, self._faces) if _may_have_walls(pair) else None
        if pair.kind is PairKind.FIXED and text is None:
            return None
        engagement, sizes = Engagement(_guide(pair), pair.frames[0]), (0.0, 0.0)
        if walls:
            engagement, sizes = walls.engagement, walls.sizes
            if walls.offset > SAME_PLACE:
                self.notes.append(
                    f"{pair} is drawn {walls.offset:.4g} mm from the middle of its guide. Its play "
                    "is taken about where it is drawn; centre it, or press it home with a load."
                )
        hole, pin = (
            _unseen(pair, side, f"{side} of {pair}", size)
            for side, size in zip(("hole", "pin"), sizes, strict=True)
        )
        if walls or (text and "width" in text.options):
            hole, pin = (
                replace(
                    d,
                    name=f"{pair.name}.{word}",
                    kind=DimensionKind.WIDTH,
                    description=f"width of the {word} of {pair}",
                    shares=(),
                )
                for d, word in ((hole, "guide"), (pin, "slider"))
            )
        return _Seat(
            pair.name,
            engagement,
            [_Size(hole)],
            _Size(pin),
            pair.bodies[walls.rider if walls else 0].name,
            joints={pair.name: 1.0},
        )

    def _remarks(self, pairs: Sequence[Pair]) -> Iterator[str]:
        unknown = (j for seat in self._seats if not seat.is_known for j in seat.joints)
        if names := list(dict.fromkeys(unknown)):
            yield f"Holes in line, but no bolt; give a fit to any that is bolted: {listed(names)}."
        if self._round_sliders:
            yield (
                "These Sliders are round, and no key is looked for. They roll as far as other "
                "joints allow, and not at all where none stops them: "
                f"{listed(self._round_sliders)}. Give a second rail a Cylindrical joint."
            )
        fitted = {joint for seat in self._seats for joint in seat.joints}
        if others := [p.name for p in pairs if p.name not in fitted and not p.is_contact]:
            yield f"These joints have no hole or pin, and so no play: {listed(others)}."


def _guide(pair: Pair) -> Guide:
    guide = type_of(pair).guide
    assert guide, "only pairs that take a fit are matched to faces"
    return guide


def _may_have_walls(pair: Pair) -> bool:
    """Return whether the joint slides without turning, so that its guide may be rectangular."""
    return "width" in type_of(pair).fit_options


def _signed(seat: _Seat) -> list[tuple[_Size, float]]:
    """The sizes that make the clearance."""
    if not seat.is_known:
        return []
    pin = [(seat.pin, -float(len(seat.holes)))] * seat.counts_pin
    return [*((hole, 1.0) for hole in seat.holes), *pin]


def _loose_pins(
    matches: Mapping[Pair, Match | None],
) -> dict[frozenset[str], tuple[frozenset[str], list[Round]]]:
    """For each hole, the first of those that joints line it up with, and all of them."""
    found = [own.holes for own in matches.values() if own]
    holes = {hole.key: hole for own in found for hole in own}
    groups = DisjointSets(holes)
    for own in found:
        groups.join(*(hole.key for hole in own))
    members = groups.members()
    return {key: (groups[key], [holes[other] for other in members[groups[key]]]) for key in holes}


def _unseen(pair: Pair, side: str, words: str, size: float) -> Dimension:
    is_hole = side == "hole"
    shares = (HOLES if is_hole else PINS,)
    name = f"{pair.name}.{side}"
    return Dimension(
        name,
        DimensionKind.DIAMETER,
        pair.name,
        size,
        MM,
        words,
        is_hole=is_hole,
        shares=shares,
        location=pair_location(pair),
    )


def _moved(frame: Frame, along: float) -> Frame:
    return replace(frame, origin=frame.origin + along * frame.z)


def _check_text(pair: Pair, text: FitText) -> None:
    if not type_of(pair).guide:
        raise InputError(
            f"{pair} has no hole or pin, so it takes no fit. Give one to a Revolute, Cylindrical, "
            "Slider, Ball or Fixed joint, or to a pin in a hole."
        )
    if wrong := sorted(set(text.options) - set(type_of(pair).fit_options)):
        raise InputError(f"{pair} has no {wrong[0]} of its own. Leave it out of the fit.")


def _corrected(seat: _Seat, pair: Pair, text: FitText | None) -> _Seat:
    options = dict(text.options) if text else {}
    engagement, frame = seat.engagement, pair.frames[0]
    if "middle" in options:
        along = options.pop("middle") - float((engagement.frame.origin - frame.origin) @ frame.z)
        engagement = replace(engagement, frame=_moved(engagement.frame, along))
    if width := options.pop("width", None):
        engagement = replace(engagement, guide=Guide.PRISM, widths=(width, width), looser=0.0)
    if {"xi", "beta"} & set(options):
        engagement = replace(engagement, state=(options.get("xi", 0.0), options.get("beta", 0.0)))
    if text and (text.hole or text.clearance):
        engagement = replace(engagement, looser=0.0)
    sizes = {
        key: options.get(key, getattr(engagement, key)) for key in ("length", "axial", "shoulder")
    }
    return replace(seat, engagement=replace(engagement, **sizes))


def _specify_pin(size: _Size, text: FitText) -> None:
    pin, earlier = text.of_pin(size.dimension), size.dimension.specification
    if earlier and (earlier.text, size.dimension.nominal) != (text.pin, pin.nominal):
        raise InputError(
            f"{earlier.key} and {text.given.key} give one pin two tolerances. Make them alike."
        )
    size.dimension, size.feature = size.dimension if earlier else pin, None


def _specify_holes(seat: _Seat, text: FitText, share: float) -> None:
    """The sizes that a fit gives take the place of those that are modelled or drawn. The seat has
    `share` of a total clearance."""
    for hole in seat.holes:
        own = share / len(seat.holes)
        hole.dimension = text.of_hole(hole.dimension, seat.pin.dimension.nominal, own)
        hole.feature = None
    limits = text.clearance and (share * text.clearance[0], share * text.clearance[1])
    seat.is_known, seat.counts_pin = True, not text.clearance
    seat.given = text._replace(clearance=limits)


def _remainder(text: FitText, taken: Sequence[FitText], has_holes: bool) -> FitText:
    """What a total clearance leaves for its other holes, when some are `taken` by other fits."""
    others = [other.clearance for other in taken if other.clearance]
    if not (text.clearance and others):
        return text
    low, high = np.round(np.subtract(text.clearance, np.sum(others, axis=0)), 9).tolist()
    if not 0 <= low <= high or (high and not has_holes):
        keys = listed(dict.fromkeys(other.given.key for other in taken))
        raise InputError(
            f"{text.given.key} gives a total clearance of {text.given.text}, which cannot include "
            f"that of {keys} on the same pin. Make it the sum for both its holes, or give limits "
            "for the hole and the pin."
        )
    return text._replace(clearance=(low, high))


def _ends(seat: _Seat) -> list[_Size]:
    return [*seat.holes, seat.pin]


def _resized(seat: _Seat, text: FitText, drawn: Sequence[float], has_pin: bool) -> str:
    """A warning, if the fit's sizes are not the model's. A bolt that is not there is thinner."""
    sizes = [size.dimension.nominal for size in _ends(seat)]
    low, high = min(drawn) * (1 - _SAME_SIZE), max(drawn) * (1 + _SAME_SIZE)
    is_alike = max(sizes) <= high and low <= min(sizes if has_pin else sizes[:-1])
    if is_alike or not (text.hole and all(drawn)):
        return ""
    return (
        f"{text.given.key} is for {sizes[-1]:g} in {sizes[0]:g}, but the model has {drawn[-1]:g} "
        f"in {drawn[0]:g}. The fit is used as written; check its size."
    )
