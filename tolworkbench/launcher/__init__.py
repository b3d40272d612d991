"""Finds or sets up FreeCAD and runs the package in it. Standard library only."""
