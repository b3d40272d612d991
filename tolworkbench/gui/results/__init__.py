"""Holds the results panel and its parts."""
