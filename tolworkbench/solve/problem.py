"""States what an assembly, a sketch and a gear train each provide, so that all share the rest."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Protocol

from ..model.dimension import Dimension
from ..model.displaced_shape import DisplacedShapes
from ..model.fit import Fit
from .monte_carlo.runner import Sampling
from .motion.moving import Moving
from .play.assemblability import AssemblyCheck
from .stackup.linear_model import LinearModel
from .stackup.stackup import Stacker
from .tolerances.variation import Variation


class Problem(Protocol):
    """A model and its requirements, solved as far as that is possible without tolerances.

    Methods that depend on the tolerances take a `Stacker`, which holds them with the settings.
    """

    @property
    def dimensions(self) -> Sequence[Dimension]:
        """The dimensions that can be given a tolerance, drivers included."""

    @property
    def fits(self) -> Sequence[Fit]: ...

    @property
    def mobility(self) -> int:
        """The number of freedoms before any driver is held."""

    @property
    def redundancy(self) -> int:
        """The number of constraints that follow from others."""

    @property
    def held(self) -> Sequence[str]:
        """The names of the joints, dimensions or shafts that are held."""

    def linear_models(self, stacker: Stacker) -> Sequence[LinearModel]:
        """Return the linear model of each requirement at the saved pose."""

    def assembles(self, stacker: Stacker) -> AssemblyCheck:
        """Check whether the parts can be assembled, or a train turns, in the worst case."""

    def notes(self, variation: Variation) -> Iterable[str]:
        """Return the assumptions and warnings that concern the whole model."""

    def motion(self, drivers: Sequence[str]) -> Moving | None:
        """Return the exact equations, or None if the problem has no sweep and no exact samples."""

    def linear_samples(self, stacker: Stacker, seed: int) -> Sampling | None:
        """Return samples of the linear model. This is used only where `motion` returns None."""

    def displaced_shapes(self, key: str) -> DisplacedShapes | None:
        """Return the shapes that the 3D view can show for the requirement with this key."""

    def without_exact(self, stacker: Stacker) -> Problem:
        """Return a problem with the same stack-ups that may leave out what has no tolerance."""

    def detach(self) -> None:
        """Do now all work that needs FreeCAD, so that the rest can run on any thread."""
