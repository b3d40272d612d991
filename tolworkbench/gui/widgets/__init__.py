"""Holds the widgets that the task panels are made of."""
