"""Imports what an installation may lack, and says how to get it."""

from __future__ import annotations

import importlib
from types import ModuleType

from .errors import SetupError


def require(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as fault:
        name = name.partition(".")[0]
        if name == "FreeCAD":
            remedy = "Run this as a macro in FreeCAD 1.0 or later, or with `tolwb run SCRIPT`."
        else:
            remedy = (
                f"Install it for the Python that FreeCAD uses: `conda install {name}` in a conda "
                f"environment, `apt install python3-{name}` on Debian or Ubuntu, otherwise "
                f"`python -m pip install {name}` with the python in FreeCAD's bin folder."
            )
        raise SetupError(f"{name} is needed but cannot be imported ({fault}). {remedy}") from None
