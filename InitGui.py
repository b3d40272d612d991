"""FreeCAD runs this when its window opens."""

from tolworkbench.gui.workbench import register

register()
