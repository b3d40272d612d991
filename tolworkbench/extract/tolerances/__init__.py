"""Reads tolerances from the study, its table, drawings and model parameters."""
