"""Finds tolerances that meet every limit, and proves them on the true stack-ups."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from ...errors import AllocationError, InputError
from ...limits import MOST_VARIABLES
from ...model.allocation import (
    COARSEST,
    EQUAL_GRADE,
    FINEST,
    LOCKED,
    Allocation,
    Outlook,
    Proposal,
    centring_words,
)
from ...model.dimension import Tolerance
from ...model.settings import Settings
from ...model.words import listed
from ...standards.processes import read_process
from ..stackup.stackup import StackUp, capability
from .budget import Budget, Stacked
from .centring import centring
from .methods import Chooser, scales_of
from .variables import Member, Step, Variable

_ROUNDS = 12
_CLOSE = 1e-4

Restack = Callable[[Mapping[str, Tolerance]], list[Stacked]]


class Allocator:
    """`restack` gives the stack-ups with some tolerances in place of today's, which are `before`.

    Only the groups that a stack-up depends on are changed.
    """

    def __init__(
        self,
        groups: Sequence[Sequence[Member]],
        before: Sequence[Stacked],
        restack: Restack,
        settings: Settings,
        may_loosen: bool = True,
    ) -> None:
        self._before, self._restack, self._settings = before, restack, settings
        self._felt = {name for own in before for name in own.stack_up.sensitivities}
        acting = (own for own in groups if any(m.dimension.name in self._felt for m in own))
        self._variables = [Variable(members, may_loosen) for members in acting]
        free = sum(not variable.is_locked for variable in self._variables)
        if free > MOST_VARIABLES:
            raise InputError(
                f"{free} tolerances act on the limits, and at most {MOST_VARIABLES} can be "
                "allocated. Lock some parts, or allocate for fewer requirements."
            )
        if not self._variables:
            raise InputError(
                "No tolerance acts on a requirement that has limits. Give the dimensions some to "
                "start from."
            )
        self._budget = Budget(before, self._variables, settings)

    def allocate(self, method: str, snap: str | None) -> tuple[Allocation, dict[str, Tolerance]]:
        """With the tolerances that change."""
        steps, after = self._settled(Chooser(self._variables, self._budget, snap), method)
        proposals = [
            p for own in zip(self._variables, steps, strict=True) for p in _proposals(*own)
        ]
        proposals.sort(key=lambda own: (-round(abs(own.cost_after - own.cost_before), 9), own.name))
        keys = dict.fromkeys(stack.linear_model.key for stack in after)
        pairs = zip(self._variables, steps, strict=True)
        allocation = Allocation(
            method,
            sum(own.cost_before for own in proposals),
            sum(own.cost_after for own in proposals),
            tuple(self._outlook(key, after) for key in keys),
            tuple(proposals),
            tuple(self._notes(method)),
            tuple(edit for variable, step in pairs for edit in variable.edits(step)),
        )
        return allocation, self._tolerances(steps)

    def _tolerances(self, steps: Sequence[Step]) -> dict[str, Tolerance]:
        pairs = zip(self._variables, steps, strict=True)
        return {name: own for v, step in pairs for name, own in v.tolerances(step).items()}

    def _settled(self, chooser: Chooser, method: str) -> tuple[list[Step], list[Stacked]]:
        """Correct the budget from the true figures, until it is right at its own optimum."""
        budget, best = self._budget, None
        for attempt in range(_ROUNDS):
            chosen = chooser.choose(method)
            steps = chosen or chooser.finest()
            after, scales = self._restack(self._tolerances(steps)), scales_of(steps)
            spares, foreseen = budget.spares(after), budget.room - budget.used(scales)
            is_met, is_near = (
                spares.min() >= -1e-9,
                np.minimum(spares, foreseen) < 0.05 * budget.scale,
            )
            is_true = (np.abs(spares - foreseen) <= _CLOSE * budget.scale)[is_near].all()
            best = (steps, after) if is_met else best
            if (is_met and (is_true or attempt >= _ROUNDS // 3)) or not (is_met or chosen):
                break
            budget.correct(scales, after)
            # Each miss is allowed for a little more than the last, so that the next is no miss.
            budget.room += np.minimum(spares, 0.0) * 0.02 * 2**attempt
        if best is None:
            raise AllocationError(" ".join(self._obstacles(after)))
        return best

    def _obstacles(self, finest: Sequence[Stacked]) -> Iterator[str]:
        worst: dict[str, Stacked] = {}
        for stack in sorted(finest, key=lambda own: min(own.stack_up.spares)):
            if min(stack.stack_up.spares) < -1e-9:
                worst.setdefault(stack.linear_model.key, stack)
        for key, (linear_model, stack_up, where) in worst.items():
            low, high = self._range([Stacked(linear_model, stack_up)])
            yield (
                f"'{linear_model.name}' cannot meet its limits{where}: with every free tolerance "
                f"at its finest, it runs from {low:.6g} to {high:.6g} {linear_model.unit}."
            ).replace(" .", ".")
            lower, upper = linear_model.limits or (None, None)
            lower, upper = (
                -math.inf if lower is None else lower,
                math.inf if upper is None else upper,
            )
            if not lower <= stack_up.mean <= upper:
                yield f"Its mean, {stack_up.mean:.6g}, is outside them."
            elif stack_up.play >= min(stack_up.mean - lower, upper - stack_up.mean):
                yield f"Its play of ±{stack_up.play:.4g} alone is too much. Reduce the clearances."
            else:
                yield from self._largest(stack_up)
            if found := centring(key, finest, self._variables, self._budget.slopes):
                yield centring_words(linear_model.name, linear_model.unit, found)

    def _largest(self, stack_up: StackUp) -> Iterator[str]:
        locked = {m.dimension.name for v in self._variables if v.is_locked for m in v.members}
        ranked = sorted(
            zip(stack_up.variances, (s.dimension.name for s in stack_up.sources), strict=True),
            reverse=True,
        )
        names = [name for variance, name in ranked[:4] if variance > 0.05 * ranked[0][0]]
        if own := [name for name in names if name in locked]:
            yield f"These are locked, and block it: {listed(own)}. Free them, or widen the limits."
        if own := [name for name in names if name not in locked]:
            yield (
                f"These are as fine as their processes allow: {listed(own)}. Give them a lower "
                "min=, or widen the limits."
            )
        if stack_up.play:
            yield f"Its play takes ±{stack_up.play:.4g}."

    def _range(self, stacks: Sequence[Stacked]) -> tuple[float, float]:
        ranges = [own.stack_up.judged(self._settings) for own in stacks]
        return min(low for low, _ in ranges), max(high for _, high in ranges)

    def _outlook(self, key: str, after: Sequence[Stacked]) -> Outlook:
        old, new = ([s for s in own if s.linear_model.key == key] for own in (self._before, after))
        linear_model = new[0].linear_model
        limits = linear_model.limits or (None, None)
        yields = (
            100 - max(capability(f.mean, f.sigma, limits, f.play)[1] for _, f, _ in own) / 1e4
            for own in (old, new)
        )
        found = centring(key, after, self._variables, self._budget.slopes)
        ranges = self._range(old), self._range(new)
        return Outlook(
            linear_model.name,
            linear_model.unit,
            limits,
            *ranges,
            next(yields),
            next(yields),
            None,
            found,
        )

    def _notes(self, method: str) -> Iterator[str]:
        settings = self._settings
        yield (
            "The tolerances meet the limits in the worst case."
            if settings.is_worst_case
            else f"The tolerances meet the limits by RSS, with a Cpk of {settings.cpk:g}."
        )
        yield (
            "Only requirements with limits count. A dimension that none of them depends on is left "
            "as it is, and one that is loosened may matter to something that is not in the study."
        )
        yield (
            "Costs are relative. Unless a process says otherwise, a tolerance T costs 1 + IT9 / T "
            "for its size, and lies from IT4 to IT16, or to IT11 in a fit or a gear train."
        )
        if method == EQUAL_GRADE:
            yield "An angle takes its grade across the end of its shorter leg."
        reasons: defaultdict[str, list[str]] = defaultdict(list)
        for own in (own for variable in self._variables for own in variable.members if own.why):
            reasons[own.why].append(own.dimension.name)
        for why, names in reasons.items():
            yield f"These {why}, so they are locked: {listed(names)}."


def _proposals(variable: Variable, step: Step) -> Iterator[Proposal]:
    new, first = variable.tolerances(step), variable.members[0]
    status = LOCKED if variable.is_locked else ""
    for end, word in ((variable.least, FINEST), (variable.most, COARSEST)):
        status = status or word * math.isclose(step.scale, end, rel_tol=2e-4)
    for own in variable.members:
        d, old = own.dimension, own.tolerance
        t = new.get(d.name, old)
        process = own.process or read_process("", d.name, own.size, d.unit, own.width, False)
        assert process
        yield Proposal(
            name=d.name,
            owner=d.owner,
            nominal=old.size or d.nominal,
            unit=d.unit,
            specification=first.key,
            before=old.specification.text,
            after=t.specification.text,
            deviations_before=(old.lower, old.upper),
            deviations_after=(t.lower, t.upper),
            cost_before=process.cost(own.width),
            cost_after=process.cost(t.upper - t.lower),
            status=status,
        )
