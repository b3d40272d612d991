"""Holds the task panels, one for each thing that a user can edit in a study."""
