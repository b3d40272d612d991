"""FreeCAD runs this when its window opens."""

import FreeCADGui

from tolworkbench.gui.workbench import register

# `tolwb gui` adds its copy to any that is installed, and FreeCAD then runs this for both.
if "ToleranceWorkbench" not in FreeCADGui.listWorkbenches():
    register()
