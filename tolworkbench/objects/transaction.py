"""Makes an edit one undo step, which is taken back whole if it fails."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import FreeCAD


@contextmanager
def transaction(document: Any, name: str) -> Iterator[None]:
    """Inside another transaction, the edit becomes part of that one."""
    if FreeCAD.getActiveTransaction() or document.HasPendingTransaction:
        yield
        return
    # Without a window undo is off, and nothing could be taken back.
    undo_mode, document.UndoMode = document.UndoMode, 1
    document.openTransaction(name)
    try:
        yield
    except BaseException:
        document.abortTransaction()
        raise
    else:
        document.commitTransaction()
    finally:
        document.UndoMode = undo_mode
