"""Describes the requirements of an assembly, and the model that is needed to analyse them."""

from __future__ import annotations

from collections.abc import Mapping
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
    """The region in which two parallel faces cover each other, in the plane of the first."""

    middle: Array
    outline: Array


@dataclass(frozen=True, eq=False)
class Requirement:
    """A quantity to analyse, which is measured on one or two features or on a joint.

    For a coordinate of the joint `pair`, `features` are the features of that joint. `component` is
    one of `COMPONENTS`, or is empty for a distance. `key` identifies the requirement in its study.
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
    """An assembly with its dimensions and its requirements. The pairs are sorted by name.

    `requirement_notes` has notes on each requirement, by its key. If the model `follows_loop`, its
    default dimensions were chosen for its requirements. It then has only the parts that matter to
    them. `riders` has the name of the body that each other part moves with, and `joint_counts` has
    the mobility and the redundancy of the document's own joints.
    """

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
    requirement_notes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    follows_loop: bool = False
    riders: Mapping[str, str] = field(default_factory=dict)
    joint_counts: tuple[int, int] | None = None
