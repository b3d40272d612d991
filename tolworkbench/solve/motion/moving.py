"""States what a sweep and exact samples need of a mechanism that can move."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from ...model.dimension import Dimension
from ...model.fit import Fit
from ...model.geometry import Array
from ..play.assemblability import Misfit
from ..play.fit_group import FitGroup
from ..stackup.linear_model import LinearModel
from ..tolerances.variation import Variation
from .expressions import Expr
from .recorder import Recorder


class StaticModel(Protocol):
    """An assembly or a sketch at one pose. Its tolerances can change without a new solve."""

    @property
    def dimensions(self) -> Sequence[Dimension]: ...

    @property
    def fits(self) -> Sequence[Fit]: ...

    def respond(self) -> Iterator[LinearModel]:
        """Put a unit load on each requirement, and yield its linear model."""

    def fit_groups(self) -> list[FitGroup]:
        """Return the groups of fits that lie on the load path of any requirement."""

    def misfits(self, variation: Variation) -> Iterator[Misfit]:
        """Yield the misfit of each overconstrained group of joints."""


class Traced(NamedTuple):
    """The recorded requirements, in their units, and the values that describe the pose."""

    outputs: list[Expr]
    posture: list[Expr]


class Moving(Protocol):
    """The exact equations of an assembly or a sketch. `size` is its extent in mm."""

    size: float

    @property
    def saved(self) -> StaticModel:
        """The static model at the pose in which the document was saved."""

    def trace(self, recorder: Recorder) -> Traced:
        """Record the equations that close the loops, and return the requirements."""

    def at(self, posture: Array) -> StaticModel:
        """Return the static model at another pose. Raise ModelError at a dead centre."""

    def beyond_limits(self, posture: Array) -> list[str]:
        """Return the names of the joints that are outside their limits."""

    def notes(self) -> list[str]:
        """Return what a reader of the sweep should know."""
