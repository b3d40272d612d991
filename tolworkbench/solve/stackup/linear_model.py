"""Defines the linear model of a requirement, from which every kind of problem is stacked up."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.dimension import Dimension
from ...model.geometry import Array, length
from ...model.location import NOWHERE, Location
from ...model.requirement import Limits
from ...model.result import Force, Section
from ..play.fit_group import FitGroup, PlayExtreme
from ..play.requirement import FitLoadCases
from ..play.resting import Supports
from ..tolerances.variation import Variation


class NonlinearFigures(NamedTuple):
    """The results for a requirement that are not a linear sum of the tolerances.

    If `sigma` is None, σ is taken from the linear sum as usual.
    """

    mean: float
    worst_case: tuple[float, float]
    sigma: float | None = None


class LinearModel(NamedTuple):
    """The linear model of one requirement, which comes from the statics of its unit load.

    Attributes:
        sensitivities: The change of the requirement, in `unit`, per unit of each of `dimensions`.
        is_acting: Whether each dimension lies on the load path, even if it carries no load.
        is_misfit: Whether each dimension can cause a misfit that no motion of the parts closes.
        load_cases: The loads on the fits.
        is_defined: Which of the six components the load cases are valid for.
        forces: Gives the entries of the free-body diagram.
        notes: Gives the warnings that depend on the tolerances.
        directions: For an error that has no direction of its own, the direction in which it acts,
            as a unit complex number.
        nonlinear: The results that replace those of the linear sum, if there are any.
        supports: Gives the groups of redundant supports whose opening changes the requirement.
        at_extremes: Gives a model whose `forces`, `notes` and `supports` are those with these
            groups of fits at the extreme of their play.
    """

    key: str
    name: str
    limits: Limits | None
    description: str
    unit: str
    measured_point: Array
    nominal: float
    dimensions: Sequence[Dimension]
    sensitivities: Array
    is_acting: NDArray[np.bool_]
    is_misfit: NDArray[np.bool_]
    load_cases: Sequence[FitLoadCases] = ()
    is_defined: Sequence[bool] = (False,) * 6
    forces: Callable[[], Iterable[Force]] = tuple
    notes: Callable[[Variation], Iterable[str]] = lambda _variation: ()
    location: Location = NOWHERE
    sections: Sequence[Section] = ()
    directions: Mapping[str, complex] | None = None
    nonlinear: NonlinearFigures | None = None
    supports: Callable[[], Iterable[Supports]] = tuple
    at_extremes: Callable[[Mapping[FitGroup, PlayExtreme]], LinearModel] | None = None

    def open_supports(self, variation: Variation) -> list[Supports]:
        """Return the groups of redundant supports at which these tolerances can leave a gap."""
        return [group for group in self.supports() if group.can_open(variation)]


def force_at(
    name: str, kind: str, on: str, point: Array, force: Array, moment: Array
) -> Iterator[Force]:
    """Yield one entry of a free-body diagram, or nothing if the load is only round-off."""
    force = np.where(np.abs(force) < 1e-10, 0.0, force)
    moment = np.where(np.abs(moment) < 1e-7, 0.0, moment)
    if force.any() or moment.any():
        vectors = (tuple(vector.tolist()) for vector in (point, force, moment))
        yield Force(name, kind, on, length(force) or length(moment), *vectors)
