"""Gear trains: shafts on their bearings, meshes between them, and what their errors do."""
