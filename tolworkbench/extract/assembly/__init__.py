"""Reads an assembly's joints, contacts, fits and loads into a model."""
