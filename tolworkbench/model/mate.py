"""Describes the mates that are found between parts, and what a user can set for each."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from enum import StrEnum, auto
from typing import Any, NamedTuple

SOLIDS, JOINTS = "solids", "joints"


class MateKind(StrEnum):
    """The way in which two features locate each other. The values are public."""

    SEAT = auto()
    PIN = auto()
    THREAD = auto()
    SCREW = auto()
    WALLS = auto()
    SLOT = auto()
    CONE = auto()
    BALL = auto()
    ROLLING = auto()

    @property
    def can_have_play(self) -> bool:
        return self not in (MateKind.SEAT, MateKind.CONE, MateKind.ROLLING)


class Position(StrEnum):
    """Where a part is taken to stand within the clearance of a mate. The values are public."""

    FLOAT = auto()
    RANDOM = auto()
    CENTRED = auto()
    SEATED = auto()


class MateSetting(NamedTuple):
    """What the user has set for one mate.

    `is_on` is None if the analysis decides. A seated part is pushed along `side`, in world axes.
    `screw` is the designation of a screw that is not modelled.
    """

    is_on: bool | None = None
    position: Position = Position.FLOAT
    side: tuple[float, ...] = ()
    screw: str = ""


@dataclass(frozen=True)
class Mate:
    """Two features of two parts that touch, or that limit each other's motion.

    Attributes:
        name: The name of the joint that was picked on it, or else one face of each part.
        kind: `seat`, `pin`, `thread`, `screw`, `walls`, `slot`, `cone`, `ball` or `rolling`.
        description: What it is, in words.
        parts: The names of its two parts.
        faces: The paths of its faces, on both parts.
        clearance: Its total clearance as modelled, in mm, or None if it can have none.
        screw: The screw that is assumed in holes that have none, or an empty text.
        is_on: Whether it takes part in locating the parts.
        reason: Why it is off, or an empty text.
        position: `float`, `random`, `centred` or `seated`.
        setting: The text that `Study.set_mate` was given for it, or an empty text.
        fit: The text that `Study.set_fit` was given for it, or an empty text.
        requirements: The names of the requirements whose loops pass through it.
    """

    name: str
    kind: str
    description: str
    parts: tuple[str, ...]
    faces: tuple[str, ...]
    clearance: float | None
    screw: str
    is_on: bool
    reason: str
    position: str
    setting: str
    fit: str
    requirements: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        fields = asdict(self).items()
        return {name: list(value) if isinstance(value, tuple) else value for name, value in fields}
