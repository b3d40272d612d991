"""Tolerance analysis for FreeCAD. The names in `__all__` are the public interface.

study = tolworkbench.create_study(doc.Assembly)
study.add_requirement("Bucket.Vertex41:z", name="Tip height", limits=(825, 836))
study.write_results(study.analyze())
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .errors import Cancelled, InputError, ModelError, SetupError, ToleranceError

if TYPE_CHECKING:
    from .model.result import (
        ContactState,
        Contributor,
        Force,
        JointFit,
        MonteCarlo,
        RequirementResult,
        Result,
        Section,
        Sweep,
    )
    from .study import Study, create_study, studies

__version__ = "0.1.0"
__all__ = [
    "Cancelled",
    "ContactState",
    "Contributor",
    "Force",
    "InputError",
    "JointFit",
    "ModelError",
    "MonteCarlo",
    "RequirementResult",
    "Result",
    "Section",
    "SetupError",
    "Study",
    "Sweep",
    "ToleranceError",
    "create_study",
    "studies",
]

_OF_STUDIES = ("Study", "create_study", "studies")


def __getattr__(name: str) -> Any:
    """Load on first use: the launcher has neither FreeCAD nor numpy, and start-up stays quick."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .libraries import require

    require("numpy")
    if name not in _OF_STUDIES:
        return getattr(importlib.import_module(".model.result", __name__), name)
    require("FreeCAD")
    return getattr(importlib.import_module(".study", __name__), name)
