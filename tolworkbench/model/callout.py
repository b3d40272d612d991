"""Dimensions that someone has written down for a part: in the study, on a drawing, in the model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from .dimension import Dimension, Specification
from .geometry import Array
from .mechanism import Body, Feature


@dataclass(frozen=True, eq=False)
class Callout:
    """A size, distance or angle. It changes by the work of `wrenches` on the features' twists,
    and by `radii` times the change of their radii.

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
    """A geometric tolerance. A common datum has several features; `modifier` is MMC or LMC."""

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

    Each of `parameters` has the motions that the model really makes. `named` has the tolerances
    that were given to a contributor by its name. `general` has each part's class of ISO 2768.
    `bores` has the whole cylinder of each round edge to which a general zone may apply.
    """

    dimensions: tuple[Callout, ...] = ()
    zones: tuple[Zone, ...] = ()
    parameters: tuple[Dimension, ...] = ()
    named: Mapping[str, Specification] = field(default_factory=dict)
    general: Mapping[str, Specification] = field(default_factory=dict)
    bores: Mapping[Feature, Feature] = field(default_factory=dict)
