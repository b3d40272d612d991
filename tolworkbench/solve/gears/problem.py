"""Makes a `Problem` of a gear train."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache, partial

from ...model.dimension import Dimension
from ...model.train import GearRequirement, Train
from ..monte_carlo.runner import Sampling
from ..play.assemblability import AssemblyCheck
from ..stackup.linear_model import LinearModel
from ..stackup.stackup import Stacker
from ..tolerances.variation import Variation
from .driving import Drive
from .effects import Distances
from .jamming import Jamming
from .requirements import SolvedRequirement, solve_requirement
from .samples import train_sampling
from .solution import TrainSolution
from .stack import TolerancedTrain


class TrainProblem(TrainSolution):
    """A gear train, with the methods that `Problem` describes.

    `reading_notes` are the notes that arose as the train was read from the document.
    """

    def __init__(
        self,
        train: Train,
        dimensions: Mapping[str, Dimension],
        distances: Distances,
        requirements: Sequence[GearRequirement],
        holds: Sequence[str],
        reading_notes: Sequence[str],
    ) -> None:
        super().__init__(train, dimensions, distances, requirements, holds)
        self.dimensions = [*dimensions.values(), *distances]
        self._reading_notes = reading_notes
        # One evaluation calls several methods with the same tolerances.
        self._with_tolerances = lru_cache(maxsize=1)(partial(_TrainStacks, self))

    def linear_models(self, stacker: Stacker) -> list[LinearModel]:
        return [solved.linear_model for solved in self._with_tolerances(stacker).requirements]

    def assembles(self, stacker: Stacker) -> AssemblyCheck:
        jams = tuple(self._with_tolerances(stacker).jamming.notes())
        # With four bearings or more, the check of their binding can miss the worst case.
        is_sure = bool(jams) or not len(self.statics.stresses)
        return AssemblyCheck(not jams if is_sure else None, None, jams)

    def notes(self, variation: Variation) -> Iterator[str]:
        yield from self.assumptions()
        yield from self._reading_notes

    def motion(self, drivers: Sequence[str]) -> None:
        """Return None, because a train is sampled through its linear model and is not swept."""

    def linear_samples(self, stacker: Stacker, seed: int) -> Sampling:
        stacks = self._with_tolerances(stacker)
        samplers = [solved.sample for solved in stacks.requirements]
        return train_sampling(stacks.toleranced, samplers, stacks.jamming, seed)

    def displaced_shapes(self, key: str) -> None:
        """Return None, because the errors of a train have no one direction to be drawn in."""

    def without_exact(self, stacker: Stacker) -> TrainProblem:
        return self

    def detach(self) -> None:
        """Do nothing, because a train needs nothing more of FreeCAD once it has been read."""


class _TrainStacks:
    """The parts of a train's solution that depend on its tolerances, each made on first use."""

    def __init__(self, solution: TrainSolution, stacker: Stacker) -> None:
        self._requirement_loads = solution.requirement_loads
        self.toleranced = TolerancedTrain(
            solution.effects, stacker.variation, stacker.clearances, stacker.settings
        )

    @cached_property
    def requirements(self) -> list[SolvedRequirement]:
        return [solve_requirement(self.toleranced, *entry) for entry in self._requirement_loads]

    @cached_property
    def jamming(self) -> Jamming:
        drives = (load for _, _, load in self._requirement_loads if isinstance(load, Drive))
        return Jamming(self.toleranced, drives)
