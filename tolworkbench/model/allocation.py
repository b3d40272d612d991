"""A proposal of tolerances, beside those of today. Values are in millimetres and degrees."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from .requirement import Limits
from .result import MonteCarlo, plain

LEAST_COST, PROPORTIONAL, EQUAL_GRADE = METHODS = "least-cost", "proportional", "equal-grade"
GRADES, ROUND = SNAPS = "grades", "round"
LOCKED, FINEST, COARSEST = "locked", "finest", "coarsest"


@dataclass(frozen=True)
class Proposal:
    """One dimension's tolerance `before` and `after`, as text and as deviations.

    Those with one `specification` change together. `status` says what kept it from going further:
    it is `locked`, or the `finest` or the `coarsest` that its process allows.
    """

    name: str
    owner: str
    nominal: float
    unit: str
    specification: str
    before: str
    after: str
    deviations_before: tuple[float, float]
    deviations_after: tuple[float, float]
    cost_before: float
    cost_after: float
    status: str


@dataclass(frozen=True)
class Centring:
    """The requirement is centred once it has moved by `offset`, which a `change` of the nominal of
    `dimension` does. Those two are None if no dimension does it without harm."""

    offset: float
    dimension: str | None
    change: float | None
    unit: str


@dataclass(frozen=True)
class Outlook:
    """A requirement `before` and `after`: the range that must keep within its limits, over all
    poses, and the per cent of assemblies that do at the worst pose. `monte_carlo` checks the
    proposal, and counts a sample that is outside at any pose."""

    name: str
    unit: str
    limits: Limits
    before: tuple[float, float]
    after: tuple[float, float]
    yield_before: float
    yield_after: float
    monte_carlo: MonteCarlo | None
    centring: Centring | None


class Edit(NamedTuple):
    """How a proposal is stored: on each dimension by name, or if `shared` is some text, on `key`.

    `origin` is where the tolerance stands today. `drawn` is the drawing's dimension, in words.
    """

    key: str
    shared: str
    texts: dict[str, str]
    origin: str
    drawn: str
    distributions: dict[str, str]


@dataclass(frozen=True)
class Allocation:
    """`proposals` has every toleranced dimension that a requirement with limits depends on."""

    method: str
    cost_before: float
    cost_after: float
    requirements: tuple[Outlook, ...]
    proposals: tuple[Proposal, ...]
    notes: tuple[str, ...]
    _edits: tuple[Edit, ...] = ()
    _before: tuple[float, ...] = ()
    _after: tuple[float, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return plain(self)


def centring_words(requirement: str, unit: str, found: Centring) -> str:
    words = f"'{requirement}' is best placed if it moves by {found.offset:+.4g} {unit}".rstrip()
    if found.dimension is None:
        return f"{words}, but no one dimension does that without harm."
    return f"{words}: change the nominal of {found.dimension} by {found.change:+.4g} {found.unit}."
