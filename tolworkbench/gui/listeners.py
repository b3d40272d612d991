"""Holds the panels that the watcher tells when the model of their study has changed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

# Each item is a study's object and a callback. The callback receives the study's result at the
# saved pose, or None if the study cannot be analysed.
listeners: list[tuple[Any, Callable[[Any], None]]] = []
