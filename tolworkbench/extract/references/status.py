"""Defines the results of comparing the model with a reference record."""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple

# A reference record is plain data that is stored as JSON. Its keys are part of the stored format.
ReferenceRecord = dict[str, Any]


class ReferenceStatus(IntEnum):
    """The state of a reference, in order of severity.

    A reference in `DOUBT` is analysed with a note. A reference that is `LOST` is refused.
    """

    SAME = 0
    DOUBT = 1
    LOST = 2


class ReferenceCheck(NamedTuple):
    """The status of a reference, with the reason in words for the user."""

    status: ReferenceStatus = ReferenceStatus.SAME
    reason: str = ""


SAME = ReferenceCheck()


def is_replaced(recorded: ReferenceRecord, ids: object) -> bool:
    """Return whether the recorded objects were replaced by others of the same names.

    FreeCAD gives a deleted object's name to a new object, but not its id. The record of a copied
    object has no ids, and passes.
    """
    return bool(recorded.get("ids", ids) != ids)
