"""Long work, with a dialog that shows how far it has come and cancels it."""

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
    """All that the two threads share."""

    done, is_wanted = 0.0, True

    def report(self, done: float) -> bool:
        self.done = done
        return self.is_wanted


def solved(analysis: Analysis, action: str) -> Result:
    analysis.detach()
    return worked(analysis.result, action)


def worked(work: Callable[[RunOptions], T], action: str) -> T:
    """`work` runs on another thread, and so must need nothing of FreeCAD. Raises `Cancelled` if the
    user does, and shows no dialog if it is quick."""
    progress, executor = _Progress(), ThreadPoolExecutor(1, "tolworkbench")
    # Garbage is collected on whichever thread is busy, and a widget must not die on the worker.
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
        with stepping(action, translate("Tolerance", "Solving poses and samples…")) as tell:
            while tell(progress.done):
                if future.done():
                    return future.result()
                (getattr(loop, "exec", None) or loop.exec_)()
        raise Cancelled(translate("Tolerance", "The analysis was cancelled."))
    finally:
        # The worker has only plain data, so it can be left to notice this by itself.
        progress.is_wanted = False
        timer.stop()


@contextmanager
def stepping(action: str, text: str) -> Iterator[Callable[[float], bool]]:
    """Gives a function that shows the share that is done, and says whether to go on."""
    cancel = translate("Tolerance", "Cancel")
    dialog = QtWidgets.QProgressDialog(text, cancel, 0, _STEPS, FreeCADGui.getMainWindow())
    dialog.setWindowTitle(action)
    # It keeps the document from being edited, while the window is still drawn.
    dialog.setWindowModality(QtCore.Qt.ApplicationModal)
    dialog.setAutoReset(False)
    dialog.show()

    def tell(done: float) -> bool:
        dialog.setValue(int(done * _STEPS))
        QtWidgets.QApplication.processEvents()
        return bool(dialog.isVisible() and not dialog.wasCanceled())

    try:
        yield tell
    finally:
        # Reset stops the timer with which it would show itself again.
        dialog.reset()
        dialog.hide()
        dialog.deleteLater()
