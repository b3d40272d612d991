"""What a comparison of the model with a witness finds."""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple

# Plain data that JSON keeps. Its keys are part of the stored format.
ReferenceRecord = dict[str, Any]


class ReferenceStatus(IntEnum):
    """What is in `DOUBT` is analysed with a note, and what is `LOST` is refused."""

    SAME = 0
    DOUBT = 1
    LOST = 2


class ReferenceCheck(NamedTuple):
    status: ReferenceStatus = ReferenceStatus.SAME
    reason: str = ""


SAME = ReferenceCheck()


def is_replaced(was: ReferenceRecord, ids: object) -> bool:
    """FreeCAD gives a deleted object's name to a new one, but not its id. A copy has no ids."""
    return bool(was.get("ids", ids) != ids)
