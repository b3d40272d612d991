"""Turns a model into sensitivities and stack-ups. This engine knows nothing of FreeCAD."""
