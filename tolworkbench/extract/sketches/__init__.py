"""Reads Sketcher's sketches into a layout."""
