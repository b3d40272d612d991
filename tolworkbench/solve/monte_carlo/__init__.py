"""Runs Monte Carlo samples in blocks, and accumulates their statistics."""
