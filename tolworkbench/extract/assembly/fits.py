"""Builds the fits of an assembly's joints from their faces and from the study's fit texts."""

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

# A fit's size may differ from the modelled size by this share, as a part may be drawn at a limit.
_SIZE_ALLOWANCE = 0.02


@dataclass(eq=False)
class _Size:
    """The diameter or width of a hole or a pin.

    If it has a `feature`, the size is one of the part's dimensions, and drawings can tolerance it.
    """

    dimension: Dimension
    feature: Feature | None = None


@dataclass(eq=False)
class _DraftFit:
    """A fit that is being built. Each of `holes` sits on `pin`, and their clearances add up.

    `joints` are the joints that run in this fit. Their fit texts can specify it, and `fit_text` is
    the one that did. `passing` are the joints that run in a bush that this fit holds. `owner` is
    the joint between the hole and the pin themselves.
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
    fit_text: FitText | None = None

    @property
    def is_tight(self) -> bool:
        """Whether a modelled pin is fixed in the hole with no clearance."""
        gap = self.holes[0].dimension.nominal - self.pin.dimension.nominal
        return self.engagement.guide is Guide.BOLT and bool(self.pin.feature) and gap < SAME_PLACE

    def carries(self, pair: Pair) -> bool:
        """Return whether another joint that lines up the same hole can share this fit.

        The joint must move as the fit does. A Fixed joint does not tilt with a journal, and only a
        pin that is modelled can be clamped.
        """
        is_clamped = self.engagement.guide is Guide.BOLT
        if pair.kind is PairKind.FIXED:
            return is_clamped
        return not is_clamped or bool(self.pin.feature)

    @cached_property
    def length(self) -> Dimension | None:
        """The dimension of the engaged length, or None if the length is infinite."""
        name, size = self.name.replace(" in ", "."), self.engagement.length
        description = f"engaged length of {self.name}"
        location = Location(points=(tuple(self.engagement.frame.origin.tolist()),))
        dimension = Dimension(
            f"{name}.length",
            DimensionKind.ENGAGEMENT,
            next(iter(self.joints)),
            size,
            MM,
            description,
            location=location,
        )
        return dimension if math.isfinite(size) else None


class FitReading:
    """The fits of an assembly's joints, with their dimensions and notes.

    `texts` has the specified fits by joint name. Where the solids locate the parts, `known` has
    the faces of the mates among the pairs.
    """

    def __init__(
        self,
        parts: Parts,
        solids: Solids,
        pairs: Sequence[Pair],
        texts: Mapping[str, FitText],
        known: Mapping[Pair, Match | None] | None = None,
    ) -> None:
        self._parts, self._faces = parts, Faces(solids)
        self.notes: list[str] = []
        self._drafts: list[_DraftFit] = []
        self._by_hole: defaultdict[frozenset[str], list[_DraftFit]] = defaultdict(list)
        self._by_pin: dict[tuple[frozenset[str], frozenset[str]], _DraftFit] = {}
        self._pins: dict[frozenset[str], _Size] = {}
        self._titles = {pair.name: pair.title for pair in pairs}
        for pair in pairs:
            if pair.name in texts:
                check_fit_text(pair, texts[pair.name])
        guided = [pair for pair in pairs if type_of(pair).guide]
        matches = match_all(guided, self._faces, known)
        self._round_sliders = [
            pair.name
            for pair, match in matches.items()
            if match and _may_have_walls(pair) and pair.kept is None
            if pair.name not in texts or "width" not in texts[pair.name].options
        ]
        self._loose_pins = _loose_pins(matches)
        # Joints with a modelled pin come first, as other joints may line up holes on that pin.
        for pair in sorted(guided, key=lambda pair: not getattr(matches[pair], "pin", None)):
            self._add(pair, matches[pair], texts.get(pair.name))
        for pair, match in matches.items():
            if match:
                for liner in match.rounds:
                    if liner.via:
                        self._pass_through(pair, liner, liner.via)
        self._specify_all(texts)
        self._drafts.sort(key=lambda draft: draft.name)
        if known is None:
            self.notes += self._omitted_bearing_notes(matches)
        self.notes += self._summary_notes(pairs)

    @property
    def features(self) -> list[Feature]:
        """The holes and pins whose sizes are among the dimensions of their parts."""
        return [size.feature for size in self._sizes() if size.feature]

    @property
    def dimensions(self) -> list[Dimension]:
        """The dimensions that belong to the fits and to no face: sizes and engaged lengths."""
        lengths = filter(None, (draft.length for draft in self._drafts))
        return [*(size.dimension for size in self._sizes() if not size.feature), *lengths]

    def fits(self, dimensions: Sequence[Dimension]) -> Iterator[Fit]:
        """Yield the finished fits. `dimensions` are the dimensions of the parts."""
        diameter_rates = defaultdict(list)
        for dimension in dimensions:
            for feature, rate in dimension.growth.items():
                diameter_rates[feature].append((dimension, 2 * rate))
        for draft in self._drafts:
            rates: defaultdict[Dimension, float] = defaultdict(float)
            for size, sign in _clearance_terms(draft):
                for dimension, rate in (
                    diameter_rates[size.feature] if size.feature else [(size.dimension, 1)]
                ):
                    rates[dimension] += sign * rate
            gap = sum(sign * size.dimension.nominal for size, sign in _clearance_terms(draft))
            sizes = draft.holes[0].dimension.nominal, draft.pin.dimension.nominal
            gap = round(gap, 9) * draft.counts_pin
            yield Fit(
                draft.name,
                draft.joints | draft.passing,
                draft.engagement,
                gap,
                dict(rates),
                draft.share,
                sizes,
                draft.carrier,
                draft.length,
                draft.owner,
                tuple(
                    joint
                    for joint in draft.joints
                    if draft.engagement.guide is Guide.BOLT or joint in self._round_sliders
                ),
            )

    def _sizes(self) -> list[_Size]:
        """Return each size that contributes to a clearance, once."""
        return list(
            dict.fromkeys(size for draft in self._drafts for size, _ in _clearance_terms(draft))
        )

    def _add(self, pair: Pair, match: Match | None, text: FitText | None) -> None:
        """Add the fits of a pair, given its matched faces and its fit text, if it has them."""
        if match is None:
            if draft := self._draft_without_match(pair, text):
                self._drafts.append(_with_options(draft, pair, text))
            return
        has_options = bool(text and text.options)
        drafts = [self._draft_for_hole(pair, hole, match, has_options) for hole in match.holes]
        if has_options:
            # A specified length or shoulder describes one journal, so the holes are merged.
            shortest = min(drafts, key=lambda draft: draft.engagement.length)
            holes = [hole for draft in drafts for hole in draft.holes]
            joints = {pair.name: 1.0} if drafts[1:] else shortest.joints
            merged = replace(shortest, name=pair.title, holes=holes, share=1.0, joints=joints)
            self._drafts.append(_with_options(merged, pair, text))

    def _draft_for_hole(
        self, pair: Pair, hole: Round, match: Match, has_options: bool
    ) -> _DraftFit:
        """Return the fit in which a pair runs at one hole, and create it if there is none yet.

        If the pair's fit text `has_options`, the fit is always new, and is neither stored nor
        shared with other joints.
        """
        # One bore can hold several pins, such as a bush at each end.
        existing = (
            self._by_pin.get((hole.key, match.pin.key))
            if match.pin
            else next((other for other in self._by_hole[hole.key] if other.carries(pair)), None)
        )
        draft = None if has_options else existing
        if draft is None:
            frame, guide = pair.frames[0], _guide(pair)
            low, high = (0.0, 0.0) if guide is Guide.BALL else (match.mate or hole).span
            engagement = Engagement(
                guide, _moved_along_z(frame, (low + high) / 2), high - low or math.inf
            )
            pin = self._pin_size(pair, match)
            name = pair.title if match.pin else f"{pair.title} in {hole.body.name}"
            # The engagement moves with the shorter of the two, which slides along the longer.
            is_pin_shorter = match.pin and np.ptp(match.pin.span) <= np.ptp(hole.span) + SAME_PLACE
            carrier = (match.pin if match.pin and is_pin_shorter else hole).host.name
            draft = _DraftFit(
                name,
                engagement,
                [self._size_on_faces(pair, hole)],
                pin,
                carrier,
                1 if pin.feature else 1 / len(match.holes),
            )
            # Aligned holes are often not bolt holes. If they are, the bolt has a smaller size.
            draft.is_known = bool(pin.feature or match.screw) or guide is not Guide.BOLT
            draft.owner = pair.title if match.pin else ""
            if not has_options:
                self._by_hole[hole.key].append(draft)
                if match.pin:
                    self._by_pin[hole.key, match.pin.key] = draft
                self._drafts.append(draft)
        draft.carrier = hole.host.name if draft.joints else draft.carrier
        draft.joints[pair.name] = 1.0 if hole.host is pair.bodies[1] else -1.0
        return draft

    def _pass_through(self, pair: Pair, liner: Round, fixed: Pair) -> None:
        """Add the play of a bush in its housing to that of the joint that runs in the bush."""
        host = liner.host
        sense = 1.0 if (host is fixed.bodies[1]) == (host is pair.bodies[1]) else -1.0
        for draft in (draft for draft in self._drafts if fixed.name in draft.joints):
            draft.passing[pair.name], draft.carrier = sense * draft.joints[fixed.name], host.name
        self.notes.append(
            f"{pair} is taken to run on {liner.body}, which {fixed} fixes to {host}. Both fits "
            f"count, but no eccentricity of {liner.body}; for that, move the joint onto it."
        )

    def _specify_all(self, texts: Mapping[str, FitText]) -> None:
        """Apply the specified sizes and clearances to the fits.

        Where joints share a hole, the joint with the fewest holes specifies it. If they have
        equally many, the joint with the smallest clearance does.
        """
        drafts = {name: [draft for draft in self._drafts if name in draft.joints] for name in texts}
        tight = [draft for draft in self._drafts if draft.is_tight]
        modelled_sizes = {
            draft: [size.dimension.nominal for size in _hole_and_pin_sizes(draft)]
            for draft in self._drafts
        }
        with_modelled_pin = [draft for draft in self._drafts if draft.pin.feature]
        for name in sorted(texts, key=lambda n: (len(drafts[n]), texts[n].clearance or (), n)):
            text = texts[name]
            if not (text.hole or text.clearance):
                continue
            unspecified = [draft for draft in drafts[name] if not draft.fit_text]
            earlier_texts = [draft.fit_text for draft in drafts[name] if draft.fit_text]
            if text.pin:
                for draft in drafts[name]:
                    _specify_pin(draft.pin, text)
            self.notes += (
                f"{text.specification.key} does not cover the hole that {other.specification.key} "
                "sets, whose clearance adds to it."
                for other in earlier_texts
                if not (text.clearance and other.clearance) and other.hole != text.hole
            )
            text = _with_remaining_clearance(text, earlier_texts, bool(unspecified))
            loose = [draft for draft in unspecified if draft not in tight] or unspecified
            for draft in unspecified:
                _specify_holes(draft, text, (draft in loose) / len(loose))
                draft.owner = draft.owner and self._titles[name]
            warnings = (
                _size_warning(draft, text, modelled_sizes[draft], draft in with_modelled_pin)
                for draft in unspecified
            )
            self.notes += itertools.islice(filter(None, warnings), 1)

    def _omitted_bearing_notes(self, matches: Mapping[Pair, Match | None]) -> Iterator[str]:
        """Yield a note for each bearing on a joint's axis that no fit covers.

        A joint has one fit, but its parts, and the parts fixed to them, may also bear elsewhere.
        """
        bodies = [body for pair in matches for body in pair.bodies]
        rigid = DisjointSets(bodies)
        rigid.join(*(body for body in bodies if body.grounded))
        for pair in (pair for pair in matches if pair.kind is PairKind.FIXED):
            rigid.join(*pair.bodies)
        members = rigid.members()
        seen = {face for m in matches.values() if m for hole in m.holes for face in hole.key}
        for pair in (pair for pair in matches if _guide(pair) is Guide.JOURNAL):
            sides: list[list[Body]] = [members[rigid[body]] for body in pair.bodies]
            if sides[0] is sides[1]:
                sides = [[body] for body in pair.bodies]
            for bearing in bearings(pair, matches[pair], sides, self._faces):
                hole, pin = bearing.rounds
                if not hole.key & seen:
                    seen |= hole.key
                    yield (
                        f"{pin.body} also bears in {hole.lands[0].target.title} ({pin.diameter:g} "
                        f"in {hole.diameter:g}) on the axis of {pair}. That is left out, so the "
                        "play may be far too large, and misfit missed. Add a Cylindrical joint "
                        "there."
                    )

    def _pin_size(self, pair: Pair, match: Match) -> _Size:
        """Return the size of a match's pin, which all holes on that pin share.

        A pin that is not modelled has the diameter of the smallest hole that is lined up on it.
        """
        if match.pin:
            key = match.pin.key
            return self._pins.get(key) or self._pins.setdefault(
                key, self._size_on_faces(pair, match.pin)
            )
        key, aligned_holes = self._loose_pins[match.holes[0].key]
        existing = (draft.pin for hole in aligned_holes for draft in self._by_hole[hole.key])
        size = match.screw or min(hole.diameter for hole in aligned_holes)
        loose = _Size(
            _diameter_without_face(pair, "pin", f"pin of {pair}, which is not modelled", size)
        )
        return next(existing, None) or self._pins.setdefault(key, loose)

    def _size_on_faces(self, pair: Pair, surface: Round) -> _Size:
        """Return the size of a modelled hole or pin, and record the seat of its feature."""
        shape = Shape.SPHERE if _guide(pair) is Guide.BALL else Shape.CYLINDER
        name = pair.features[surface.body is pair.bodies[1]].name if pair.is_mate else pair.name
        is_named = not pair.is_mate or name == pair.title
        feature = surface.feature(name, pair.frames[0], shape)
        self._parts.seats[feature] = Seat(surface.lands[0].target)
        diameter = _diameter_without_face(
            pair, "hole" if surface.is_hole else "pin", f"diameter at {name}", surface.diameter
        )
        # A fit's size is not named after a face, whose own diameter may already have that name.
        own_name = f"{surface.body.name}.{name}.diameter" if is_named else diameter.name
        diameter = replace(diameter, name=own_name, owner=surface.body.name, surface=feature)
        return _Size(diameter, feature)

    def _draft_without_match(self, pair: Pair, text: FitText | None) -> _DraftFit | None:
        """Return the fit of a pair that has no matching round faces.

        The sizes come from flat walls if the pair slides between any, and are otherwise zero.
        Return None for a Fixed joint with no specified fit.
        """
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
            _diameter_without_face(pair, side, f"{side} of {pair}", size)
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
        return _DraftFit(
            pair.title,
            engagement,
            [_Size(hole)],
            _Size(pin),
            pair.bodies[walls.rider if walls else 0].name,
            joints={pair.name: 1.0},
        )

    def _summary_notes(self, pairs: Sequence[Pair]) -> Iterator[str]:
        """Yield notes on aligned holes with no bolt, round Sliders and joints with no fit."""
        unknown = (j for draft in self._drafts if not draft.is_known for j in draft.joints)
        if names := list(dict.fromkeys(unknown)):
            yield f"Holes in line, but no bolt; give a fit to any that is bolted: {listed(names)}."
        if self._round_sliders:
            yield (
                "These Sliders are round, and no key is looked for. They roll as far as other "
                "joints allow, and not at all where none stops them: "
                f"{listed(self._round_sliders)}. Give a second rail a Cylindrical joint."
            )
        fitted = {joint for draft in self._drafts for joint in draft.joints}
        if others := [p.name for p in pairs if p.name not in fitted and p.is_joint]:
            yield f"These joints have no hole or pin, and so no play: {listed(others)}."


def _guide(pair: Pair) -> Guide:
    guide = type_of(pair).guide
    assert guide, "only pairs that take a fit are matched to faces"
    return guide


def _may_have_walls(pair: Pair) -> bool:
    """Return whether the joint slides without turning, so that its guide may be rectangular."""
    return "width" in type_of(pair).fit_options


def _clearance_terms(draft: _DraftFit) -> list[tuple[_Size, float]]:
    """Return the sizes whose weighted sum is the clearance, each with its weight."""
    if not draft.is_known:
        return []
    pin = [(draft.pin, -float(len(draft.holes)))] if draft.counts_pin else []
    return [*((hole, 1.0) for hole in draft.holes), *pin]


def _loose_pins(
    matches: Mapping[Pair, Match | None],
) -> dict[frozenset[str], tuple[frozenset[str], list[Round]]]:
    """Return, for the key of each hole, the group of holes that joints line it up with.

    A group is the key of its first hole, and all its holes.
    """
    holes_by_joint = [match.holes for match in matches.values() if match]
    holes = {hole.key: hole for aligned in holes_by_joint for hole in aligned}
    groups = DisjointSets(holes)
    for aligned in holes_by_joint:
        groups.join(*(hole.key for hole in aligned))
    members = groups.members()
    return {key: (groups[key], [holes[other] for other in members[groups[key]]]) for key in holes}


def _diameter_without_face(pair: Pair, side: str, description: str, size: float) -> Dimension:
    """Return a diameter that is on no face. `side` is `hole` or `pin`."""
    is_hole = side == "hole"
    shares = (HOLES if is_hole else PINS,)
    name = f"{pair.title}.{side}"
    return Dimension(
        name,
        DimensionKind.DIAMETER,
        pair.name,
        size,
        MM,
        description,
        is_hole=is_hole,
        shares=shares,
        location=pair_location(pair),
    )


def _moved_along_z(frame: Frame, along: float) -> Frame:
    """Return the frame, moved by `along` mm along its Z axis."""
    return replace(frame, origin=frame.origin + along * frame.z)


def check_fit_text(pair: Pair, text: FitText) -> None:
    """Raise InputError if the pair takes no fit, or does not take an option in the text."""
    if not type_of(pair).guide:
        raise InputError(
            f"{pair} has no hole or pin, so it takes no fit. Give one to a Revolute, Cylindrical, "
            "Slider, Ball or Fixed joint, or to a pin in a hole."
        )
    if unsupported := sorted(set(text.options) - set(type_of(pair).fit_options)):
        raise InputError(f"{pair} has no {unsupported[0]} of its own. Leave it out of the fit.")


def _with_options(draft: _DraftFit, pair: Pair, text: FitText | None) -> _DraftFit:
    """Return a copy of a fit whose engagement has the options of its text, such as `length`."""
    options = dict(text.options) if text else {}
    engagement, frame = draft.engagement, pair.frames[0]
    if "middle" in options:
        along = options.pop("middle") - float((engagement.frame.origin - frame.origin) @ frame.z)
        engagement = replace(engagement, frame=_moved_along_z(engagement.frame, along))
    if width := options.pop("width", None):
        engagement = replace(engagement, guide=Guide.PRISM, widths=(width, width), looser=0.0)
    if {"xi", "beta"} & set(options):
        engagement = replace(engagement, state=(options.get("xi", 0.0), options.get("beta", 0.0)))
    if text and (text.hole or text.clearance):
        engagement = replace(engagement, looser=0.0)
    sizes = {
        key: options.get(key, getattr(engagement, key)) for key in ("length", "axial", "shoulder")
    }
    return replace(draft, engagement=replace(engagement, **sizes))


def _specify_pin(size: _Size, text: FitText) -> None:
    """Give a pin the tolerance in a fit text, or raise InputError if it has a different one."""
    pin, earlier = text.of_pin(size.dimension), size.dimension.specification
    if earlier and (earlier.text, size.dimension.nominal) != (text.pin, pin.nominal):
        raise InputError(
            f"{earlier.key} and {text.specification.key} give one pin two tolerances. Make them "
            "alike."
        )
    size.dimension, size.feature = size.dimension if earlier else pin, None


def _specify_holes(draft: _DraftFit, text: FitText, share: float) -> None:
    """Give the holes of a fit the sizes in its text, in place of those modelled or drawn.

    If the text specifies a total clearance, this fit gets `share` of it.
    """
    for hole in draft.holes:
        hole_share = share / len(draft.holes)
        hole.dimension = text.of_hole(hole.dimension, draft.pin.dimension.nominal, hole_share)
        hole.feature = None
    limits = text.clearance and (share * text.clearance[0], share * text.clearance[1])
    draft.is_known, draft.counts_pin = True, not text.clearance
    draft.fit_text = text._replace(clearance=limits)


def _with_remaining_clearance(
    text: FitText, earlier_texts: Sequence[FitText], has_holes: bool
) -> FitText:
    """Return the fit text with its total clearance reduced by that of `earlier_texts`.

    The earlier texts have already specified some of the joint's holes. The remaining clearance goes
    to its other holes, and `has_holes` says whether there are any.
    """
    clearances = [other.clearance for other in earlier_texts if other.clearance]
    if not (text.clearance and clearances):
        return text
    low, high = np.round(np.subtract(text.clearance, np.sum(clearances, axis=0)), 9).tolist()
    if not 0 <= low <= high or (high and not has_holes):
        keys = listed(dict.fromkeys(other.specification.key for other in earlier_texts))
        raise InputError(
            f"{text.specification.key} gives a total clearance of {text.specification.text}, "
            f"which cannot include that of {keys} on the same pin. Make it the sum for both its "
            "holes, or give limits for the hole and the pin."
        )
    return text._replace(clearance=(low, high))


def _hole_and_pin_sizes(draft: _DraftFit) -> list[_Size]:
    return [*draft.holes, draft.pin]


def _size_warning(draft: _DraftFit, text: FitText, modelled: Sequence[float], has_pin: bool) -> str:
    """Return a warning if the specified sizes differ from the modelled ones, or an empty text.

    A bolt that is not modelled may be thinner than its holes.
    """
    sizes = [size.dimension.nominal for size in _hole_and_pin_sizes(draft)]
    low, high = min(modelled) * (1 - _SIZE_ALLOWANCE), max(modelled) * (1 + _SIZE_ALLOWANCE)
    is_alike = max(sizes) <= high and low <= min(sizes if has_pin else sizes[:-1])
    if is_alike or not (text.hole and all(modelled)):
        return ""
    return (
        f"{text.specification.key} is for {sizes[-1]:g} in {sizes[0]:g}, but the model has "
        f"{modelled[-1]:g} in {modelled[0]:g}. The fit is used as written; check its size."
    )
