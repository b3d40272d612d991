"""Finds the holes and pins of joints on the parts' faces, and makes fits of them."""
