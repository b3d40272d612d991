"""Defines the stored format: what a kind of object is, and the kinds that are not entries.

Each kind of entry has its own module in `entries/`, and `registry.py` lists all kinds.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from ..cad.compat import DocumentObject
from ..cad.object_types import TopLevel
from ..model.mate import JOINTS, SOLIDS
from ..standards.iso2768 import CLASSES, GEOMETRIC_CLASSES

FORMAT = 2
MARKER, GROUP = "TolworkbenchType", "Tolerance"
NO_CLASS = "none"

# These are the values that FreeCAD gives a new property. Any other type of property is a link.
_INITIAL_VALUES: dict[str, Any] = {
    **{"String": "", "Bool": False, "Integer": 0, "Float": 0.0, "Vector": (0.0, 0.0, 0.0)},
    **{"StringList": (), "LinkListHidden": (), "Map": {}},
}


class Property(NamedTuple):
    """A stored property. `since` is the format that added it.

    The `default` of an enumeration is the tuple of its choices, of which the first is chosen.
    """

    name: str
    type: str
    tooltip: str
    default: Any = None
    hidden: bool = False
    since: int = 1

    @property
    def initial(self) -> Any:
        """The value that the property has when it has just been added."""
        if self.default is None:
            return _INITIAL_VALUES.get(self.type)
        return self.default[0] if self.type == "Enumeration" else self.default

    def add_to(self, obj: DocumentObject) -> None:
        obj.addProperty(f"App::Property{self.type}", self.name, GROUP, self.tooltip)
        if self.default is not None:
            is_choices = self.type == "Enumeration"
            setattr(obj, self.name, list(self.default) if is_choices else self.default)
        if self.hidden:
            obj.setEditorMode(self.name, ["Hidden"])


_MARKER = Property(MARKER, "String", "What this is to the tolerance workbench", hidden=True)


@dataclass(eq=False)
class Kind:
    """A kind of object in a study. Its `name` is stored in the property `TolworkbenchType`.

    A kind with an `icon` gets the workbench's view provider, and any other keeps FreeCAD's.
    """

    name: str
    properties: tuple[Property, ...] = ()
    icon: str = ""

    def create(self, document: Any, type_id: str, name: str) -> DocumentObject:
        """Add an object of this kind to the document, with all its properties, and return it."""
        obj = document.addObject(type_id, name)
        for definition in (_MARKER, *self.properties):
            definition.add_to(obj)
        # The marker is set last, because the window takes that as the sign of a finished object.
        setattr(obj, MARKER, self.name)
        return obj

    def has(self, obj: DocumentObject) -> bool:
        """Return whether the object is of this kind."""
        return kind_of(obj) == self.name

    def members(self, study: DocumentObject) -> list[DocumentObject]:
        """Return the objects of this kind in a study, in their order."""
        return [obj for obj in study.Group if self.has(obj)]

    def readable(self, obj: DocumentObject) -> DocumentObject:
        """Return the object for reading, with defaults for properties newer than its file."""
        later = (definition for definition in self.properties if definition.since > 1)
        defaults = {d.name: d.initial for d in later if not hasattr(obj, d.name)}
        return _WithDefaults(obj, defaults) if defaults else obj


@dataclass(frozen=True)
class _WithDefaults:
    """A read-only view of an object, which supplies defaults for the properties that it lacks."""

    _obj: DocumentObject
    _defaults: dict[str, Any]

    def __getattr__(self, name: str) -> Any:
        return self._defaults[name] if name in self._defaults else getattr(self._obj, name)


TITLE = (
    Property("Title", "String", "The name that was given", hidden=True),
    Property("TitleLabel", "String", "The label that FreeCAD made of that name", hidden=True),
)
WITNESS = Property(
    "Witness", "String", "What it referred to. Empty this to accept that as it now is"
)
_SHOWS = Property("Shows", "String", "The object whose results it shows", hidden=True)
_WRITTEN = Property("Written", "String", "The figures that were last written", hidden=True)

# Links are of the hidden kinds, which make no dependency: otherwise recomputing a study would
# solve the assembly and move its parts.
STUDY = Kind(
    "Study",
    (
        *TITLE,
        Property("Format", "Integer", "Version of the stored format", FORMAT, hidden=True),
        Property("Source", "LinkHidden", "What is analysed"),
        Property("IsOfDocument", "Bool", "The document's loose parts are analysed", hidden=True),
        Property("Grounded", "LinkListHidden", "Parts that stay put, with no grounded joint"),
        Property(
            "Numbering", "Map", "What is taken off the ids of a sketch's geometry", hidden=True
        ),
        Property("General", "Enumeration", "Class of ISO 2768-1 for untoleranced sizes", CLASSES),
        Property(
            "GeneralGeometry",
            "Enumeration",
            "Class of ISO 2768-2 for parallelism, squareness and coaxiality",
            (NO_CLASS, *GEOMETRIC_CLASSES),
        ),
        Property("Clearance", "Float", "Total diametral clearance, in mm, of joints with no fit"),
        Property("Centred", "Bool", "Every pin stays in the middle of its hole"),
        Property("Cpk", "Float", "The capability with which a requirement passes", 1.0),
        Property("WorstCase", "Bool", "A requirement passes by its worst case, and not by RSS"),
        Property("Samples", "Integer", "How many assemblies Monte Carlo builds; 0 for none"),
        Property("Seed", "Integer", "The same seed gives the same samples"),
        Property("Inflation", "Float", "Factor on each requirement's standard deviation", 1.0),
        Property(
            "Table", "LinkHidden", "A spreadsheet of tolerances, which come before all others"
        ),
        _WRITTEN,
        Property("Layout", "LinkHidden", "A spreadsheet of a train's shafts, bearings and gears"),
        Property("Stale", "Bool", "The written results are marked out of date", hidden=True),
        WITNESS,
        Property(
            "Locating",
            "Enumeration",
            "Whether parts are located by their joints, or by the faces of their solids that touch",
            (JOINTS, SOLIDS),
            since=2,
        ),
    ),
    icon="study",
)
TABLE = Kind("Table")
SKELETON = Kind("Skeleton")
ALLOCATION = Kind("Allocation")
OUTPUT = Kind("Output", (_SHOWS,))
PAGE = Kind("Page", (_SHOWS, _WRITTEN))
PAGE_PART = Kind("PagePart", (Property("Role", "String", "What it is on its page", hidden=True),))


def kind_of(obj: DocumentObject) -> str:
    """Return the name of the object's kind, or an empty text if it is not one of ours."""
    # A link forwards the properties of what it links to.
    return "" if obj.TypeId == "App::Link" else str(getattr(obj, MARKER, ""))


def source_of(study: DocumentObject) -> DocumentObject | None:
    """Return the object that the study analyses, or the top level of its document."""
    return TopLevel(study.Document) if study.IsOfDocument else study.Source


def new_table(study: DocumentObject, label: str, name: str = "ToleranceTable") -> DocumentObject:
    """Add an empty spreadsheet to the study, and return it."""
    sheet = TABLE.create(study.Document, "Spreadsheet::Sheet", name)
    sheet.Label = label
    study.addObject(sheet)
    return sheet


def set_name(obj: DocumentObject, name: str) -> None:
    """Store the name that the user specified, and the label that FreeCAD makes of it."""
    obj.Title = obj.Label = name
    obj.TitleLabel = obj.Label


def name_of(obj: DocumentObject) -> str:
    """Return the name that the user specified for the object.

    FreeCAD adds a number to a label that is already in use. The name stays as specified until the
    user changes the label.
    """
    return str(obj.Title if obj.Label == obj.TitleLabel else obj.Label)
