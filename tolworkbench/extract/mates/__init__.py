"""Finds the features of different parts that touch, or that limit each other's motion."""
