"""Solves gear trains: shafts on their bearings, their meshes, and the effects of errors."""
