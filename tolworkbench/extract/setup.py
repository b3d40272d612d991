"""Holds a study's requirements and specifications in the form that the document readers take."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..cad.compat import DocumentObject, Reference
from ..model.dimension import Correlation, Dimension, Specification
from ..model.mate import SOLIDS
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

    In a sketch, the requirement is on the elements or the dimension that `subject` names. A
    dimension also has a `place`, which identifies it by its geometry. If `rate` is set, the
    requirement is on the `speed` of the measured value, or on its `ratio` to the driver. In a gear
    train, `gearing` is the kind of requirement, and `subject` names the gears or shafts.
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
    """A tolerance on a named dimension, or on the elements in `references`.

    For a zone, the first reference is the toleranced feature. The others are its datums, in the
    order of its text. `key` identifies the entry in its study. `place` identifies a sketch's
    dimension by its geometry, in case the dimension is renamed.
    """

    dimension: str
    specification: Specification
    references: tuple[Reference, ...] = ()
    component: str = ""
    key: str = ""
    place: str = ""

    @property
    def joint(self) -> str:
        """The lower-case name of the joint whose fit this entry specifies, or an empty text."""
        return fit_joint(self.dimension).lower()

    @property
    def is_zone(self) -> bool:
        return characteristic_of(self.specification.text) is not None


class Press(NamedTuple):
    """A force in N at an element, or at what `subject` names in a sketch.

    A press with neither `references` nor a `subject` is gravity.
    """

    force: tuple[float, ...]
    references: Sequence[Reference] = ()
    subject: str = ""

    @property
    def is_gravity(self) -> bool:
        return not (self.references or self.subject)

    @property
    def words(self) -> str:
        """The force vector as text for messages."""
        return vector_words(self.force)


class Contact(NamedTuple):
    """Two elements that touch, as a study stores them."""

    name: str
    label: str
    references: tuple[Reference, Reference]


class MateEntry(NamedTuple):
    """What a study stores for the mate between two faces: the text of its setting, and its fit.

    `name` is the name that the mate had when it was set. `key` identifies the entry in its study.
    """

    name: str
    references: tuple[Reference, Reference]
    setting: str = ""
    fit: str = ""
    key: str = ""


class Finding(NamedTuple):
    """The result of checking one of the study's objects, as text for the user.

    `key` is the name of that object.
    """

    key: str
    is_lost: bool
    text: str


@dataclass(frozen=True)
class Setup:
    """The requirements and specifications of a study.

    `rows` are the rows of its tolerance table, and `layout` has the rows of its gear layout.
    `numbering` has, for each sketch, the offset to subtract from the ids of its geometry. `examine`
    reports the references that the study has lost. If it is passed the dimensions, it checks those
    too.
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
    locating: str = SOLIDS
    mates: Sequence[MateEntry] = ()
    examine: Callable[[Setup, Sequence[Dimension] | None], Sequence[Finding]] | None = None

    @property
    def specified_entries(self) -> list[ToleranceEntry]:
        """All specified tolerances: the study's entries, then the table rows that have one."""
        return [*self.entries, *(_entry_from_row(row) for row in self.rows if row.tolerance)]

    @property
    def named_dimensions(self) -> list[str]:
        """Every name by which the study or its table gives something to a dimension."""
        return [
            *(entry.dimension for entry in self.entries),
            *(row.dimension for row in self.rows),
            *self.distributions,
            *self.processes,
            *(name for correlation in self.correlations for name in correlation.names),
        ]

    @property
    def has_gear_requirements(self) -> bool:
        return any(spec.gearing for spec in self.requirement_specs)

    def without_train(self, train_entries: Sequence[ToleranceEntry] = ()) -> Setup:
        """Return a copy without the gear requirements, the held shafts and `train_entries`."""
        names = {entry.dimension for entry in train_entries}
        return replace(
            self,
            requirement_specs=[spec for spec in self.requirement_specs if not spec.gearing],
            holds=[hold for hold in self.holds if not hold.is_of_shaft],
            entries=[entry for entry in self.entries if entry.dimension not in names],
            rows=[row for row in self.rows if row.dimension not in names],
        )


def _entry_from_row(row: Row) -> ToleranceEntry:
    origin = "general" if row.is_assumed else "table"
    source = f"{row.place}, left as assumed" if row.is_assumed else row.place
    return ToleranceEntry(
        row.dimension, Specification(row.tolerance, origin, source, row.dimension)
    )
