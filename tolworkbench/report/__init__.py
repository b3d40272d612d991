"""Presents a result: as text, spreadsheets, labels and files."""
