"""Lists the task panels, and opens an object of a study in the panel that edits it."""

from __future__ import annotations

import FreeCADGui

from ...cad.compat import DocumentObject
from ...objects import schema
from .allocation import AllocationPanel
from .base import Panel
from .clearance import ClearancePanel
from .contact import ContactPanel
from .correlation import CorrelationPanel
from .fit import FitPanel
from .ground import GroundPanel
from .hold import HoldPanel
from .layout import LayoutPanel
from .mates import MatesPanel
from .monte_carlo import MonteCarloPanel
from .press import PressPanel
from .requirement import RequirementPanel
from .settings import SettingsPanel
from .tolerance import TolerancePanel
from .zone import ZonePanel

# The toolbar lists the panels of a group in this order.
PANELS: tuple[type[Panel], ...] = (
    RequirementPanel,
    AllocationPanel,
    TolerancePanel,
    ZonePanel,
    CorrelationPanel,
    FitPanel,
    MatesPanel,
    ClearancePanel,
    PressPanel,
    HoldPanel,
    ContactPanel,
    GroundPanel,
    LayoutPanel,
    SettingsPanel,
    MonteCarloPanel,
)


def edit(obj: DocumentObject) -> bool:
    """Open the object's panel, unless another task is open. Return whether it has a panel."""
    for panel in PANELS:
        if action := panel.edit_action(obj):
            if any(map(schema.STUDY.has, obj.InList)) and not FreeCADGui.Control.activeDialog():
                FreeCADGui.Selection.clearSelection()
                panel(action, obj).show()
            return True
    return False
