"""Reads FreeCAD objects into a model. Nothing here changes a document."""
