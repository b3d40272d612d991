"""Defines the errors that a user can cause. Each message names the object and the remedy."""


class ToleranceError(Exception):
    """The base class of every error that is caused by the input, and not by the program."""


class InputError(ToleranceError):
    """Something that the user typed or picked cannot be used."""


class ModelError(ToleranceError):
    """The document cannot be analysed reliably in its present state."""


class AllocationError(ToleranceError):
    """No permitted set of tolerances meets the limits of the requirements."""


class SetupError(ToleranceError):
    """FreeCAD or a library is missing."""


class Cancelled(ToleranceError):
    """The user stopped a long analysis."""
