"""Matches holes with the pins that are in them, for joints, contacts and gear trains alike."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...model.geometry import SAME_PLACE, Frame
from ...model.mechanism import Body
from .faces import Faces, Round, Span


class FitRule(NamedTuple):
    """The least and the greatest diameter of a pin that is a fit, as shares of its hole's."""

    thinnest: float
    thickest: float


# For a hole and a pin that the user has picked.
ANY_SIZE = FitRule(0.0, math.inf)


class PinInHole(NamedTuple):
    """A pin in a hole. `spans` are the stretches of their axis along which they are engaged."""

    hole: Round
    pin: Round
    spans: tuple[Span, ...]

    @property
    def gap(self) -> float:
        """The diametral clearance as modelled, which is negative for interference."""
        return self.hole.diameter - self.pin.diameter

    @property
    def span(self) -> Span:
        """The stretch from the first to the last place where the pin is in the hole."""
        return self.spans[0][0], self.spans[-1][1]

    def each_span(self) -> Iterator[PinInHole]:
        """Yield a mate for each stretch, as for a shaft that passes through two walls."""
        return (self._replace(spans=(span,)) for span in self.spans)


def mates(
    faces: Faces, outer: Iterable[Body], inner: Iterable[Body], rule: FitRule, axis: Frame
) -> Iterator[PinInHole]:
    """Yield each hole of the `outer` parts with each pin of the `inner` ones that fits in it."""
    holes = [hole for body in outer for hole in faces.cylinders(body, axis) if hole.is_hole]
    pins = [pin for body in inner for pin in faces.cylinders(body, axis) if not pin.is_hole]
    for hole, pin in itertools.product(holes, pins):
        if hole.body is not pin.body and (mate := pin_in_hole(hole, pin, rule)):
            yield mate


def pin_in_hole(hole: Round, pin: Round, rule: FitRule, is_ball: bool = False) -> PinInHole | None:
    """Return the mate of a hole and a pin on one axis, or of a socket and a ball, if they fit."""
    if not rule.thinnest <= pin.diameter / hole.diameter <= rule.thickest:
        return None
    spans = overlaps(hole, pin)
    return PinInHole(hole, pin, spans) if spans or is_ball else None


def overlaps(first: Round, second: Round) -> tuple[Span, ...]:
    """Return the stretches of their axis along which both have a face, in order."""
    sides = (merged([land.span for land in side.lands]) for side in (first, second))
    return tuple(filter(None, itertools.starmap(overlap, itertools.product(*sides))))


def overlap(a: Span, b: Span) -> Span | None:
    low, high = max(a[0], b[0]), min(a[1], b[1])
    return (low, high) if high - low > SAME_PLACE else None


def merged(spans: Sequence[Span]) -> list[Span]:
    """Return the spans in order, with those that overlap or touch joined into one."""
    joined: list[Span] = []
    for low, high in sorted(spans):
        if joined and low < joined[-1][1] + SAME_PLACE:
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    return joined
