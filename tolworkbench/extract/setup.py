"""Holds everything that a study asks and specifies, as the readers of the document take it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..cad.compat import DocumentObject, Reference
from ..model.dimension import Correlation, Dimension, Specification
from ..model.mechanism import Hold
from ..model.requirement import Limits
from ..model.settings import Settings
from ..model.words import vector_words
from ..standards.fit_text import fit_joint
from ..standards.zone_text import characteristic_of
from ..tables.layout import LayoutRow
from ..tables.rows import Row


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
        return fit_joint(self.dimension).lower()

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
        return vector_words(self.force)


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


@dataclass(frozen=True)
class Setup:
    """All that a study asks and specifies. `rows` are those of its tolerance table, and `layout`
    those of its gear layout.

    `numbering` is what to take off the ids of each sketch's geometry. `examine` says what the
    study has lost, of the dimensions too if it is given those.
    """

    name: str
    source: DocumentObject
    general: str
    settings: Settings = field(default_factory=Settings)
    requirement_specs: Sequence[RequirementSpec] = ()
    holds: Sequence[Hold] = ()
    entries: Sequence[ToleranceEntry] = ()
    distributions: Mapping[str, str] = field(default_factory=dict)
    rows: Sequence[Row] = ()
    correlations: Sequence[Correlation] = ()
    contacts: Sequence[Contact] = ()
    grounded: Sequence[str] = ()
    presses: Sequence[Press] = ()
    samples: int = 0
    seed: int = 0
    numbering: Mapping[str, int] = field(default_factory=dict)
    layout: Sequence[LayoutRow] = ()
    processes: Mapping[str, str] = field(default_factory=dict)
    examine: Callable[[Setup, Sequence[Dimension] | None], Sequence[Finding]] | None = None

    @property
    def given(self) -> list[ToleranceEntry]:
        return [*self.entries, *(_entry(row) for row in self.rows if row.tolerance)]

    @property
    def has_gear_requirements(self) -> bool:
        return any(spec.gearing for spec in self.requirement_specs)

    def without_train(self, own: Sequence[ToleranceEntry] = ()) -> Setup:
        """Less its gear requirements, its held shafts, and the train's `own` entries."""
        names = {entry.dimension for entry in own}
        return replace(
            self,
            requirement_specs=[
                requirement_spec
                for requirement_spec in self.requirement_specs
                if not requirement_spec.gearing
            ],
            holds=[hold for hold in self.holds if not hold.is_of_shaft],
            entries=[entry for entry in self.entries if entry.dimension not in names],
            rows=[row for row in self.rows if row.dimension not in names],
        )


def _entry(row: Row) -> ToleranceEntry:
    origin = "general" if row.is_assumed else "table"
    source = f"{row.place}, left as assumed" if row.is_assumed else row.place
    return ToleranceEntry(
        row.dimension, Specification(row.tolerance, origin, source, row.dimension)
    )
