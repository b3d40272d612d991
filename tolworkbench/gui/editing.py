"""Opens an object of a study in the panel that made it."""

from __future__ import annotations

import FreeCADGui

from ..cad.compat import DocumentObject
from ..extract.gears.reader import is_of_train
from ..objects import schema, specifications
from .panels.allocation import AllocationPanel
from .panels.base import Panel
from .panels.contact import ContactPanel
from .panels.correlation import CorrelationPanel
from .panels.fit import FitPanel
from .panels.hold import HoldPanel
from .panels.press import PressPanel
from .panels.requirement import RequirementPanel
from .panels.tolerance import TolerancePanel
from .panels.zone import ZonePanel
from .text import translate


def edit(obj: DocumentObject) -> bool:
    """Whether it has a panel. While another task is open, that stays."""
    panel, action = _panels().get(_kind(obj), (None, ""))
    is_in_study = any(schema.kind_of(parent) == schema.STUDY for parent in obj.InList)
    if panel and is_in_study and not FreeCADGui.Control.activeDialog():
        FreeCADGui.Selection.clearSelection()
        panel(action, obj).show()
    return bool(panel)


def _kind(obj: DocumentObject) -> str:
    if schema.kind_of(obj) != schema.TOLERANCE:
        return schema.kind_of(obj)
    entry = specifications.own_entry(obj.Dimension, obj.Tolerance)
    # A gear train's runouts and positions are written as zones, but are on no face.
    is_zone = entry.is_zone and not is_of_train(obj.Dimension)
    return "fit" if entry.joint else "zone" if is_zone else schema.TOLERANCE


def _panels() -> dict[str, tuple[type[Panel], str]]:
    return {
        schema.REQUIREMENT: (RequirementPanel, translate("Tolerance", "Edit requirement")),
        schema.HOLD: (HoldPanel, translate("Tolerance", "Edit driver")),
        schema.CONTACT: (ContactPanel, translate("Tolerance", "Edit contact")),
        schema.PRESS: (PressPanel, translate("Tolerance", "Edit load")),
        schema.CORRELATION: (CorrelationPanel, translate("Tolerance", "Edit correlation")),
        schema.DISTRIBUTION: (TolerancePanel, translate("Tolerance", "Edit distribution")),
        schema.TOLERANCE: (TolerancePanel, translate("Tolerance", "Edit tolerance")),
        schema.PROCESS: (AllocationPanel, translate("Tolerance", "Allocate")),
        "fit": (FitPanel, translate("Tolerance", "Edit fit")),
        "zone": (ZonePanel, translate("Tolerance", "Edit geometric tolerance")),
    }
