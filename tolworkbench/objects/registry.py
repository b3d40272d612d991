"""Lists every kind of object that a study can have, by its stored name."""

from __future__ import annotations

from typing import Any

from . import schema
from .entries.contact import CONTACT
from .entries.correlation import CORRELATION
from .entries.hold import HOLD
from .entries.kind import EntryKind
from .entries.mate import MATE
from .entries.press import PRESS
from .entries.requirement import REQUIREMENT
from .entries.texts import DISTRIBUTION, PROCESS
from .entries.tolerance import TOLERANCE

_ENTRIES: tuple[EntryKind[Any], ...] = (
    REQUIREMENT,
    HOLD,
    CONTACT,
    MATE,
    PRESS,
    TOLERANCE,
    DISTRIBUTION,
    CORRELATION,
    PROCESS,
)
_OTHERS = (
    *(schema.STUDY, schema.TABLE, schema.SKELETON, schema.ALLOCATION),
    *(schema.OUTPUT, schema.PAGE, schema.PAGE_PART),
)

ENTRY_KINDS = {kind.name: kind for kind in _ENTRIES}
KINDS: dict[str, schema.Kind] = {kind.name: kind for kind in _OTHERS} | ENTRY_KINDS
