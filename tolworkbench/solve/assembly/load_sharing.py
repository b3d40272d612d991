"""Shares a load among the redundant rows of a block in which the solids locate the parts.

Seats are pressed together, so they take all the load that they can. Pins, walls and cones take the
rest, as if each had an equally stiff contact at each end.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...model.geometry import Array, cross
from ..numerics.thresholds import NEGLIGIBLE
from .kinematics import Kinematics, Row

# A self-stress that puts less than this on the pins is one of seats that are not quite in line. To
# relieve the pins with it would take absurd forces in those seats.
_HARDLY_LOADED = 0.02


def is_compliant(row: Row) -> bool:
    """Return whether a row yields to the seats of its block."""
    equation = row.equation
    if row.pair.compliance is None or equation.is_shoulder or equation.is_key:
        return False
    return not (row.pair.supports and any(equation.growth))


def contact_forces(kinematics: Kinematics) -> Array:
    """Return the matrix that gives the forces on the compliant contacts from those in the rows."""
    rows = kinematics.rows[: kinematics.joint_count]
    rows_of_pair = defaultdict(list)
    for index, row in enumerate(rows):
        if is_compliant(row):
            rows_of_pair[row.pair].append(index)
    matrix = np.zeros((len(rows_of_pair), 6, len(rows)))
    for block, (pair, indices) in zip(matrix, rows_of_pair.items(), strict=True):
        assert pair.compliance
        frame, wrenches = pair.frames[0], kinematics.wrenches[indices]
        moments = wrenches[:, 3:] - cross(
            frame.origin + pair.compliance.along * frame.z, wrenches[:, :3]
        )
        block[:3, indices] = wrenches[:, :3].T
        arms = np.array(pair.compliance.levers)[:, None] / 2
        block[3:, indices] = np.array([frame.x, frame.y, frame.z]) @ moments.T / arms
    stacked = matrix.reshape(-1, len(rows))
    return stacked[np.abs(stacked).max(axis=1, initial=0) > NEGLIGIBLE]


def relief(on_contacts: Array, stresses: Array) -> Array:
    """Return the matrix that gives the self-stress that most relieves the compliant contacts.

    It takes the forces in the rows, and gives the weight of each of `stresses` to subtract.
    """
    left, singular, right = np.linalg.svd(on_contacts @ stresses, full_matrices=False)
    kept = singular > _HARDLY_LOADED
    return (right[kept].T / singular[kept]) @ left[:, kept].T @ on_contacts


def seat_stresses(on_contacts: Array, stresses: Array) -> Array:
    """Return a basis of those of the self-stresses that `relief` leaves to the seats."""
    if not (on_contacts.size and stresses.size):
        return stresses
    _, singular, right = np.linalg.svd(on_contacts @ stresses)
    return stresses @ right[(singular > _HARDLY_LOADED).sum() :].T


def stresses_without(stresses: Array, rows: Sequence[int]) -> Array:
    """Return a basis of those of the self-stresses that put no force in these rows."""
    if not (len(rows) and stresses.size):
        return stresses
    _, singular, right = np.linalg.svd(stresses[list(rows)])
    return stresses @ right[(singular > NEGLIGIBLE).sum() :].T
