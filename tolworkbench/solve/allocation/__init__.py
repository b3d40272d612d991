"""Chooses tolerances that meet the limits."""
