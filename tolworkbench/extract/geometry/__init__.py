"""Reads the parts, solids and faces of a document."""
