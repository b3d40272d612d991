"""Holds one module for each kind of entry in a study: its properties, its reader and its writer."""
