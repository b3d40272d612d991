"""Turns a study's holds, sweeps and speeds into the plan that one problem carries out."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..errors import InputError
from ..extract.setup import Setup
from ..limits import MOST_POSES
from ..model.dimension import DimensionKind
from ..model.mechanism import Hold
from ..model.settings import Plan
from ..solve.problem import Problem


def plan_for(problem: Problem, setup: Setup) -> Plan:
    """Return the plan. `setup` has only the requirements and holds that belong to the problem."""
    moving = {_driver(problem, hold): hold for hold in setup.holds if hold.span or hold.speed}
    spans = {name: hold.span for name, hold in moving.items() if hold.span}
    speeds = {name: hold.speed for name, hold in moving.items() if hold.speed}
    if (poses := math.prod(span.poses for span in spans.values())) > MOST_POSES:
        raise InputError(f"The sweep of {setup.name} has {poses} poses. Use at most {MOST_POSES}.")
    for spec in (spec for spec in setup.requirement_specs if spec.rate):
        drivers = [*(speeds or spans)] or _held_drivers(problem, setup.holds)
        if spec.rate == "speed" and not any(hold.speed for hold in setup.holds):
            raise InputError(
                f"'{spec.name}' is a speed, but no driver has one. Hold one with its speed."
            )
        if spec.rate == "ratio" and len(drivers) != 1:
            raise InputError(
                f"'{spec.name}' is a ratio to one driver, but there are {len(drivers)}. "
                "Give a speed to that one alone."
            )
        speeds = speeds or dict.fromkeys(drivers, 1.0)
    rates = [spec.rate for spec in setup.requirement_specs]
    return Plan(spans, speeds, rates, setup.samples, setup.seed)


def _held_drivers(problem: Problem, holds: Sequence[Hold]) -> list[str]:
    """Return the drivers that the user holds, or else those that were chosen automatically."""
    named = [_driver(problem, hold) for hold in holds]
    return named or [dimension.name for dimension in problem.dimensions if dimension.is_held]


def _driver(problem: Problem, hold: Hold) -> str:
    """Return the name of the one driver that a hold stands for."""
    names = hold.pair, f"{hold.pair}.{hold.coordinate}"
    drivers = [d for d in problem.dimensions if d.kind is DimensionKind.DRIVER]
    by_name = [driver for driver in drivers if driver.name in names]
    matches = by_name or [driver for driver in drivers if hold.place in driver.aliases]
    if not matches:
        raise InputError(
            f"{hold.pair} cannot be moved: it is open, or not connected to the ground, or held "
            "in more than one freedom. Mend it, or hold one of them, as in Cylindrical:angle."
        )
    return matches[0].name
