"""Makes a `Problem` of an assembly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...model.fit import Fit
from ...standards.fits import fit_notes
from ..play.assemblability import AssemblyCheck, check_assembly
from ..stackup.linear_model import LinearModel
from ..stackup.stackup import Stacker
from ..tolerances.variation import Variation
from .displaced_shapes import AssemblyShapes
from .motion import MovingAssembly
from .solution import AssemblySolution


class AssemblyProblem(AssemblySolution):
    """An assembly at its saved pose, with the methods that `Problem` describes."""

    def linear_models(self, stacker: Stacker) -> list[LinearModel]:
        return list(self.respond())

    def assembles(self, stacker: Stacker) -> AssemblyCheck:
        variation = stacker.variation
        return check_assembly(self.misfits(variation), variation, stacker.clearances)

    def notes(self, variation: Variation) -> Iterator[str]:
        yield from self.assumptions()
        yield from fit_notes(self.dimensions, variation.tolerances, self.fits)

    def motion(self, drivers: Sequence[str]) -> MovingAssembly:
        return MovingAssembly(self, drivers)

    def linear_samples(self, stacker: Stacker, seed: int) -> None:
        """Return None, because an assembly is always sampled exactly."""

    def displaced_shapes(self, key: str) -> AssemblyShapes:
        return AssemblyShapes(self, key)

    def without_exact(self, stacker: Stacker) -> AssemblyProblem:
        varying = stacker.variation.varying(self.dimensions)

        def matters(fit: Fit) -> bool:
            engagement, has_gap = fit.engagement, stacker.clearances.of(fit).most > 0
            is_loose = has_gap or engagement.axial or engagement.looser or fit.unkeyed
            return bool(is_loose or any(size.name in varying for size in fit.rates))

        fits = tuple(filter(matters, self.model.fits))
        sizes = {size for fit in fits for size in (*fit.rates, fit.length)}
        kept = tuple(d for d in self.model.dimensions if d.name in varying or d in sizes)
        measures = [response.measure for response in self.responses]
        return AssemblyProblem(replace(self.model, dimensions=kept, fits=fits), measures)

    def detach(self) -> None:
        """Do nothing, because an assembly needs nothing more of FreeCAD once it has been read."""
