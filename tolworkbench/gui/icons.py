"""Locates the workbench's icons."""

from __future__ import annotations

from ..launcher.host import ADDON_ROOT

ICONS = ADDON_ROOT / "icons"


def icon(name: str) -> str:
    """Return the path of the icon file with this name."""
    return str(ICONS / f"{name}.svg")
