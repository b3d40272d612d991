"""Reads and writes tolerance tables as CSV, as xlsx or as a spreadsheet in the document."""
