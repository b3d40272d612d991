"""Checks input files and writes output files. This layer uses the standard library only."""
