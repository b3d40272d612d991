"""Tolerances as standards define them and as engineers write them."""
