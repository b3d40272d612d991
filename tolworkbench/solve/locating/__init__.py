"""Decides which equations of joints and mates hold the parts, and which carry a load."""
