"""Turns the files and folders of the command line into a list of documents."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Input(NamedTuple):
    """One that `is_named`, and not found in a folder, must have a study.

    A folder that gives no documents stands for itself, with an `error`.
    """

    file: str
    is_named: bool = False
    error: str | None = None


def expanded(paths: Sequence[str]) -> list[Input]:
    """In the order given, and each document once, however many paths lead to it."""
    inputs: dict[str, Input] = {}
    for path in paths:
        found = list(_within(path, set())) if os.path.isdir(path) else [Input(path, is_named=True)]
        empty = Input(path, error="There is no .FCStd file in this folder. Check its path.")
        for given in found or [empty]:
            key = os.path.realpath(given.file)
            first = inputs.get(key, given)
            inputs[key] = first._replace(is_named=first.is_named or given.is_named)
    return list(inputs.values())


def _within(folder: str, seen: set[str]) -> Iterator[Input]:
    """`seen` keeps links to folders from leading round in a circle."""
    seen.add(os.path.realpath(folder))
    try:
        names = sorted(os.listdir(folder), key=lambda name: (name.casefold(), name))
    except OSError as fault:
        yield Input(folder, error=f"It cannot be read: {fault.strerror}. Check its permissions.")
        return
    for path in (os.path.join(folder, name) for name in names if not name.startswith(".")):
        if not os.path.isdir(path):
            if path.lower().endswith(".fcstd"):
                yield Input(path)
        elif os.path.realpath(path) not in seen:
            yield from _within(path, seen)
