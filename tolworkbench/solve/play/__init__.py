"""Finds the effects of clearance: play, pressed joints, and whether parts can be assembled."""
