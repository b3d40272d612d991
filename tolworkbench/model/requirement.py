"""What the user wants to know, and the model that holds everything needed to answer."""

from __future__ import annotations

from dataclasses import dataclass, field

from .callout import Callouts
from .dimension import Bound, Dimension
from .fit import Fit, Load
from .geometry import Array
from .mechanism import Body, BrokenPair, Feature, Hold, Pair

Limits = tuple[float | None, float | None]

TRANSLATIONS = ("x", "y", "z")
ROTATIONS = ("rx", "ry", "rz")
RATES = ("speed", "ratio")
COMPONENTS = (*TRANSLATIONS, *ROTATIONS, "angle", "travel")


@dataclass(frozen=True, eq=False)
class Overlap:
    """Where two parallel faces cover each other, in the plane of the first."""

    middle: Array
    outline: Array


@dataclass(frozen=True, eq=False)
class Requirement:
    """A quantity of one or two features, or a coordinate of `pair`, whose features it then has.

    `component` is one of `COMPONENTS`, or empty for a distance. `key` identifies the requirement
    in its study.
    """

    key: str
    name: str
    features: tuple[Feature, ...]
    component: str = ""
    pair: Pair | None = None
    limits: Limits | None = None
    overlap: Overlap | None = None


@dataclass(frozen=True, eq=False)
class Model:
    """An assembly and the questions put to it. Pairs are in order of name."""

    name: str
    bodies: tuple[Body, ...]
    pairs: tuple[Pair, ...]
    broken: tuple[BrokenPair, ...] = ()
    holds: tuple[Hold, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    dimensions: tuple[Dimension, ...] = ()
    bounds: tuple[Bound, ...] = ()
    callouts: Callouts = field(default_factory=Callouts)
    notes: tuple[str, ...] = ()
    fits: tuple[Fit, ...] = ()
    loads: tuple[Load, ...] = ()
