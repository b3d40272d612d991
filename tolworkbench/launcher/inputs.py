"""Turns the files and folders of the command line into a list of documents."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Input(NamedTuple):
    """One document to analyse, or a folder that gave no documents.

    `is_named` marks a document that was named directly and not found in a folder. Such a document
    must have a study. For a folder, `error` says why it gave no documents.
    """

    file: str
    is_named: bool = False
    error: str | None = None


def expanded(paths: Sequence[str]) -> list[Input]:
    """Return the documents that these files and folders lead to, in the order of `paths`.

    Each document appears once, however many paths lead to it.
    """
    inputs: dict[str, Input] = {}
    for path in paths:
        if os.path.isdir(path):
            entries = list(_documents_in(path, set()))
        else:
            entries = [Input(path, is_named=True)]
        empty_folder = Input(path, error="There is no .FCStd file in this folder. Check its path.")
        for entry in entries or [empty_folder]:
            key = os.path.realpath(entry.file)
            first = inputs.get(key, entry)
            inputs[key] = first._replace(is_named=first.is_named or entry.is_named)
    return list(inputs.values())


def _documents_in(folder: str, seen: set[str]) -> Iterator[Input]:
    """Yield the documents in a folder and its subfolders.

    `seen` has the folders that were already visited, so that a cycle of links ends.
    """
    seen.add(os.path.realpath(folder))
    try:
        names = sorted(os.listdir(folder), key=lambda name: (name.casefold(), name))
    except OSError as error:
        yield Input(folder, error=f"It cannot be read: {error.strerror}. Check its permissions.")
        return
    for path in (os.path.join(folder, name) for name in names if not name.startswith(".")):
        if not os.path.isdir(path):
            if path.lower().endswith(".fcstd"):
                yield Input(path)
        elif os.path.realpath(path) not in seen:
            yield from _documents_in(path, seen)
