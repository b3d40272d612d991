"""Shows lines that have already run in the Python console, and adds them to a recorded macro.

FreeCAD 1.0 records a line only as it runs it, and whether or not that then fails. A refused edit
must stay out of the macro, and an analysis must not run twice. So a line runs for real elsewhere,
and here only while each of its names is bound to something that does nothing.
"""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence

import FreeCAD
import FreeCADGui

# What any line may name.
MODULES = {"App": FreeCAD, "tolworkbench": sys.modules["tolworkbench"]}


class _Idle:
    def __getattr__(self, _name: str) -> _Idle:
        return self

    def __setattr__(self, _name: str, _value: object) -> None:
        pass

    def __call__(self, *_arguments: object, **_options: object) -> _Idle:
        return self


def record(lines: Sequence[str], variables: Mapping[str, object]) -> None:
    """The console is left with the `variables` that the lines set, for the user to go on with."""
    FreeCADGui.addModule("tolworkbench")
    console, real = vars(sys.modules["__main__"]), {**MODULES, **variables}
    console |= dict.fromkeys(real, _Idle())
    try:
        for line in lines:
            FreeCADGui.doCommand(line)
    finally:
        console |= real
