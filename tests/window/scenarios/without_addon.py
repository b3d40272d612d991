"""A colleague who lacks the workbench opens a study, reads it, and saves it again."""

import sys

import FreeCAD
import user

document = FreeCAD.openDocument("studied.FCStd")
user.wait()
assert "tolworkbench" not in sys.modules
assert abs(document.StackUp.nominal.Value - 830.77837) < 1e-5
document.save()
