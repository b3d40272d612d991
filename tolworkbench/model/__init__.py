"""Defines the immutable data that every layer shares.

Positions are in world coordinates, in mm, at the saved pose.
"""
