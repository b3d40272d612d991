"""The kinds of object in a study and their properties: the stored format."""

from __future__ import annotations

from typing import Any, NamedTuple

import FreeCAD

from ..cad.compat import DocumentObject
from ..cad.object_types import TopLevel
from ..cad.paths import title
from ..errors import ModelError
from ..standards.iso2768 import CLASSES, GEOMETRIC_CLASSES

FORMAT = 1
MARKER, GROUP = "TolworkbenchType", "Tolerance"

STUDY, REQUIREMENT, HOLD, OUTPUT = "Study", "Requirement", "Hold", "Output"
TOLERANCE, DISTRIBUTION, TABLE = "Tolerance", "Distribution", "Table"
CONTACT, CORRELATION, PRESS = "Contact", "Correlation", "Press"
PAGE, PAGE_PART = "Page", "PagePart"
SKELETON, PROCESS, ALLOCATION = "Skeleton", "Process", "Allocation"
NO_CLASS = "none"


class Property(NamedTuple):
    name: str
    type: str
    tooltip: str
    default: Any = None
    hidden: bool = False


# Links are of the hidden kinds, which make no dependency: otherwise recomputing a study would
# solve the assembly and move its parts.
_TITLE = (
    Property("Title", "String", "The name that was given", hidden=True),
    Property("TitleLabel", "String", "The label that FreeCAD made of that name", hidden=True),
)
_SHOWS = Property("Shows", "String", "The object whose results it shows", hidden=True)
_WRITTEN = Property("Written", "String", "The figures that were last written", hidden=True)
_PLACE = Property("Place", "String", "A sketch's dimension, named by its geometry", hidden=True)
_FEATURES = Property("Features", "Integer", "How many references it was made with", hidden=True)
_DIMENSION = Property("Dimension", "String", "The contributor's name, as the results give it")
_WITNESS = Property(
    "Witness", "String", "What it referred to. Empty this to accept that as it now is"
)
_TWIN1, _TWIN2 = (
    Property(f"Witnessed{number}", "LinkSubHidden", "The link as it was witnessed", hidden=True)
    for number in (1, 2)
)
PROPERTIES = {
    STUDY: (
        *_TITLE,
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
        _WITNESS,
    ),
    REQUIREMENT: (
        *_TITLE,
        _FEATURES,
        Property("Reference1", "LinkSubHidden", "The feature that is measured, or measured from"),
        Property("Reference2", "LinkSubHidden", "The feature that is measured to"),
        Property("Joint", "LinkHidden", "The joint whose angle or travel is measured"),
        Property("Subject", "String", "What is measured in a sketch or a gear train"),
        Property("Gearing", "String", "backlash, flank, transmission, centre, offset or angle"),
        _PLACE,
        Property("Component", "String", "x, y, z, rx, ry, rz, angle, travel; empty for a distance"),
        Property("Rate", "String", "speed, or ratio to the driver; empty for the value itself"),
        Property("HasLowerLimit", "Bool", "Whether the lower limit applies"),
        Property("LowerLimit", "Float", "The least value allowed, in mm or degrees"),
        Property("HasUpperLimit", "Bool", "Whether the upper limit applies"),
        Property("UpperLimit", "Float", "The greatest value allowed, in mm or degrees"),
        _WITNESS,
        _TWIN1,
        _TWIN2,
    ),
    HOLD: (
        Property("Joint", "LinkHidden", "The joint that is kept at its saved position"),
        Property("Coordinate", "String", "angle or travel; empty for all the joint's freedoms"),
        Property("Dimension", "String", "The dimension that drives a sketch, or a held shaft"),
        Property("SweepFrom", "Float", "The first offset from the saved pose, in mm or degrees"),
        Property("SweepTo", "Float", "The last offset from the saved pose, in mm or degrees"),
        Property("SweepPoses", "Integer", "How many poses are analysed; 0 for no sweep"),
        Property("Speed", "Float", "In mm or degrees a second"),
        _PLACE,
        _WITNESS,
    ),
    CONTACT: (
        Property("Reference1", "LinkSubHidden", "A face, an edge or a vertex of one part"),
        Property("Reference2", "LinkSubHidden", "What it touches on another"),
        _WITNESS,
        _TWIN1,
        _TWIN2,
    ),
    PRESS: (
        Property("Force", "Vector", "In N and world axes; for gravity, its direction"),
        _FEATURES,
        Property("Reference1", "LinkSubHidden", "Where the force acts"),
        Property("Subject", "String", "Where it acts in a sketch"),
        _WITNESS,
        _TWIN1,
    ),
    CORRELATION: (
        Property("Dimensions", "StringList", "Contributors, or specifications that they share"),
        Property("Coefficient", "Float", "Above 0, and 1 if they are always off alike"),
        _WITNESS,
    ),
    TOLERANCE: (
        _DIMENSION,
        Property("Tolerance", "String", "For example ±0.1, +0.2/-0.1, 9.9..10.1 or H7"),
        _FEATURES,
        Property("References", "LinkSubHidden", "The elements that it is on, then any datums"),
        Property("Component", "String", "x, y, z, angle, diameter or radius", hidden=True),
        _PLACE,
        _WITNESS,
        _TWIN1,
    ),
    DISTRIBUTION: (
        _DIMENSION,
        Property("Distribution", "String", "For example uniform, or normal cp=1.33 shift=0.02"),
        _WITNESS,
    ),
    TABLE: (),
    SKELETON: (),
    ALLOCATION: (),
    PROCESS: (
        Property(
            "Dimension", "String", "A contributor, a specification that some share, or a part"
        ),
        Property("Process", "String", "For allocation: locked, or such as min=0.02 b=0.5 k=2"),
        _WITNESS,
    ),
    OUTPUT: (_SHOWS,),
    PAGE: (_SHOWS, _WRITTEN),
    PAGE_PART: (Property("Role", "String", "What it is on its page", hidden=True),),
}


def create(document: Any, kind: str, type_id: str, name: str) -> DocumentObject:
    obj = document.addObject(type_id, name)
    marker = Property(MARKER, "String", "What this is to the tolerance workbench", kind, True)
    for entry in (marker, *PROPERTIES[kind]):
        obj.addProperty(f"App::Property{entry.type}", entry.name, GROUP, entry.tooltip)
        if entry.default is not None:
            default = entry.default
            setattr(obj, entry.name, list(default) if isinstance(default, tuple) else default)
        if entry.hidden:
            obj.setEditorMode(entry.name, ["Hidden"])
    if FreeCAD.GuiUp:
        from ..gui.view_providers import attach

        attach(obj)
    return obj


def add_member(study: DocumentObject, kind: str, name: str = "") -> DocumentObject:
    obj = create(study.Document, kind, "App::FeaturePython", name or kind)
    study.addObject(obj)
    return obj


def kind_of(obj: DocumentObject) -> str:
    # A link forwards the properties of what it links to.
    return "" if obj.TypeId == "App::Link" else str(getattr(obj, MARKER, ""))


def members(study: DocumentObject, kind: str) -> list[DocumentObject]:
    return [obj for obj in study.Group if kind_of(obj) == kind]


def source_of(study: DocumentObject) -> DocumentObject | None:
    return TopLevel(study.Document) if study.IsOfDocument else study.Source


def check_format(study: DocumentObject) -> None:
    """Every reading and edit of a study starts here, so here an older format would be migrated."""
    if getattr(study, "Format", FORMAT) > FORMAT:
        raise ModelError(
            f"{title(study)} was saved by a later tolworkbench (format {study.Format}). Update "
            "the workbench to use it."
        )
    for obj in (study, *study.Group):
        for entry in PROPERTIES.get(kind_of(obj), ()):
            if not hasattr(obj, entry.name):
                raise ModelError(
                    f"{title(obj)} has no property {entry.name}: that was removed, or no release "
                    f"of tolworkbench made it. Delete {title(study)}, and make the study again."
                )


def set_name(obj: DocumentObject, name: str) -> None:
    obj.Title = obj.Label = name
    obj.TitleLabel = obj.Label


def name_of(obj: DocumentObject) -> str:
    """FreeCAD numbers a label that is taken; the name stays as given until the user renames it."""
    return str(obj.Title if obj.Label == obj.TitleLabel else obj.Label)
