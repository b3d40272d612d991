"""`tolwb install`: makes FreeCAD load this copy of the workbench."""

from __future__ import annotations

from pathlib import Path

import FreeCAD

from ..errors import SetupError
from ..launcher.host import ADDON_ROOT


def install() -> int:
    link = Path(FreeCAD.getUserAppDataDir()) / "Mod" / "tolworkbench"
    if link.resolve() != ADDON_ROOT:
        if link.exists() and not link.is_symlink():
            raise SetupError(f"{link} holds another copy. Remove that, and install again.")
        try:
            link.parent.mkdir(parents=True, exist_ok=True)
            link.unlink(missing_ok=True)
            link.symlink_to(ADDON_ROOT, target_is_directory=True)
        except OSError as fault:
            raise SetupError(
                f"The link {link} cannot be made ({fault.strerror}). Copy {ADDON_ROOT} there."
            ) from None
    print(f"Installed as {link}. Restart FreeCAD and choose the Tolerance workbench.")
    return 0
