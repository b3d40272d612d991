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
from ..solve.allocation.budget import Stacked
from ..solve.allocation.variables import Member, given_process, grouped, members_of, names_of
from ..solve.motion.sweep import BEYOND_LIMITS, OK
from .analysis import Analysis
from .problems import refuse_losses

# The check has this many samples, or with a sweep this many at all poses together, but no fewer.
_SAMPLES, _FEWEST = 20_000, 1000


class AllocationRun:
    """Reads the document when it is made. `run` needs nothing of FreeCAD."""

    def __init__(self, setup: Setup, method: str, snap: str | None, samples: int | None) -> None:
        if method not in METHODS:
            raise InputError(f"There is no method {method!r}. Use {', '.join(METHODS)}.")
        if snap not in (None, *SNAPS):
            raise InputError(f"Tolerances cannot snap to {snap!r}. Use {' or '.join(SNAPS)}.")
        if not any(requirement_spec.limits for requirement_spec in setup.requirement_specs):
            raise InputError(f"No requirement of {setup.name} has limits to meet. Give one some.")
        poses = math.prod(hold.span.poses for hold in setup.holds if hold.span)
        if samples is None:
            samples = setup.samples or max(_SAMPLES // poses, _FEWEST)
        self._method, self._snap = method, snap
        self._whole = analysis = Analysis(replace(setup, samples=samples))
        refuse_losses(analysis.reading.findings)
        analysis.detach()
        self._analysis = analysis.without_exact()
        self._groups = grouped(allocatable(analysis), analysis.correlations, _definitions(setup))

    def run(self, options: RunOptions) -> Allocation:
        analysis, notes = self._analysis, []
        self._check_poses(options)
        before = self._stacks({})
        allocation, changed = self._allocator(before, True).allocate(self._method, self._snap)
        fails = self._whole.with_tolerances(changed).may_not_assemble()
        if fails and not self._whole.may_not_assemble():
            allocation, changed = self._allocator(before, False).allocate(self._method, self._snap)
            notes.append("No tolerance is loosened: that could keep the parts from going together.")
        elif fails:
            notes.append(
                "The parts may not go together, or may jam, today or with the proposal. Allocation "
                "does not mend that; see the notes of the analysis."
            )
        proposed = analysis.with_tolerances(changed)
        outlooks = allocation.requirements
        if analysis.setup.samples:
            try:
                outlooks = tuple(_sampled(outlooks, proposed.result(options)))
            except InputError as fault:
                notes.append(f"The proposal is not checked by Monte Carlo. {fault}")
        notes += (note for own in outlooks for note in _doubts(own))
        return replace(
            allocation,
            requirements=outlooks,
            notes=(*notes, *allocation.notes),
            _before=_fingerprint(analysis),
            _after=_fingerprint(proposed),
        )

    def _allocator(self, before: list[Stacked], may_loosen: bool) -> Allocator:
        settings = self._analysis.setup.settings
        return Allocator(self._groups, before, self._stacks, settings, may_loosen)

    def _check_poses(self, options: RunOptions) -> None:
        for where, sweep_pose in self._analysis.poses(options):
            if sweep_pose.status not in (OK, BEYOND_LIMITS):
                name = next(q.name for q in self._analysis.setup.requirement_specs if q.limits)
                raise AllocationError(
                    f"'{name}' cannot meet its limits{where}, whatever the tolerances: that pose "
                    f"has no figures ({sweep_pose.status}). End the sweep before it."
                )

    def _stacks(self, changed: Mapping[str, Tolerance]) -> list[Stacked]:
        found = self._analysis.with_tolerances(changed).stack_ups(with_sweep=True)
        order = [
            requirement_spec.key for requirement_spec in self._analysis.setup.requirement_specs
        ]
        limited = (own for own in found if own.linear_model.limits)
        return sorted(limited, key=lambda own: order.index(own.linear_model.key))


def allocatable(analysis: Analysis) -> list[Member]:
    """A process that has lost its dimension is refused: a lock must not lapse unseen."""
    setup, dimensions = analysis.setup, list(analysis.dimensions.values())
    processes = _processes(setup)
    known = {name for d in dimensions for name in names_of(d, analysis.tolerances[d.name])}
    for name in (name for name in processes if name.lower() not in known):
        names = [*analysis.dimensions, *(d.owner for d in dimensions)]
        raise InputError(
            f"{setup.name} has no dimension or part '{name}'{nearest(name, names)} to give the "
            f"process '{processes[name][:40]}' to. Use a contributor's name, its specification or "
            "its part, or delete that process."
        )
    return members_of(dimensions, analysis.tolerances, processes)


def process_of(analysis: Analysis, dimension: Dimension, tolerance: Tolerance) -> str:
    return given_process(dimension, tolerance, _processes(analysis.setup))


def is_as(analysis: Analysis, figures: Sequence[float]) -> bool:
    """Whether it has this fingerprint."""
    own = _fingerprint(analysis)
    return len(own) == len(figures) and np.allclose(own, figures, rtol=1e-9, atol=1e-6)


def _processes(setup: Setup) -> dict[str, str]:
    return {**setup.processes, **{row.dimension: row.process for row in setup.rows if row.process}}


def _fingerprint(analysis: Analysis) -> tuple[float, ...]:
    """The figures of the saved pose, by which a study is known to be as it was."""
    stacks = analysis.stack_ups(with_sweep=False)
    spans = [end for hold in analysis.setup.holds for end in hold.span or ()]
    figures = (own.stack_up for own in stacks)
    return (
        *spans,
        *(min(n, 1e300) for f in figures for n in (f.mean, f.sigma, *f.worst_case, *f.spares)),
    )


def _definitions(setup: Setup) -> dict[str, str]:
    parts = {} if is_sketch(setup.source) else Tree(setup.source).parts
    return {name: str(part.getLinkedObject(True).FullName) for name, (part, _) in parts.items()}


def _sampled(outlooks: tuple[Outlook, ...], result: Result) -> Iterator[Outlook]:
    limited = (own for own in result.requirements if own.limits)
    for outlook, own in zip(outlooks, limited, strict=True):
        run = own.sweep.everywhere if own.sweep else own.monte_carlo
        yield replace(outlook, monte_carlo=run)


def _doubts(outlook: Outlook) -> Iterator[str]:
    run = outlook.monte_carlo
    if run and run.ppm is not None and run.ppm_interval:
        foreseen = 1e4 * (100 - outlook.yield_after)
        if run.ppm_interval[0] > 2 * foreseen + 1:
            yield (
                f"Monte Carlo has {run.ppm:,.0f} ppm of '{outlook.name}' outside its limits, where "
                f"the stack-up foresees {foreseen:,.0f}. Ask for a higher Cpk."
            )
