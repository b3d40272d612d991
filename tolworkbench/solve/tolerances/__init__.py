"""Applies tolerances to a weighted sum of dimensions, and draws random deviations."""
