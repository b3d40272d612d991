"""Provides the toolbar, the task panels and the icons of the tree.

Every edit goes through the public API.
"""
