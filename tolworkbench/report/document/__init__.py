"""Writes results into the document as spreadsheets, labels and drawing pages."""
