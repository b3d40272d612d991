"""Holds the panels that the watcher tells when the model of their study has changed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

# Each is a study's object, and what to tell of its saved pose's result, or None if it has none.
listeners: list[tuple[Any, Callable[[Any], None]]] = []
