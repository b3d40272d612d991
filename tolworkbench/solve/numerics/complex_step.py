"""Extends numpy's functions to complex steps, from which derivatives are read exactly."""

from __future__ import annotations

from typing import Any

import numpy as np

# The numbers are real or complex. A point has x and y in its first axis, and a batch in the others.
Numbers = Any


def arctan2(y: Numbers, x: Numbers) -> Numbers:
    """Return `numpy.arctan2`, with its derivative in the imaginary part if x or y is complex."""
    angle = np.arctan2(y.real, x.real)
    if not (np.iscomplexobj(x) or np.iscomplexobj(y)):
        return angle
    return angle + 1j * (x.real * y.imag - y.real * x.imag) / (x.real**2 + y.real**2)
