"""Writes the notes that say where an assembly's stack-up is less certain than it looks."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator

import numpy as np

from ...model.geometry import Array
from ...model.note import warning
from ...model.words import listed
from ..joints.types import is_left_loose, type_of
from ..numerics.thresholds import NEGLIGIBLE, OPEN_ANGLE, OPEN_LENGTH, SLIGHT
from ..stackup.notes import curvature_note, least_noticeable_effect
from ..tolerances.variation import Variation
from .load_sharing import is_compliant, stresses_without
from .response import Response
from .structure import Structure

_LEAST_LOAD = 10 * NEGLIGIBLE


def misfit_note(structure: Structure, variation: Variation) -> Iterator[str]:
    """Yield a note on how far each joint of a redundant block is open in the worst case."""
    lower, upper = variation.box(structure.dimensions)
    if not (causes := _straining_names(structure, lower, upper)):
        return
    kinematics = structure.kinematics
    gaps = np.abs(structure.misfit(upper + lower)) + structure.worst_misfit(upper - lower)
    openings = [
        f"{pair.name} ±{shift:.3f} mm and ±{math.degrees(tilt):.3f}°"
        for pair, shift, tilt in kinematics.by_pair(gaps / 2 / kinematics.scale[: len(gaps)])
        if shift > OPEN_LENGTH or tilt > OPEN_ANGLE
    ]
    if not openings:
        return
    yield (
        f"Misfit: the joints are redundant, so errors in {listed(causes)} leave them open. Shared "
        f"evenly, the worst case opens them by: {listed(openings, between='; ')}."
    )


def requirement_notes(
    response: Response, notes: Iterable[str], loose_joints: Collection[str], variation: Variation
) -> Iterator[str]:
    """Yield the notes on one requirement with these tolerances, after the model's `notes`.

    The clearances of the `loose_joints` decide how they share the load.
    """
    lower, upper = variation.box(response.dimensions)
    yield from notes
    yield from _ideal_hold_warning(response)
    yield from response.measure.notes
    for structure in response.path:
        columns = response.columns[structure]
        yield from _strain_notes(response, structure, loose_joints, lower[columns], upper[columns])
        yield from _loose_joint_notes(response, structure)
        if pairs := structure.kinematics.nearly_free():
            yield warning(
                f"The joints {listed(pairs)} are almost at a dead centre, or almost free to move "
                "but slightly out of line. Do not trust these figures until that is put right."
            )
    rates = response.sensitivities
    yield from curvature_note(
        response.second_order_change, rates, lower, upper, response.measure.unit
    )
    yield from _tilt_notes(response, variation, least_noticeable_effect(rates, lower, upper))


def _straining_names(structure: Structure, lower: Array, upper: Array) -> list[str]:
    """Return the names of the toleranced dimensions and zones that cause misfit."""
    causes = (structure.dimensions[index] for index in straining(structure, lower, upper))
    return list(dict.fromkeys(d.zone or d.name for d in causes))


def straining(structure: Structure, lower: Array, upper: Array) -> list[int]:
    """Return the indices of the dimensions that cause misfit and have a tolerance."""
    return np.flatnonzero(structure.is_misfit & ((lower != 0) | (upper != 0))).tolist()


def _strain_notes(
    response: Response,
    structure: Structure,
    loose_joints: Collection[str],
    lower: Array,
    upper: Array,
) -> Iterator[str]:
    """Yield a note if end play is assumed to absorb misfit, or strained joints carry the load."""
    if not (causes := _straining_names(structure, lower, upper)):
        return
    strained = _strained_rows(structure, loose_joints, np.maximum(-lower, upper))
    reactions = response.reactions[structure][: len(strained)]
    rates = response.sensitivities[response.columns[structure]]
    has_effect = rates[straining(structure, lower, upper)].any()
    if structure in response.floating and not has_effect:
        yield (
            f"The pivots are taken to have enough end float for errors in {listed(causes)}, which "
            "would otherwise tilt the links."
        )
    elif strained.any() and response.is_loaded(
        structure, reactions * strained / strained.max(), SLIGHT if loose_joints else _LEAST_LOAD
    ):
        yield warning(
            f"Its load passes through joints that {listed(causes, 8)} can strain. The misfit is "
            "shared as if all joints were equally stiff, which is optimistic: a real part rests on "
            "its highest points."
        )


def _strained_rows(structure: Structure, loose_joints: Collection[str], ranges: Array) -> Array:
    """Return how far deviations within ± `ranges` strain each row that cannot slip or open."""
    kinematics = structure.kinematics
    rows = kinematics.rows[: kinematics.joint_count]
    if not (loose_joints or any(row.pair.compliance or row.pair.supports for row in rows)):
        return structure.worst_misfit(ranges)
    opening = {p for seats in structure.supports if seats.states.is_solvable for p in seats.pairs}
    released = [
        index
        for index, row in enumerate(rows)
        if row.pair in opening
        or row.equation.is_lean
        or (row.pair.name in loose_joints and not row.equation.is_shoulder)
    ]
    stresses = stresses_without(kinematics.factors.self_stresses, released)
    compliant = [index for index, row in enumerate(rows) if is_compliant(row)]
    errors = structure.errors[: len(rows)]
    # A seat is not strained by a misfit that a pin or a wall yields to.
    in_all, in_rigid = (
        np.abs(basis @ (errors.T @ basis).T) @ ranges
        for basis in (stresses, stresses_without(stresses, compliant))
    )
    in_rigid[compliant] = in_all[compliant]
    return np.where(in_rigid > OPEN_LENGTH / 10, in_rigid, 0.0)


def _ideal_hold_warning(response: Response) -> Iterator[str]:
    """Yield a warning if the result depends on a joint that no touching faces back."""
    pairs = [
        row.pair
        for structure in response.path
        for place, row in enumerate(structure.rows)
        if row.equation.is_ideal
        and response.is_loaded(structure, response.reactions[structure][[place]], SLIGHT)
    ]
    if pairs:
        joints = (f"{p.label} ({p.bodies[0]} to {p.bodies[1]})" for p in dict.fromkeys(pairs))
        yield warning(
            "No faces locate the parts in a direction that matters here, so these joints hold them "
            f"exactly as drawn: {listed(joints, 8)}. The real variation is larger. Model the parts "
            "that locate them, such as screws, pins or spacers, or give the joint a fit."
        )


def _loose_joint_notes(response: Response, structure: Structure) -> Iterator[str]:
    """Yield a note if the result depends on a held freedom of a joint that cannot drive."""
    reactions = response.reactions[structure]
    pairs = [
        row.pair
        for place, row in enumerate(structure.rows)
        if row.freedom
        and not type_of(row.pair).coordinates
        and not is_left_loose(row.pair)
        and response.is_loaded(structure, reactions[[place]])
    ]
    if pairs:
        yield warning(
            f"Nothing locates the parts along the freedoms of {listed(dict.fromkeys(pairs))}, and "
            "moving them changes this result. They were held where they were saved; add the joints "
            "that really locate them."
        )


def _tilt_notes(response: Response, variation: Variation, threshold: float) -> Iterator[str]:
    """Yield a note if a gap varies more at an edge than at its middle, by over `threshold`."""
    if not len(response.edge_sensitivities):
        return
    rows = np.vstack([response.sensitivities, response.edge_sensitivities])
    low, high = np.array([variation.extremes(response.dimensions, row) for row in rows]).T
    if max(low[0] - low.min(), high.max() - high[0]) > threshold:
        yield (
            "The faces can tilt, so the gap varies more at the edge of their overlap than at its "
            f"middle: from {response.nominal + low.min():.4f} to "
            f"{response.nominal + high.max():.4f} mm in the worst case."
        )
