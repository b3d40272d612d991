"""Finds tolerances that meet every limit, and verifies them with the true stack-ups."""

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
from .budget import Budget, PoseStackUp
from .centring import centring
from .methods import Chooser, scales_of
from .variables import Member, Step, Variable

_MOST_ROUNDS = 12
_BUDGET_ACCURACY = 1e-4

Restack = Callable[[Mapping[str, Tolerance]], list[PoseStackUp]]


class Allocator:
    """An allocator of tolerances to groups of dimensions.

    `before` has the stack-ups with the current tolerances. `restack` gives the stack-ups with some
    of those tolerances replaced. Only the groups that a stack-up depends on are changed.
    """

    def __init__(
        self,
        groups: Sequence[Sequence[Member]],
        before: Sequence[PoseStackUp],
        restack: Restack,
        settings: Settings,
        may_loosen: bool = True,
    ) -> None:
        self._before, self._restack, self._settings = before, restack, settings
        self._contributing = {name for stack in before for name in stack.stack_up.sensitivities}
        acting = (
            group for group in groups if any(m.dimension.name in self._contributing for m in group)
        )
        self._variables = [Variable(members, may_loosen) for members in acting]
        free_count = sum(not variable.is_locked for variable in self._variables)
        if free_count > MOST_VARIABLES:
            raise InputError(
                f"{free_count} tolerances act on the limits, and at most {MOST_VARIABLES} can be "
                "allocated. Lock some parts, or allocate for fewer requirements."
            )
        if not self._variables:
            raise InputError(
                "No tolerance acts on a requirement that has limits. Give the dimensions some to "
                "start from."
            )
        self._budget = Budget(before, self._variables, settings)

    def allocate(self, method: str, snap: str | None) -> tuple[Allocation, dict[str, Tolerance]]:
        """Return the allocation, and the tolerances that it changes, by name."""
        steps, after = self._verified_steps(Chooser(self._variables, self._budget, snap), method)
        proposals = [
            p for pair in zip(self._variables, steps, strict=True) for p in _proposals(*pair)
        ]
        proposals.sort(key=lambda p: (-round(abs(p.cost_after - p.cost_before), 9), p.name))
        keys = dict.fromkeys(stack.linear_model.key for stack in after)
        pairs = zip(self._variables, steps, strict=True)
        allocation = Allocation(
            method,
            sum(p.cost_before for p in proposals),
            sum(p.cost_after for p in proposals),
            tuple(self._outlook(key, after) for key in keys),
            tuple(proposals),
            tuple(self._notes(method)),
            tuple(edit for variable, step in pairs for edit in variable.edits(step)),
        )
        return allocation, self._tolerances(steps)

    def _tolerances(self, steps: Sequence[Step]) -> dict[str, Tolerance]:
        """Return the tolerances that these steps change, by name."""
        pairs = zip(self._variables, steps, strict=True)
        return {name: t for v, step in pairs for name, t in v.tolerances(step).items()}

    def _verified_steps(
        self, chooser: Chooser, method: str
    ) -> tuple[list[Step], list[PoseStackUp]]:
        """Return steps that meet every limit, with their true stack-ups.

        The budget is corrected from the true stack-ups until it is accurate at its own optimum.
        Raise `AllocationError` if no steps meet the limits.
        """
        budget, best = self._budget, None
        for attempt in range(_MOST_ROUNDS):
            chosen = chooser.choose(method)
            steps = chosen or chooser.finest()
            after, scales = self._restack(self._tolerances(steps)), scales_of(steps)
            margins, predicted = budget.margins(after), budget.allowance - budget.used(scales)
            is_met = margins.min() >= -1e-9
            is_near = np.minimum(margins, predicted) < 0.05 * budget.scale
            agrees = np.abs(margins - predicted) <= _BUDGET_ACCURACY * budget.scale
            is_accurate = agrees[is_near].all()
            best = (steps, after) if is_met else best
            if (is_met and (is_accurate or attempt >= _MOST_ROUNDS // 3)) or not (is_met or chosen):
                break
            budget.correct(scales, after)
            # Each miss is corrected by a little more than the last, so that the next round passes.
            budget.allowance += np.minimum(margins, 0.0) * 0.02 * 2**attempt
        if best is None:
            raise AllocationError(" ".join(self._failure_reasons(after)))
        return best

    def _failure_reasons(self, finest: Sequence[PoseStackUp]) -> Iterator[str]:
        """Yield sentences that explain why the finest tolerances do not meet the limits."""
        worst: dict[str, PoseStackUp] = {}
        for stack in sorted(finest, key=lambda s: min(s.stack_up.margins)):
            if min(stack.stack_up.margins) < -1e-9:
                worst.setdefault(stack.linear_model.key, stack)
        for key, (model, stack_up, where) in worst.items():
            low, high = self._judged_range([PoseStackUp(model, stack_up)])
            yield (
                f"'{model.name}' cannot meet its limits{where}: with every free tolerance "
                f"at its finest, it runs from {low:.6g} to {high:.6g} {model.unit}."
            ).replace(" .", ".")
            lower, upper = model.limits or (None, None)
            lower = -math.inf if lower is None else lower
            upper = math.inf if upper is None else upper
            if not lower <= stack_up.mean <= upper:
                yield f"Its mean, {stack_up.mean:.6g}, is outside them."
            elif stack_up.play >= min(stack_up.mean - lower, upper - stack_up.mean):
                yield f"Its play of ±{stack_up.play:.4g} alone is too much. Reduce the clearances."
            else:
                yield from self._largest_contributors(stack_up)
            if change := centring(key, finest, self._variables, self._budget.slopes):
                yield centring_words(model.name, model.unit, change)

    def _largest_contributors(self, stack_up: StackUp) -> Iterator[str]:
        """Yield sentences that name the largest contributors, and say what to do about them."""
        locked = {m.dimension.name for v in self._variables if v.is_locked for m in v.members}
        ranked = sorted(
            zip(stack_up.variances, (s.dimension.name for s in stack_up.sources), strict=True),
            reverse=True,
        )
        names = [name for variance, name in ranked[:4] if variance > 0.05 * ranked[0][0]]
        if blocking := [name for name in names if name in locked]:
            yield (
                f"These are locked, and block it: {listed(blocking)}. Free them, or widen the "
                "limits."
            )
        if free := [name for name in names if name not in locked]:
            yield (
                f"These are as fine as their processes allow: {listed(free)}. Give them a lower "
                "min=, or widen the limits."
            )
        if stack_up.play:
            yield f"Its play takes ±{stack_up.play:.4g}."

    def _judged_range(self, stacks: Sequence[PoseStackUp]) -> tuple[float, float]:
        """Return the range that must lie within the limits, over all of these stack-ups."""
        ranges = [stack.stack_up.judged(self._settings) for stack in stacks]
        return min(low for low, _ in ranges), max(high for _, high in ranges)

    def _outlook(self, key: str, after: Sequence[PoseStackUp]) -> Outlook:
        """Return the range and the yield of one requirement, before and after the allocation."""
        old, new = (
            [s for s in stacks if s.linear_model.key == key] for stacks in (self._before, after)
        )
        model = new[0].linear_model
        limits = model.limits or (None, None)
        yields = (
            100 - max(capability(s.mean, s.sigma, limits, s.play)[1] for _, s, _ in stacks) / 1e4
            for stacks in (old, new)
        )
        change = centring(key, after, self._variables, self._budget.slopes)
        ranges = self._judged_range(old), self._judged_range(new)
        return Outlook(
            model.name, model.unit, limits, *ranges, next(yields), next(yields), None, change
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
        for variable in self._variables:
            for member in variable.members:
                if member.why:
                    reasons[member.why].append(member.dimension.name)
        for reason, names in reasons.items():
            yield f"These {reason}, so they are locked: {listed(names)}."


def _proposals(variable: Variable, step: Step) -> Iterator[Proposal]:
    """Yield the proposal for each member of a variable at this step."""
    changed, first = variable.tolerances(step), variable.members[0]
    status = LOCKED if variable.is_locked else ""
    for end, word in ((variable.least, FINEST), (variable.most, COARSEST)):
        if not status and math.isclose(step.scale, end, rel_tol=2e-4):
            status = word
    for member in variable.members:
        d, old = member.dimension, member.tolerance
        new = changed.get(d.name, old)
        process = member.process or read_process(
            "", d.name, member.size, d.unit, member.width, False
        )
        assert process
        yield Proposal(
            name=d.name,
            owner=d.owner,
            nominal=old.size or d.nominal,
            unit=d.unit,
            specification=first.key,
            before=old.specification.text,
            after=new.specification.text,
            deviations_before=(old.lower, old.upper),
            deviations_after=(new.lower, new.upper),
            cost_before=process.cost(member.width),
            cost_after=process.cost(new.upper - new.lower),
            status=status,
        )
