"""The commands of `tolwb`, as they run inside FreeCAD."""
