"""Reads tolerances as engineers write them, and evaluates them as the standards define them."""
