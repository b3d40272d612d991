"""Imports the libraries that an installation may lack, and says how to install them."""

from __future__ import annotations

import importlib
from types import ModuleType

from .errors import SetupError


def require(name: str) -> ModuleType:
    """Return the imported module, or raise a SetupError that says how to install it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        name = name.partition(".")[0]
        if name == "FreeCAD":
            remedy = "Run this as a macro in FreeCAD 1.0 or later, or with `tolwb run SCRIPT`."
        else:
            remedy = (
                f"Install it for the Python that FreeCAD uses: `conda install {name}` in a conda "
                f"environment, `apt install python3-{name}` on Debian or Ubuntu, otherwise "
                f"`python -m pip install {name}` with the python in FreeCAD's bin folder."
            )
        raise SetupError(f"{name} is needed but cannot be imported ({error}). {remedy}") from None
