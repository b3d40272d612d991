"""Studies the height of a bucket tooth on the excavator that ships with FreeCAD."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import FreeCAD

import tolworkbench as tw

_FILE = "AssemblyExample.FCStd"


def shipped_file() -> Path:
    """Return the path of the excavator's file in this installation of FreeCAD."""
    # Debian keeps the examples outside the resource folder, and for 1.0 one level deeper still.
    roots = (Path(FreeCAD.getResourceDir()), Path("/usr/share/freecad"))
    for root in roots:
        for folder in ("examples", "examples/examples"):
            if (root / folder / _FILE).is_file():
                return root / folder / _FILE
    raise tw.SetupError(
        f"This FreeCAD came without {_FILE}. Get it from data/examples in FreeCAD's source, and "
        f"run: tolwb analyze {_FILE} --measure Bucket.Vertex41:z"
    )


def add_study(document: Any) -> tw.Study:
    study = tw.create_study(document.Assembly)
    study.add_requirement("Bucket.Vertex41:z", name="Tip height", limits=(815, 845))
    for cylinder in ("Slider", "Slider001", "Slider002"):
        study.hold(cylinder, tolerance="±0.1")
    return study
