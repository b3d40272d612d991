"""What the results panel draws in the 3D view. None of it is part of the document."""
