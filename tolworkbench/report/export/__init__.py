"""Writes a report as a PDF, HTML, xlsx or CSV file."""
