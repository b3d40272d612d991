"""Closes a mechanism's loops exactly: along its motion, and for samples of its errors."""
