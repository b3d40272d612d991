"""Gives each part a complete set of dimensions, datums and tolerance zones."""
