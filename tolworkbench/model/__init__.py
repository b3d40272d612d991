"""Immutable data shared by every layer. Positions are world millimetres at the saved pose."""
