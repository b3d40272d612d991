"""The loads that press an assembly's joints home."""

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

# Of steel, in N per mm³. It matters only beside a force.
_WEIGHT = 7850e-9 * 9.81


def read_loads(
    parts: Parts, solids: Solids, presses: Sequence[Press]
) -> tuple[list[Load], list[str]]:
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
        except Unresolved as fault:
            raise ModelError(
                f"The force {press.words} has lost its place: {fault}. Delete it, and "
                "give it again."
            ) from None
        loads.append(Load(feature.body.name, np.array(press.force), feature.origin))
        notes.append(f"A force of {press.words} N at {target.title} presses the joints home.")
    return loads, notes


def _weights(solids: Solids, press: Press) -> Iterator[Load]:
    down = unit(np.array(press.force)) * _WEIGHT
    for solid in solids.all:
        for piece in solid.shape.Solids:
            yield Load(solid.body.name, down * abs(piece.Volume), vector(piece.CenterOfMass))
