"""Where the icons are."""

from __future__ import annotations

from ..launcher.host import ADDON_ROOT

ICONS = ADDON_ROOT / "icons"


def icon(name: str) -> str:
    return str(ICONS / f"{name}.svg")
