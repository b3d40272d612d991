"""Implements the commands of `tolwb`, which run inside FreeCAD."""
