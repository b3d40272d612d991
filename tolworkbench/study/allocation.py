"""Allocates a study's tolerances over all its requirements and poses, and checks the proposal."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..cad.names import nearest
from ..cad.object_types import is_sketch
from ..cad.paths import Tree
from ..errors import AllocationError, InputError
from ..extract.setup import Setup
from ..model.allocation import METHODS, SNAPS, Allocation, Outlook
from ..model.dimension import Dimension, Tolerance
from ..model.result import Result
from ..model.settings import RunOptions
from ..solve.allocation.allocator import Allocator
from ..solve.allocation.budget import PoseStackUp
from ..solve.allocation.variables import Member, given_process, grouped, members_of, names_of
from ..solve.motion.sweep import BEYOND_LIMITS, OK
from .analysis import Analysis
from .problems import refuse_losses

# By default, Monte Carlo checks a proposal with `_SAMPLES` samples. A sweep divides them among its
# poses, but each pose gets at least `_FEWEST_SAMPLES`.
_SAMPLES, _FEWEST_SAMPLES = 20_000, 1000


class AllocationRun:
    """One allocation of a study's tolerances.

    The document is read when this object is created, so `run` does not need FreeCAD.
    """

    def __init__(self, setup: Setup, method: str, snap: str | None, samples: int | None) -> None:
        if method not in METHODS:
            raise InputError(f"There is no method {method!r}. Use {', '.join(METHODS)}.")
        if snap not in (None, *SNAPS):
            raise InputError(f"Tolerances cannot snap to {snap!r}. Use {' or '.join(SNAPS)}.")
        if not any(spec.limits for spec in setup.requirement_specs):
            raise InputError(f"No requirement of {setup.name} has limits to meet. Give one some.")
        poses = math.prod(hold.span.poses for hold in setup.holds if hold.span)
        if samples is None:
            samples = setup.samples or max(_SAMPLES // poses, _FEWEST_SAMPLES)
        self._method, self._snap = method, snap
        self._exact_analysis = analysis = Analysis(replace(setup, samples=samples))
        refuse_losses(analysis.reading.findings)
        analysis.detach()
        self._analysis = analysis.without_exact()
        self._groups = grouped(allocatable(analysis), analysis.correlations, _definitions(setup))

    def run(self, options: RunOptions) -> Allocation:
        """Return the proposed tolerances, checked by Monte Carlo unless there are no samples.

        If only the proposal would keep the parts from being assembled, the allocation is repeated
        without loosening any tolerance.
        """
        analysis, notes = self._analysis, []
        self._check_poses(options)
        before = self._stack_ups({})
        allocation, changed = self._allocator(before, True).allocate(self._method, self._snap)
        may_not_assemble = self._exact_analysis.with_tolerances(changed).may_not_assemble()
        if may_not_assemble and not self._exact_analysis.may_not_assemble():
            allocation, changed = self._allocator(before, False).allocate(self._method, self._snap)
            notes.append("No tolerance is loosened: that could keep the parts from going together.")
        elif may_not_assemble:
            notes.append(
                "The parts may not go together, or may jam, today or with the proposal. Allocation "
                "does not mend that; see the notes of the analysis."
            )
        proposed = analysis.with_tolerances(changed)
        outlooks = allocation.requirements
        if analysis.setup.samples:
            try:
                outlooks = tuple(_with_monte_carlo(outlooks, proposed.result(options)))
            except InputError as error:
                notes.append(f"The proposal is not checked by Monte Carlo. {error}")
        notes += (note for outlook in outlooks for note in _monte_carlo_notes(outlook))
        return replace(
            allocation,
            requirements=outlooks,
            notes=(*notes, *allocation.notes),
            _before=_fingerprint(analysis),
            _after=_fingerprint(proposed),
        )

    def _allocator(self, before: list[PoseStackUp], may_loosen: bool) -> Allocator:
        settings = self._analysis.setup.settings
        return Allocator(self._groups, before, self._stack_ups, settings, may_loosen)

    def _check_poses(self, options: RunOptions) -> None:
        """Raise AllocationError if a pose of the sweep has no stack-up."""
        for where, pose in self._analysis.poses(options):
            if pose.status not in (OK, BEYOND_LIMITS):
                name = next(
                    spec.name for spec in self._analysis.setup.requirement_specs if spec.limits
                )
                raise AllocationError(
                    f"'{name}' cannot meet its limits{where}, whatever the tolerances: that pose "
                    f"has no figures ({pose.status}). End the sweep before it."
                )

    def _stack_ups(self, changed: Mapping[str, Tolerance]) -> list[PoseStackUp]:
        """Return the stack-ups at every pose with these tolerances, of requirements with limits.

        They are in the order of the requirements.
        """
        stack_ups = self._analysis.with_tolerances(changed).stack_ups(with_sweep=True)
        order = [spec.key for spec in self._analysis.setup.requirement_specs]
        limited = (stacked for stacked in stack_ups if stacked.linear_model.limits)
        return sorted(limited, key=lambda stacked: order.index(stacked.linear_model.key))


def allocatable(analysis: Analysis) -> list[Member]:
    """Return the dimensions that allocation works on, with their tolerances and processes.

    Raise InputError for a process whose dimension no longer exists, because a locked tolerance must
    not become free unnoticed.
    """
    setup, dimensions = analysis.setup, list(analysis.dimensions.values())
    processes = _processes(setup)
    known = {name for d in dimensions for name in names_of(d, analysis.tolerances[d.name])}
    for name, process in processes.items():
        if name.lower() not in known:
            names = [*analysis.dimensions, *(d.owner for d in dimensions)]
            raise InputError(
                f"{setup.name} has no dimension or part '{name}'{nearest(name, names)} to give the "
                f"process '{process[:40]}' to. Use a contributor's name, its specification or "
                "its part, or delete that process."
            )
    return members_of(dimensions, analysis.tolerances, processes)


def process_of(analysis: Analysis, dimension: Dimension, tolerance: Tolerance) -> str:
    """Return the text of the process that the study or its table specifies for a dimension."""
    return given_process(dimension, tolerance, _processes(analysis.setup))


def has_fingerprint(analysis: Analysis, expected: Sequence[float]) -> bool:
    """Return whether the analysis has the `expected` fingerprint, apart from rounding."""
    current = _fingerprint(analysis)
    return len(current) == len(expected) and np.allclose(current, expected, rtol=1e-9, atol=1e-6)


def _processes(setup: Setup) -> dict[str, str]:
    """Return the processes by name. Those of the table override those of the study."""
    return {**setup.processes, **{row.dimension: row.process for row in setup.rows if row.process}}


def _fingerprint(analysis: Analysis) -> tuple[float, ...]:
    """Return numbers that show whether a study has changed.

    They are the spans of the sweeps, and the stack-ups at the saved pose.
    """
    stacks = analysis.stack_ups(with_sweep=False)
    spans = [end for hold in analysis.setup.holds for end in hold.span or ()]
    stack_ups = (stacked.stack_up for stacked in stacks)
    return (
        *spans,
        *(min(n, 1e300) for s in stack_ups for n in (s.mean, s.sigma, *s.worst_case, *s.margins)),
    )


def _definitions(setup: Setup) -> dict[str, str]:
    """Return the full name of the object that defines each part, which its instances share."""
    parts = {} if is_sketch(setup.source) else Tree(setup.source).parts
    return {name: str(part.getLinkedObject(True).FullName) for name, (part, _) in parts.items()}


def _with_monte_carlo(outlooks: tuple[Outlook, ...], result: Result) -> Iterator[Outlook]:
    """Yield each outlook with its requirement's Monte Carlo result, over all poses of a sweep."""
    limited = (requirement for requirement in result.requirements if requirement.limits)
    for outlook, requirement in zip(outlooks, limited, strict=True):
        run = requirement.sweep.everywhere if requirement.sweep else requirement.monte_carlo
        yield replace(outlook, monte_carlo=run)


def _monte_carlo_notes(outlook: Outlook) -> Iterator[str]:
    """Yield a note if Monte Carlo finds many more rejects than the stack-up predicts."""
    run = outlook.monte_carlo
    if run and run.ppm is not None and run.ppm_interval:
        predicted = 1e4 * (100 - outlook.yield_after)
        if run.ppm_interval[0] > 2 * predicted + 1:
            yield (
                f"Monte Carlo has {run.ppm:,.0f} ppm of '{outlook.name}' outside its limits, where "
                f"the stack-up foresees {predicted:,.0f}. Ask for a higher Cpk."
            )
