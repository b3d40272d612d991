"""Finds how the joints of a mechanism move its parts, and which mates that motion would break."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...model.geometry import Array, cross, length
from ...model.mechanism import Body, Pair, PairKind
from ..assembly.solution import AssemblySolution
from ..joints.equations import Equation, centre
from ..joints.gauges import GaugeSet
from ..joints.types import equations, type_of
from ..numerics.thresholds import NEGLIGIBLE, SLIGHT

# A rotation is compared with a shift at this distance from its axis, in mm.
_ARM = 10.0
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def mechanism_twists(solution: AssemblySolution) -> dict[Body, Array]:
    """Return the twist of each connected body, in one motion that moves all the drivers.

    The freedoms that a Distance joint or a contact leaves are no such motion, unless the user holds
    them: they are left free only because nobody has joined the faces that stop them.
    """
    named = {hold.pair for hold in solution.model.holds}
    twists = {body: np.zeros(6) for body in solution.model.bodies if body.grounded}
    for number, block in enumerate(solution.topology.blocks):
        own = np.zeros((len(block.bodies), 6))
        if structure := solution.structures.get(block):
            rows, choice = structure.kinematics.rows, structure.driver_choice
            drivers = [
                index
                for index in choice.held
                if index not in choice.loose and _is_driver(rows[index].pair, named)
            ]
            # At one speed, two parts that turn freely on one axis would seem to be clamped.
            own = structure.driven_twists(drivers) * (1 + number * _GOLDEN_RATIO % 1)
        for body, twist in zip(block.bodies, own, strict=True):
            twists[body] = twist + (twists[block.root] if block.root else 0.0)
    return twists


def speed_at(twist: Array, point: Array) -> float:
    """Return how much a twist moves what is at a point."""
    return length(twist[:3] + cross(twist[3:], point)) + _ARM * length(twist[3:])


def is_at_rest(twist: Array, point: Array) -> bool:
    return speed_at(twist, point) < NEGLIGIBLE


def is_broken_by(pair: Pair, twist: Array) -> bool:
    """Return whether the pair would open or jam if its second part made this twist on the first."""
    kept = equations(pair)
    arms = np.array([1.0 if wrench[:3].any() else _ARM for wrench in wrenches_of(pair, kept)])
    works = wrenches_of(pair, kept) @ twist * arms
    return bool(np.abs(works).max() > SLIGHT * speed_at(twist, centre(pair)))


def are_locked(pairs: Sequence[Pair]) -> bool:
    """Return whether pairs between the same two parts leave those no motion on each other."""
    rows = np.vstack([wrenches_of(pair, equations(pair)) for pair in pairs])
    rows[:, 3:] -= cross(centre(pairs[0]), rows[:, :3])
    return bool(np.linalg.matrix_rank(np.nan_to_num(rows), 1e-3) == 6)


def wrenches_of(pair: Pair, of_equations: Sequence[Equation]) -> Array:
    """Return the wrench that each of these equations puts on the pair's second part."""
    gauges = GaugeSet([equation.terms for equation in of_equations])
    with np.errstate(invalid="ignore", divide="ignore"):  # An open joint may be degenerate.
        return gauges.read_on(np.full(len(of_equations), gauges.place[pair.features[1]]))[1]


def _is_driver(pair: Pair, named: set[str]) -> bool:
    return bool(type_of(pair).coordinates) or pair.kind is PairKind.BALL or pair.name in named
