"""FreeCAD runs this at start-up. Studies are stored as plain objects, so nothing needs loading."""
