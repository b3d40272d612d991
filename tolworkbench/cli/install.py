"""Implements `tolwb install`, which makes FreeCAD load this copy of the workbench."""

from __future__ import annotations

import shutil
from pathlib import Path

import FreeCAD

from ..errors import SetupError
from ..launcher import addon
from ..launcher.host import ADDON_ROOT, IS_CHECKOUT


def install() -> int:
    """Link or copy the workbench into the user's Mod folder, and return the exit status."""
    target = Path(FreeCAD.getUserAppDataDir()) / "Mod" / "tolworkbench"
    if target.resolve() != ADDON_ROOT:
        try:
            _remove_earlier_install(target)
            if IS_CHECKOUT:
                target.parent.mkdir(parents=True, exist_ok=True)
                target.symlink_to(ADDON_ROOT, target_is_directory=True)
            else:
                addon.gather(target)
        except OSError as error:
            raise SetupError(
                f"{target} cannot be made ({error.strerror}). Copy or clone the repository there."
            ) from None
    print(f"Installed as {target}. Restart FreeCAD and choose the Tolerance workbench.")
    return 0


def _remove_earlier_install(target: Path) -> None:
    """Remove what an earlier `tolwb install` created. Anything else there raises an error."""
    if target.is_symlink():
        target.unlink()
    elif addon.is_gathered(target):
        shutil.rmtree(target)
    elif target.exists():
        raise SetupError(f"{target} holds another copy. Remove that, and install again.")
