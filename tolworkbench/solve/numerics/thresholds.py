"""Defines the thresholds below which a value counts as zero, and above which a joint is open."""

# FreeCAD's solver closes a joint to about 1e-6 mm, so a gap a hundred times that was never solved.
OPEN_LENGTH = 1e-4
OPEN_ANGLE = 1e-5
# In scaled units a row of the Jacobian has length near 1. Less than this counts as zero.
NEGLIGIBLE = 1e-6
# A change of first order in a small motion is near 1 in scaled units, and one of second order near
# the motion's size of 1e-6. This threshold lies well between the two.
FIRST_ORDER = 1e-3
# Faces that are found to touch may be out of line by 0.002 rad, so a force of up to this share of
# the load may be due to that alone.
SLIGHT = 5e-3
