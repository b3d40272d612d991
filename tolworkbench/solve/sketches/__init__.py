"""Builds and solves the static model of a sketch from the sketch's constraints."""
