"""Builds example documents by script, through the public interface."""
