"""Stores a study in document objects. All state is in properties, so no proxy can be lost."""
