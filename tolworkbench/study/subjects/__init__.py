"""Checks what a user names against the assembly or the sketch under study."""
