"""Provides tolerance analysis for FreeCAD.

The names in `__all__` are the public interface. For example:

study = tolworkbench.create_study(doc.Assembly)
study.add_requirement("Bucket.Vertex41:z", name="Tip height", limits=(825, 836))
study.write_results(study.analyze())
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .errors import AllocationError, Cancelled, InputError, ModelError, SetupError, ToleranceError
from .version import VERSION

if TYPE_CHECKING:
    from .cad.opening import open_document
    from .model.allocation import Allocation, Centring, Outlook, Proposal
    from .model.mate import Mate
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
    from .study.api import Study, create_study, studies

__version__ = VERSION
__all__ = [
    "Allocation",
    "AllocationError",
    "Cancelled",
    "Centring",
    "ContactState",
    "Contributor",
    "Force",
    "InputError",
    "JointFit",
    "Mate",
    "ModelError",
    "MonteCarlo",
    "Outlook",
    "Proposal",
    "RequirementResult",
    "Result",
    "Section",
    "SetupError",
    "Study",
    "Sweep",
    "ToleranceError",
    "create_study",
    "open_document",
    "studies",
]

_FREECAD_MODULES = {
    **dict.fromkeys(("Study", "create_study", "studies"), ".study.api"),
    "open_document": ".cad.opening",
}
_MODEL_MODULES = {
    **dict.fromkeys(("Allocation", "Centring", "Outlook", "Proposal"), ".model.allocation"),
    "Mate": ".model.mate",
}


def __getattr__(name: str) -> Any:
    """Import a public name when it is first used.

    The launcher has neither FreeCAD nor numpy, and FreeCAD starts faster this way.
    """
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .libraries import require

    require("numpy")
    if name in _FREECAD_MODULES:
        require("FreeCAD")
    model_module = _MODEL_MODULES.get(name, ".model.result")
    return getattr(
        importlib.import_module(_FREECAD_MODULES.get(name, model_module), __name__), name
    )
