"""Runs long work with a dialog that shows its progress and can cancel it."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

import FreeCADGui
from PySide import QtCore, QtWidgets

from ..errors import Cancelled
from ..model.result import Result
from ..model.settings import RunOptions
from ..study.analysis import Analysis
from .text import translate

_QUIET_SECONDS, _TICK_MS = 0.5, 50
_STEPS = 1000

T = TypeVar("T")


class _Progress:
    """The only state that the worker thread and the GUI thread share."""

    done, should_continue = 0.0, True

    def report(self, done: float) -> bool:
        """Store the fraction that is done, and return whether the work should continue."""
        self.done = done
        return self.should_continue


def solve_with_progress(analysis: Analysis, action: str, is_newly_read: bool = True) -> Result:
    """Return the full result of an analysis, which is computed on a worker thread.

    Only an analysis that `is_newly_read` from the document can be compared with its solids.
    """
    if is_newly_read:
        analysis.compare_with_solids()
    analysis.detach()
    return run_with_progress(analysis.result, action)


def run_with_progress(work: Callable[[RunOptions], T], action: str) -> T:
    """Run `work` on a worker thread, and return its result.

    `work` must not use FreeCAD, because it runs on another thread. No dialog is shown if it
    finishes quickly. Raise `Cancelled` if the user cancels.
    """
    progress, executor = _Progress(), ThreadPoolExecutor(1, "tolworkbench")
    # Garbage is collected on whichever thread is busy, and the worker must not destroy a widget.
    gc.freeze()
    future = executor.submit(work, RunOptions(progress.report))
    future.add_done_callback(lambda _future: gc.unfreeze())
    executor.shutdown(wait=False)
    if wait([future], _QUIET_SECONDS).done:
        return future.result()

    loop, timer = QtCore.QEventLoop(), QtCore.QTimer(interval=_TICK_MS)
    timer.timeout.connect(loop.quit)
    timer.start()
    try:
        text = translate("Tolerance", "Solving poses and samples…")
        with progress_dialog(action, text) as show_progress:
            while show_progress(progress.done):
                if future.done():
                    return future.result()
                (getattr(loop, "exec", None) or loop.exec_)()
        raise Cancelled(translate("Tolerance", "The analysis was cancelled."))
    finally:
        # The worker uses only plain data, so there is no need to wait for it to stop.
        progress.should_continue = False
        timer.stop()


@contextmanager
def progress_dialog(action: str, text: str) -> Iterator[Callable[[float], bool]]:
    """Show a modal progress dialog, and yield a function that updates it.

    The function takes the fraction that is done, and returns whether to continue.
    """
    cancel = translate("Tolerance", "Cancel")
    dialog = QtWidgets.QProgressDialog(text, cancel, 0, _STEPS, FreeCADGui.getMainWindow())
    dialog.setWindowTitle(action)
    # A modal dialog prevents edits to the document, while the window is still redrawn.
    dialog.setWindowModality(QtCore.Qt.ApplicationModal)
    dialog.setAutoReset(False)
    dialog.show()

    def show_progress(done: float) -> bool:
        dialog.setValue(int(done * _STEPS))
        QtWidgets.QApplication.processEvents()
        return bool(dialog.isVisible() and not dialog.wasCanceled())

    try:
        yield show_progress
    finally:
        # Resetting stops the timer with which the dialog would show itself again.
        dialog.reset()
        dialog.hide()
        dialog.deleteLater()
