"""A scenario that only warns, and so must fail."""

import FreeCAD

FreeCAD.Console.PrintWarning("Something is amiss\n")
