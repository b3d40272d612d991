"""Adds up sensitivities and tolerances to a worst case, an RSS range and a capability."""
