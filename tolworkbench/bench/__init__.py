"""Measures our speed and memory, as ratios to references that are timed in the same run."""
