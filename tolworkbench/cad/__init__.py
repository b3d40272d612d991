"""Gives access to FreeCAD: version differences, object types, paths and opening documents."""
