"""The engine: from a model to sensitivities and stack-ups. It knows nothing of FreeCAD."""
