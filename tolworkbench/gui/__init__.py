"""The toolbar, its task panels and the tree's icons. Every edit goes through the public API."""
