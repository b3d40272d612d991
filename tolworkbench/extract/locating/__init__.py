"""Reads an assembly in which the solids locate the parts, and the joints only say what moves."""
