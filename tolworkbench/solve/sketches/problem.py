"""Makes a `Problem` of a sketch."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...errors import InputError
from ...standards.fits import fit_notes
from ..play.assemblability import AssemblyCheck, check_assembly
from ..stackup.linear_model import LinearModel
from ..stackup.stackup import Stacker
from ..tolerances.variation import Variation
from .displaced_shapes import SketchShapes
from .motion import MovingSketch
from .solution import SketchSolution


class SketchProblem(SketchSolution):
    """A sketch at its saved pose, with the methods that `Problem` describes."""

    def linear_models(self, stacker: Stacker) -> list[LinearModel]:
        return list(self.respond())

    def assembles(self, stacker: Stacker) -> AssemblyCheck:
        variation = stacker.variation
        return check_assembly(self.misfits(variation), variation, stacker.clearances)

    def notes(self, variation: Variation) -> Iterator[str]:
        yield from self.assumptions()
        yield from fit_notes(self.dimensions, variation.tolerances, self.fits)

    def motion(self, drivers: Sequence[str]) -> MovingSketch:
        if self.needs_fallback:
            raise InputError(
                "A sweep, a speed or Monte Carlo needs exact equations, and this study has a "
                "requirement that is tied to an ellipse or a B-spline. Draw it with arcs, or leave "
                "those out."
            )
        return MovingSketch(self)

    def linear_samples(self, stacker: Stacker, seed: int) -> None:
        """Return None, because a sketch is sampled exactly or not at all."""

    def displaced_shapes(self, key: str) -> SketchShapes | None:
        return None if self.needs_fallback else SketchShapes(self, key)

    def without_exact(self, stacker: Stacker) -> SketchProblem:
        return self

    def detach(self) -> None:
        """Ask FreeCAD's solver for the requirements that have no equations here."""
        _ = self.differences
