"""Finds or sets up FreeCAD, and runs the package in it. It uses the standard library only."""
