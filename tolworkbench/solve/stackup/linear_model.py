"""What a stack-up is made from, whether an assembly or a sketch gave it."""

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
from ..play.requirement import FitLoadCases
from ..tolerances.variation import Variation


class NonlinearFigures(NamedTuple):
    """Figures that are no linear sum of the tolerances. With no `sigma`, that one is."""

    mean: float
    worst_case: tuple[float, float]
    sigma: float | None = None


class LinearModel(NamedTuple):
    """One requirement under its unit load.

    `sensitivities` are in `unit` per unit of each of `dimensions`. Those that are `is_acting` lie
    on the load path, loaded or not. `load_cases` has the forces on the fits, and `is_defined` says
    which of the six components they hold for. `notes` gives the warnings that depend on the
    tolerances. An error with no direction of its own has in `directions` the one in which it acts,
    as a unit complex number.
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


def force_at(
    name: str, kind: str, on: str, point: Array, force: Array, moment: Array
) -> Iterator[Force]:
    """One entry of a free-body diagram, unless it is only round-off."""
    force = np.where(np.abs(force) < 1e-10, 0.0, force)
    moment = np.where(np.abs(moment) < 1e-7, 0.0, moment)
    if force.any() or moment.any():
        vectors = (tuple(vector.tolist()) for vector in (point, force, moment))
        yield Force(name, kind, on, length(force) or length(moment), *vectors)
