"""Builds the fits of the mates and the joints that locate the parts for one loop."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...model.callout import Callout, Callouts
from ...model.dimension import Dimension
from ...model.fit import Engagement, Fit, Guide
from ...model.geometry import SAME_PLACE, Array, length
from ...model.mate import MateKind, Position
from ...model.mechanism import Feature, Pair, PairKind, Shape
from ...solve.joints.roles import is_same_surface
from ...standards.fit_text import FitText
from ...standards.tolerance_text import as_text, parse_tolerance
from ..assembly.fit_matching import Match
from ..assembly.fits import FitReading
from ..geometry.faces import Round
from ..geometry.pins import PinInHole
from ..mates.flats import FlatMate
from ..mates.found import TOUCHING
from ..mates.rounds import RoundMate
from ..tolerances import callouts
from .locator import Holding, Locator
from .mate_pairs import Offer
from .uses import MateUse


class LoopFits:
    """The fits of one loop. `reading` has those of the holes and pins of joints and mates."""

    def __init__(self, locator: Locator, holding: Holding) -> None:
        self._holding = holding
        mating = locator.mating
        assembly = mating.assembly
        joints = {joint.name: joint for joint in assembly.pairs}
        self._uses: dict[str, MateUse] = {name: offer.use for name, offer in holding.offers.items()}
        self._walls = [
            (p, holding.offers[p.name]) for p in holding.pairs if p.kind is PairKind.WALLS
        ]
        guided: list[Pair] = []
        known: dict[Pair, Match | None] = {}
        texts: dict[str, FitText] = {}
        for pair in holding.pairs:
            text = None
            if pair.is_mate:
                offer = holding.offers[pair.name]
                if isinstance(offer.found, RoundMate) and (match := _match(pair, offer)):
                    known[pair] = match
                elif offer.found.kind is not MateKind.BALL:
                    continue
                text = offer.use.fit
            elif (joint := joints.get(pair.name)) is None:
                continue
            else:
                text = (
                    None
                    if mating.has_passed_fit(joint) and joint in mating.replaced
                    else assembly.fit_texts.get(pair.name)
                )
                has_mates = pair.kept is not None or mating.between(joint)
                if joint in mating.replaced and has_mates and not (text and pair.kept != ()):
                    continue
                if own := locator.joint_pairs.own(joint):
                    self._uses[pair.name] = own[0]
                    if not own[0].is_on:
                        known[pair] = None
            guided.append(pair)
            texts |= {pair.name: text} if text else {}
        self.reading = FitReading(assembly.parts, assembly.solids, guided, texts, known)

    @property
    def features(self) -> list[Feature]:
        """The holes and pins whose sizes set a clearance, including those of pins in slots."""
        pins = (pair.features[1] for pair, offer in self._walls if not offer.use.screw)
        return [*self.reading.features, *(pin for pin in pins if pin.shape is not Shape.PLANE)]

    @property
    def opposite_walls(self) -> dict[Feature, Feature]:
        return {wall: other for _, offer in self._walls for wall, other in offer.opposite}

    def with_widths(self, specified: Callouts) -> Callouts:
        """Return the callouts with the widths that fits specify, in the place of any others."""
        widths = [c for pair, offer in self._walls for c in _specified_widths(pair, offer)]
        others = (
            c for c in specified.dimensions if not any(_is_same(c, width) for width in widths)
        )
        return replace(specified, dimensions=(*others, *widths)) if widths else specified

    def finished(
        self, of_rounds: Sequence[Fit], dimensions: Sequence[Dimension]
    ) -> tuple[Fit, ...]:
        """Return all the fits, from those of the `reading` and the dimensions of the parts."""
        of_walls = (_wall_fit(pair, offer, dimensions) for pair, offer in self._walls)
        centred: set[str] = set()
        return tuple(self._as_set(fit, centred) for fit in (*of_rounds, *of_walls))

    def _as_set(self, fit: Fit, centred: set[str]) -> Fit:
        """Return a fit with the position that the user has set, and with its drawn offset.

        `centred` has the names of the mates whose offset another fit already takes up.
        """
        names = [name for name in fit.joints if name in self._uses]
        for name in sorted(names, key=lambda name: bool(self._uses[name].setting_text)):
            use, sign = self._uses[name], fit.joints[name]
            found = self._holding.offers[name].found if name in self._holding.offers else None
            if found:
                is_fixed = use.joint is None or use.joint.kind is PairKind.FIXED
                fit = replace(fit, is_clamped=is_fixed and not use.is_moving)
            if isinstance(found, RoundMate) and name not in centred:
                centred.add(name)
                if SAME_PLACE < length(found.offset) < fit.gap / 2 + TOUCHING:
                    x, y, _ = (fit.engagement.axes @ found.offset * sign).tolist()
                    fit = replace(fit, centring=(x, y))
            fit = replace(fit, position=use.setting.position)
            if use.setting.position is Position.SEATED:
                pair = next(pair for pair in self._holding.pairs if pair.name == name)
                sense = sign if pair.bodies[1] is use.found.bodies[1] else -sign
                fit = _seated(fit, sense * np.array(use.setting.side), use.name)
        return fit


def _match(pair: Pair, offer: Offer) -> Match | None:
    """Return the faces of a round mate, or None if it is a thread and so has no clearance."""
    found, use = offer.found, offer.use
    assert isinstance(found, RoundMate)
    shift = float((pair.frames[0].origin - found.frame.origin) @ found.frame.z)
    first, second = (_moved(each, shift) for each in found.rounds)
    if found.has_pin:
        span = found.span[0] - shift, found.span[1] - shift
        is_thread = found.kind is MateKind.THREAD and not use.fit
        return None if is_thread else Match((first,), PinInHole(first, second, (span,)))
    screw = use.screw
    holes = tuple(
        hole for hole in (first, second) if screw and not screw.is_threaded_in(hole.diameter)
    )
    if use.fit and (use.fit.hole or not holes):
        # The sizes in a fit hold for every hole on the pin, as they do for a joint.
        return Match((first, second))
    return Match(holes, screw=screw.diameter) if screw and holes else None


def _moved(whole: Round, shift: float) -> Round:
    lands = (
        land._replace(span=(land.span[0] - shift, land.span[1] - shift)) for land in whole.lands
    )
    return whole._replace(lands=tuple(lands))


def _seated(fit: Fit, direction: Array, name: str) -> Fit:
    """Return a fit that is pushed in a direction until it touches."""
    x, y, _ = (fit.engagement.axes @ direction).tolist()
    y *= fit.engagement.guide is not Guide.SLOT
    if math.hypot(x, y) < 0.1 or fit.engagement.guide not in (
        Guide.SLOT,
        Guide.JOURNAL,
        Guide.BOLT,
    ):
        raise InputError(
            f"The mate {name} cannot be seated in that direction, because it stops no motion along "
            "it. Name a side across its axis or its walls, or press the part home with a load."
        )
    state = math.degrees(math.atan2(-y, -x)), 0.0
    return replace(fit, engagement=replace(fit.engagement, state=state))


def _wall_fit(pair: Pair, offer: Offer, dimensions: Sequence[Dimension]) -> Fit:
    """Return the fit of what floats between two walls."""
    found, joint, screw = offer.found, offer.use.joint, offer.use.screw
    assert isinstance(found, FlatMate)
    along, deep = np.ptp(found.limits, axis=0).tolist()
    # A wider pin takes clearance, but a wider hole round a screw adds to it, unless it is tapped.
    inner_rate = 2.0 * (not screw.is_threaded_in(2 * pair.features[1].radius)) if screw else -2.0
    rates: defaultdict[Dimension, float] = defaultdict(float)
    for dimension in dimensions if offer.has_own_clearance else ():
        for feature, rate in zip(pair.features, (2.0, inner_rate), strict=True):
            if feature in dimension.growth:
                rates[dimension] += rate * dimension.growth[feature]
    row_count = len(pair.kept or range(3))
    engagement = Engagement(
        Guide.SLOT,
        pair.frames[1],
        along if row_count > 1 else math.inf,
        depth=deep * (row_count > 2),
    )
    spans = [np.ptp(feature.outline @ pair.frames[0].z) for feature in pair.features]
    return Fit(
        pair.title,
        {pair.name: 1.0},
        engagement,
        offer.use.clearance,
        dict(rates),
        sizes=(found.size, screw.diameter if screw else found.size - found.clearance),
        carrier=pair.bodies[int(spans[1] <= spans[0] + SAME_PLACE)].name,
        owner=joint.name if joint and joint.kind is PairKind.SLIDER else pair.title,
        centring=(round(found.clearance / 2 - found.facings[0].gap, 6), 0.0),
        has_walls=True,
    )


def _specified_widths(pair: Pair, offer: Offer) -> Iterator[Callout]:
    """Yield the widths of a slot and of what is in it, with the tolerances of the mate's fit."""
    text = offer.use.fit
    if text is None:
        return
    slot, inner = [
        callouts.distance(callouts.End(wall), callouts.End(other), wall.direction)
        for wall, other in offer.opposite
    ] + [callouts.size(pin) for pin in pair.features[len(offer.opposite) :]]
    is_clearance = bool(text.clearance)
    tab = (text._replace(pin="±0") if is_clearance else text).of_pin(inner.dimension)
    sizes = text.of_hole(slot.dimension, tab.nominal, 1.0), tab
    for callout, size, word in zip((slot, inner), sizes, ("guide", "slider"), strict=True):
        assert size.specification
        specification, name = size.specification, f"{pair.title}.{word}"
        if abs(shift := size.nominal - callout.dimension.nominal) > 1e-9:
            limits = parse_tolerance(
                specification.text, name, size.nominal, size.unit, size.is_hole
            )
            specification = replace(specification, text=as_text(*(x + shift for x in limits)))
        yield callouts.named(callout, name, specification)


def _is_same(callout: Callout, width: Callout) -> bool:
    """Return whether a callout is on the same faces as a width."""
    if callout.body is not width.body or bool(callout.wrenches) != bool(width.wrenches):
        return False
    return all(any(is_same_surface(f, other) for other in callout.features) for f in width.features)
