"""The faults that a user can cause. Each message names the object and the remedy."""


class ToleranceError(Exception):
    """Base of every error that the input, and not the program, is to blame for."""


class InputError(ToleranceError):
    """Something that the user typed or picked cannot be used."""


class ModelError(ToleranceError):
    """The document, as it stands, gives no trustworthy answer."""


class AllocationError(ToleranceError):
    """No tolerances that are allowed meet the limits."""


class SetupError(ToleranceError):
    """FreeCAD or a library is missing."""


class Cancelled(ToleranceError):
    """The user stopped a long analysis."""
