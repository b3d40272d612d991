"""Opens an object of a study in the panel that made it."""

from __future__ import annotations

import FreeCADGui

from ..extract.compat import DocumentObject
from ..extract.gears.reading import is_of_train
from ..objects import schema, specifications
from .allocation_panel import AllocationPanel
from .contact_panel import ContactPanel
from .correlation_panel import CorrelationPanel
from .fit_panel import FitPanel
from .hold_panel import HoldPanel
from .panel import Panel
from .press_panel import PressPanel
from .requirement_panel import RequirementPanel
from .text import translate
from .tolerance_panel import TolerancePanel
from .zone_panel import ZonePanel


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
