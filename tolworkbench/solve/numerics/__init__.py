"""Holds the numerical methods that know nothing of mechanisms."""
