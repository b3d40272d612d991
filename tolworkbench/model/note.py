"""Marks a note with a code, so that no code has to recognise it by its words."""

from __future__ import annotations

from enum import Enum, auto


class NoteCode(Enum):
    """What a note is about. Every note that has a code is a reason to doubt a result."""

    NONLINEAR = auto()
    WARNING = auto()


class Note(str):
    """The text of a note, with its code. A finished result holds plain strings instead."""

    code: NoteCode

    def __new__(cls, text: str, code: NoteCode) -> Note:
        note = super().__new__(cls, text)
        note.code = code
        return note


def has_code(note: str, code: NoteCode) -> bool:
    return isinstance(note, Note) and note.code is code


def warning(text: str) -> Note:
    return Note(text, NoteCode.WARNING)
