"""Three scenarios in one window, which is slow to start."""

import runpy

import FreeCAD

for scenario in ("gear_layout", "gear_train", "allocation"):
    runpy.run_module(scenario)
    FreeCAD.closeDocument(FreeCAD.ActiveDocument.Name)
