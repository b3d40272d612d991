"""Reads the loads that press an assembly's joints into contact."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...cad.paths import Unresolved
from ...errors import ModelError
from ...model.fit import Load
from ...model.geometry import unit
from ..geometry.elements import vector
from ..geometry.parts import Parts
from ..geometry.solids import Solids
from ..setup import Press

# The unit is N/mm³. The value matters only where gravity acts together with a force.
_STEEL_SPECIFIC_WEIGHT = 7850e-9 * 9.81


def read_loads(
    parts: Parts, solids: Solids, presses: Sequence[Press]
) -> tuple[list[Load], list[str]]:
    """Return the loads that the presses put on the bodies, and a note on each press."""
    loads: list[Load] = []
    notes = []
    for press in presses:
        if press.is_gravity:
            loads += _weights(solids, press)
            notes.append(
                f"Gravity along {press.words} presses the joints home; all parts are steel."
            )
            continue
        try:
            target = parts.tree.shortest(parts.tree.resolve(*press.references[0]))
            feature, _ = parts.feature(target, "")
        except Unresolved as error:
            raise ModelError(
                f"The force {press.words} has lost its place: {error}. Delete it, and "
                "give it again."
            ) from None
        loads.append(Load(feature.body.name, np.array(press.force), feature.origin))
        notes.append(f"A force of {press.words} N at {target.title} presses the joints home.")
    return loads, notes


def _weights(solids: Solids, press: Press) -> Iterator[Load]:
    """Yield the weight of each solid, as steel, at its centre of mass."""
    unit_weight = unit(np.array(press.force)) * _STEEL_SPECIFIC_WEIGHT
    for solid in solids.all:
        for piece in solid.shape.Solids:
            yield Load(solid.body.name, unit_weight * abs(piece.Volume), vector(piece.CenterOfMass))
