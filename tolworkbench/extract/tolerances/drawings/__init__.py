"""Reads TechDraw's dimensions and title blocks."""
