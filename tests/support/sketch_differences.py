"""Sensitivities by finite differences through FreeCAD's sketch solver."""

import math

import numpy as np

from tolworkbench.model.sketch import DIMENSIONS


def name_dimensions(sketch):
    """Name each driving dimension after its index; return their indices by full name."""
    found = {}
    for index, constraint in enumerate(sketch.Constraints):
        if constraint.Driving and constraint.IsActive and constraint.Type in DIMENSIONS:
            name = constraint.Name or f"Dim{index}"
            sketch.renameConstraint(index, name)
            found[f"{sketch.Name}.{name}"] = index
    return found


def difference(sketch, index, read, step=1e-3):
    """Five points, per mm or degree."""
    constraint = sketch.Constraints[index]
    unit = math.radians(1) if constraint.Type == "Angle" else 1.0
    readings = []
    for count in (-2, -1, 1, 2, 0):
        sketch.setDatum(index, constraint.Value + count * step * unit)
        readings.append(np.array(read()))
    return np.tensordot([1, -8, 8, -1, 0], readings, 1) / (12 * step)


def settled_difference(sketch, index, read):
    """NaN where three steps disagree: the solver is too noisy there, or the sketch too curved.

    Its noise differs from run to run, and two noisy differences now and then agree by chance.
    """
    fine, middle, coarse = (difference(sketch, index, read, step) for step in (1e-3, 3e-3, 7e-3))
    is_settled = np.isclose([fine, coarse], middle, rtol=2e-6, atol=2e-6).all(axis=0)
    return np.where(is_settled, middle, np.nan)


def together(requirement, name):
    """FreeCAD changes a dimension and all that is drawn equal to it at once."""
    return sum(c.sensitivity for c in requirement.contributors if name in (c.name, c.specification))
