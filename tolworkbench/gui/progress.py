"""The dialog that shows how far a long analysis has come, and cancels it."""

from __future__ import annotations

import FreeCADGui
from PySide import QtCore, QtWidgets

from ..model.result import Result
from ..study import Study

_QUIET_MS = 500
_STEPS = 1000


def analyzed(study: Study, action: str) -> Result:
    """Raises `Cancelled` if the user does. A quick analysis shows no dialog."""
    dialog = QtWidgets.QProgressDialog(
        "Solving poses and samples…", "Cancel", 0, _STEPS, FreeCADGui.getMainWindow()
    )
    dialog.setWindowTitle(action)
    # Events are handled only while it shows, and then it keeps the document from being edited.
    dialog.setWindowModality(QtCore.Qt.ApplicationModal)
    # A reset at the last step would forget a Cancel.
    dialog.setAutoReset(False)
    clock = QtCore.QElapsedTimer()
    clock.start()

    def show(done: float) -> bool:
        if clock.hasExpired(_QUIET_MS) and not dialog.wasCanceled():
            dialog.show()
            dialog.setValue(int(done * _STEPS))
            # Qt handles no event while the value stays the same.
            QtWidgets.QApplication.processEvents()
        return not dialog.wasCanceled()

    try:
        return study.analyze(show)
    finally:
        dialog.reset()
        dialog.deleteLater()
