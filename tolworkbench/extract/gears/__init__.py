"""Reads a gear train from an assembly."""
