"""Describes the dimensions that are specified in the study, on a drawing or in the model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from .dimension import Dimension, Specification
from .geometry import Array
from .mechanism import Body, Feature


@dataclass(frozen=True, eq=False)
class Callout:
    """A specified size, distance or angle on a part.

    Its value changes by the work of `wrenches` on the twists of the features, plus `radii` times
    the change of their radii.

    `direction` is set for a coordinate, whose direction belongs to the part and not to its ends.
    """

    body: Body
    dimension: Dimension
    wrenches: Mapping[Feature, Array] = field(default_factory=dict)
    radii: Mapping[Feature, float] = field(default_factory=dict)
    direction: Array | None = None

    @property
    def features(self) -> list[Feature]:
        return list(dict.fromkeys([*self.wrenches, *self.radii]))


@dataclass(frozen=True, eq=False)
class Zone:
    """A geometric tolerance on a feature.

    Each entry of `datums` is one datum, and a common datum has several features. `modifier` is MMC,
    LMC or empty.
    """

    name: str
    characteristic: str
    feature: Feature
    datums: tuple[tuple[Feature, ...], ...]
    is_round: bool
    modifier: str
    specification: Specification


@dataclass(frozen=True, eq=False)
class Callouts:
    """Everything that is specified for the parts of a model.

    Each of `parameters` has the motions that the CAD model really makes when it changes. `named`
    has the tolerances that are specified by the name of a contributor. `general` has the ISO 2768
    class of each part. `bores` has the whole cylinder of each round edge to which a general zone
    may apply.
    """

    dimensions: tuple[Callout, ...] = ()
    zones: tuple[Zone, ...] = ()
    parameters: tuple[Dimension, ...] = ()
    named: Mapping[str, Specification] = field(default_factory=dict)
    general: Mapping[str, Specification] = field(default_factory=dict)
    bores: Mapping[Feature, Feature] = field(default_factory=dict)
