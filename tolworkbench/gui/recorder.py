"""Shows lines that have already run in the Python console, and adds them to a recorded macro.

FreeCAD 1.0 records a line only when it runs the line, and records it even if it fails. But a
refused edit must stay out of the macro, and an analysis must not run twice. Each line therefore
does its real work elsewhere. Here it runs with all its names bound to an object that does nothing.
"""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence

import FreeCAD
import FreeCADGui

# Every macro line can use these names.
MODULES = {"App": FreeCAD, "tolworkbench": sys.modules["tolworkbench"]}


class _Inert:
    """A stand-in that accepts any attribute access, assignment or call, and does nothing."""

    def __getattr__(self, _name: str) -> _Inert:
        return self

    def __setattr__(self, _name: str, _value: object) -> None:
        pass

    def __call__(self, *_arguments: object, **_options: object) -> _Inert:
        return self


def record(lines: Sequence[str], variables: Mapping[str, object]) -> None:
    """Show lines in the console and add them to any macro being recorded, without effect.

    The console keeps the `variables` that the lines set, so that the user can continue with them.
    """
    FreeCADGui.addModule("tolworkbench")
    console, real_values = vars(sys.modules["__main__"]), {**MODULES, **variables}
    console |= dict.fromkeys(real_values, _Inert())
    try:
        for line in lines:
            FreeCADGui.doCommand(line)
    finally:
        console |= real_values
