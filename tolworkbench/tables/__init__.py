"""Tolerance tables, as CSV, xlsx or a spreadsheet in the document."""
