"""Holds the commands of the toolbar and the menu."""
