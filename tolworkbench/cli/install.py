"""`tolwb install`: makes FreeCAD load this copy of the workbench."""

from __future__ import annotations

import shutil
from pathlib import Path

import FreeCAD

from ..errors import SetupError
from ..launcher import addon
from ..launcher.host import ADDON_ROOT, IS_CHECKOUT


def install() -> int:
    place = Path(FreeCAD.getUserAppDataDir()) / "Mod" / "tolworkbench"
    if place.resolve() != ADDON_ROOT:
        try:
            _clear(place)
            if IS_CHECKOUT:
                place.parent.mkdir(parents=True, exist_ok=True)
                place.symlink_to(ADDON_ROOT, target_is_directory=True)
            else:
                addon.gather(place)
        except OSError as fault:
            raise SetupError(
                f"{place} cannot be made ({fault.strerror}). Copy or clone the repository there."
            ) from None
    print(f"Installed as {place}. Restart FreeCAD and choose the Tolerance workbench.")
    return 0


def _clear(place: Path) -> None:
    """Only what an earlier `tolwb install` made is removed."""
    if place.is_symlink():
        place.unlink()
    elif addon.is_gathered(place):
        shutil.rmtree(place)
    elif place.exists():
        raise SetupError(f"{place} holds another copy. Remove that, and install again.")
