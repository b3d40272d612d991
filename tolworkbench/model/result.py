"""Describes the results of an analysis. Values are in mm and degrees."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

from ..errors import InputError
from .geometry import Array
from .location import NOWHERE, Location
from .requirement import Limits
from .settings import Settings

GROUPINGS = {"part": "owner", "kind": "kind", "specification": "specification"}
GEAR_GROUPINGS = {"feature": "feature", "shaft": "shaft"}


@dataclass(frozen=True)
class Contributor:
    """The contribution of one dimension to one requirement.

    `sensitivity` is in the requirement's unit per `unit`. `lower` and `upper` are deviations from
    `nominal`, and `percent` is the share of the variance. `misfit` says that an error in this
    dimension strains an overconstrained assembly. `tolerance` and `distribution` are as written,
    and `source` says where. Contributors that share a specification have the same `specification`.

    In a gear train, `feature` is the type of the feature and `shaft` is the shaft that it is on.
    The sensitivity is then `factor` times the sensitivity of its `section`.
    """

    name: str
    kind: str
    owner: str
    nominal: float
    lower: float
    upper: float
    unit: str
    origin: str
    sensitivity: float
    percent: float
    misfit: bool
    description: str
    tolerance: str
    distribution: str
    sigma: float
    source: str
    specification: str
    feature: str = ""
    shaft: str = ""
    section: str = ""
    factor: float | None = None
    _location: Location = field(default=NOWHERE, compare=False, repr=False)
    _is_assumed: bool = field(default=False, compare=False, repr=False)


@dataclass(frozen=True)
class Section:
    """A place in a gear train, with the sensitivity to all its errors together.

    `sensitivity` is a magnitude, in the requirement's unit per `unit`.
    """

    name: str
    kind: str
    shaft: str
    sensitivity: float
    unit: str


@dataclass(frozen=True)
class Force:
    """One entry of a free-body diagram, under a load of 1 N, or of 1 N·mm for an angle.

    `force` and `moment` are in world axes, and act at `point` on the body that `on` names. `value`
    is the magnitude of the force, or of a pure couple. An entry of the kind `member` has only a
    `value`, which is its tension and is negative in compression.
    """

    name: str
    kind: str
    on: str
    value: float
    point: tuple[float, ...] | None = None
    force: tuple[float, ...] | None = None
    moment: tuple[float, ...] | None = None


@dataclass(frozen=True)
class JointFit:
    """One hole on its pin, or one slider in its guide, as it was detected or specified.

    `hole`, `pin` and `length` are None if unknown. `clearance` has the minimum, the mean and the
    maximum diametral clearance, which is negative for interference. `axial` is the total end play.
    """

    name: str
    joints: tuple[str, ...]
    kind: str
    hole: float | None
    pin: float | None
    length: float | None
    middle: tuple[float, ...]
    axial: float
    clearance: tuple[float, ...]
    origin: str


@dataclass(frozen=True)
class ContactState:
    """The position of a hole on its pin when a requirement is at the upper end of its play.

    `shift` is the displacement of the middle of the hole, and `tilt` is its rotation. Both are in
    world axes.
    """

    fit: str
    shift: tuple[float, ...]
    tilt: tuple[float, ...]


@dataclass(frozen=True)
class MonteCarlo:
    """The statistics of a Monte Carlo run on the exact geometry.

    `failed` counts the samples that cannot be assembled, which are included only in `ppm`.
    `strained` counts the samples whose misfit exceeds their clearances.

    `ppm_interval` is the 95 % confidence interval. `histogram` has `edges`, and the `counts`
    between them.
    """

    samples: int
    failed: int
    strained: int
    mean: float | None = None
    sigma: float | None = None
    min: float | None = None
    max: float | None = None
    ppm: float | None = None
    ppm_interval: tuple[float, float] | None = None
    percentiles: Mapping[str, float] | None = None
    histogram: Mapping[str, tuple[float, ...]] | None = None


@dataclass(frozen=True)
class Sweep:
    """The results of one requirement over the poses of a sweep.

    Each series has one entry for each pose, which is None if the `status` of the pose is not `ok`.
    `values` are the driver's offsets from the saved pose. For a grid, `driver` has the names
    separated by commas, and each value has one offset for each driver. `worst_pose` is an index.
    `everywhere` counts a sample as failing if it fails at any pose.
    """

    driver: str
    values: tuple[float | tuple[float, ...], ...]
    status: tuple[str, ...]
    nominal: tuple[float | None, ...]
    mean: tuple[float | None, ...]
    sigma: tuple[float | None, ...]
    play: tuple[float | None, ...]
    worst_case: tuple[tuple[float, float] | None, ...]
    rss: tuple[tuple[float, float] | None, ...]
    sensitivities: Mapping[str, tuple[float | None, ...]]
    worst_pose: int | None
    monte_carlo: tuple[MonteCarlo | None, ...] | None
    everywhere: MonteCarlo | None
    _passed: tuple[bool | None, ...] = field(default=(), compare=False, repr=False)
    _postures: tuple[Array | None, ...] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True)
class RequirementResult:
    """The stack-up of one requirement, with its contributors sorted by share, largest first.

    `cpk`, `ppm` and `passed` are None without limits, and `cpk` is also None if nothing varies.
    `passed` is None instead of True if no tolerance acts on the requirement. `warnings` repeats
    those of the `notes` that are a reason to doubt the figures or the verdict.
    `play_shares` has each joint's part of `play`, largest first. `play_components` has the play of
    the measured place along and about the world axes. A component is None if a free motion changes
    it.

    With a sweep or with samples, `exact_worst_case` has the corners of `worst_case` solved exactly.
    Only a requirement of a gear train has `sections`.
    """

    name: str
    description: str
    unit: str
    nominal: float
    mean: float
    sigma: float
    play: float
    worst_case: tuple[float, float]
    rss: tuple[float, float]
    limits: Limits | None
    cpk: float | None
    ppm: float | None
    passed: bool | None
    notes: tuple[str, ...]
    contributors: tuple[Contributor, ...]
    free_body: tuple[Force, ...]
    play_shares: Mapping[str, float]
    play_components: Mapping[str, float | None]
    contact_state: tuple[ContactState, ...]
    _key: str
    _measured_point: tuple[float, ...]
    exact_worst_case: tuple[float | None, ...] | None = None
    monte_carlo: MonteCarlo | None = None
    sweep: Sweep | None = None
    sections: tuple[Section, ...] = ()
    warnings: tuple[str, ...] = ()
    _settings: Settings = field(default_factory=Settings, compare=False, repr=False)
    _location: Location = field(default=NOWHERE, compare=False, repr=False)

    def shares(self, by: str) -> dict[str, float]:
        """Return the percentage of the variance for each group of contributors, largest first.

        `by` is `part`, `kind` or `specification`. In a gear train, it may also be `feature` or
        `shaft`.
        """
        if by not in self._groupings:
            known = ", ".join(self._groupings)
            raise InputError(
                f"The shares of '{self.name}' cannot be grouped by {by!r}. Use {known}."
            )
        totals: dict[str, float] = {}
        for contributor in self.contributors:
            if contributor.percent:
                group = getattr(contributor, self._groupings[by])
                totals[group] = totals.get(group, 0.0) + contributor.percent
        return dict(sorted(totals.items(), key=lambda entry: -round(entry[1], 9)))

    def to_dict(self) -> dict[str, Any]:
        shares = {by: self.shares(by) for by in self._groupings}
        return {**plain(self), "shares": shares}

    @property
    def _criterion(self) -> str:
        """The words that follow the verdict, if the verdict is not based on the 3σ range."""
        return self._settings.criterion if self.limits else ""

    @property
    def _groupings(self) -> dict[str, str]:
        """The field of `Contributor` for each grouping that `shares` accepts."""
        return GEAR_GROUPINGS | GROUPINGS if self.sections else GROUPINGS


@dataclass(frozen=True)
class Result:
    """The results of one study.

    `mobility` is counted before any joint is held.

    `goes_together` says whether the parts can be assembled, which means that the tightest fits
    absorb the worst misfit. For a gear train, it says whether the train turns at its tightest.
    `least_clearance` is the total clearance that every joint would need to absorb that misfit. Both
    are None if there is no redundancy or too much of it. `least_clearance` is also None if no
    clearance would be enough.

    `unused` has the names of the specified tolerances that act on no requirement.
    """

    name: str
    mobility: int
    redundancy: int
    held: tuple[str, ...]
    notes: tuple[str, ...]
    requirements: tuple[RequirementResult, ...]
    fits: tuple[JointFit, ...]
    goes_together: bool | None
    least_clearance: float | None
    _plan: str = ""
    unused: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data, in the form of one study in the command line's JSON."""
        return plain(self)


def plain(instance: Any) -> dict[str, Any]:
    """Return the public fields of a dataclass as dictionaries, lists and plain values."""
    names = (entry.name for entry in fields(instance) if not entry.name.startswith("_"))
    return {name: _plain_value(getattr(instance, name)) for name in names}


def _plain_value(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain_value(item) for item in value]
    if isinstance(value, RequirementResult):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: _plain_value(item) for key, item in value.items()}
    return plain(value) if is_dataclass(value) else value
