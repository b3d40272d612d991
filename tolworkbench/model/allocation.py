"""Describes proposed tolerances beside the current ones. Values are in mm and degrees."""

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
    """The tolerance of one dimension `before` and `after` allocation, as text and as deviations.

    Dimensions with the same `specification` change together. `status` says what kept the tolerance
    from changing further: it is `locked`, or it is the `finest` or the `coarsest` that its process
    allows.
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
    """The change of a nominal that would centre a requirement between its limits.

    The requirement is centred when it has moved by `offset`. Adding `change` to the nominal of
    `dimension` moves it that far. `dimension` and `change` are None if no single dimension can do
    this without harm to the other requirements.
    """

    offset: float
    dimension: str | None
    change: float | None
    unit: str


@dataclass(frozen=True)
class Outlook:
    """The state of one requirement before and after allocation.

    `before` and `after` are the range, over all poses, that must stay within the limits. The yields
    are the percentage of assemblies within the limits at the worst pose. `monte_carlo` checks the
    proposal, and counts a sample that is outside the limits at any pose.
    """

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
    """The new tolerances of one specification, in the form in which they are stored.

    If `shared` is not empty, it is stored once, under `key`. Otherwise each of `texts` is stored
    under the name of its dimension. `origin` is where the current tolerance comes from. `drawn`
    names the dimension on a drawing in words, if there is one. `distributions` holds the text of
    each distribution that must be kept, by the name of its dimension.
    """

    key: str
    shared: str
    texts: dict[str, str]
    origin: str
    drawn: str
    distributions: dict[str, str]


@dataclass(frozen=True)
class Allocation:
    """The result of a tolerance allocation.

    `proposals` has every toleranced dimension on which a requirement with limits depends.
    """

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


def centring_words(requirement: str, unit: str, centring: Centring) -> str:
    """Return the sentence that tells the user how to centre a requirement."""
    words = f"'{requirement}' is best placed if it moves by {centring.offset:+.4g} {unit}".rstrip()
    if centring.dimension is None:
        return f"{words}, but no one dimension does that without harm."
    return (
        f"{words}: change the nominal of {centring.dimension} by "
        f"{centring.change:+.4g} {centring.unit}."
    )
