"""Draws the results in the 3D view, without adding anything to the document."""
