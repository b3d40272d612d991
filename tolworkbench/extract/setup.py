"""Holds everything that a study asks and specifies, as the readers of the document take it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..cad.compat import Reference
from ..model.dimension import Specification
from ..model.requirement import Limits
from ..standards.fit_text import ENDING
from ..standards.zone_text import characteristic_of


class RequirementSpec(NamedTuple):
    """A requirement as a study stores it: on one or two references, or on a joint by name.

    In a sketch it is on the elements or the dimension that `subject` names; a dimension has a
    `place` too. With a `rate`, it is the `speed` of that, or its `ratio` to the driver.
    In a gear train, `gearing` is its kind, and `subject` names the gears or shafts.
    """

    key: str
    name: str
    references: Sequence[Reference] = ()
    joint: str = ""
    component: str = ""
    limits: Limits | None = None
    subject: str = ""
    place: str = ""
    rate: str = ""
    gearing: str = ""


@dataclass(frozen=True)
class ToleranceEntry:
    """A tolerance on the dimension of a name, or on the elements in `references`.

    For a zone, the first reference is its feature and the others are its datums, in the order of
    its text. `key` identifies the entry in its study. `place` names a sketch's dimension by its
    geometry, in case it is renamed.
    """

    dimension: str
    specification: Specification
    references: tuple[Reference, ...] = ()
    component: str = ""
    key: str = ""
    place: str = ""

    @property
    def joint(self) -> str:
        """In lower case, if this is its fit."""
        name = self.dimension.lower()
        return name.removesuffix(ENDING) if name.endswith(ENDING) else ""

    @property
    def is_zone(self) -> bool:
        return characteristic_of(self.specification.text) is not None


class Press(NamedTuple):
    """A force in N at an element, or at what `subject` names in a sketch; with neither, gravity."""

    force: tuple[float, ...]
    references: Sequence[Reference] = ()
    subject: str = ""

    @property
    def is_gravity(self) -> bool:
        return not (self.references or self.subject)

    @property
    def words(self) -> str:
        return f"({', '.join(f'{part:g}' for part in self.force)})"


class Contact(NamedTuple):
    """Two elements that touch, as a study stores them."""

    name: str
    label: str
    references: tuple[Reference, Reference]


class Finding(NamedTuple):
    """A verdict in words for the user. `key` is the name of the study's object that it is about."""

    key: str
    is_lost: bool
    text: str
