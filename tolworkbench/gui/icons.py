"""Where the icons are."""

from __future__ import annotations

from pathlib import Path

ICONS = Path(__file__).resolve().parents[2] / "icons"


def icon(name: str) -> str:
    return str(ICONS / f"{name}.svg")
