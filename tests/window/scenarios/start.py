"""FreeCAD's window runs this. It plays the scenario, and writes the outcome to a file."""

import os
import runpy
import sys
import traceback
from pathlib import Path

import FreeCADGui
from PySide import QtCore, QtWidgets

HERE = Path(__file__).parent


def play():
    outcome = "passed"
    sys.path[:0] = [str(HERE), str(HERE.parents[1] / "support")]
    import user

    try:
        FreeCADGui.getMainWindow().setGeometry(0, 0, 1600, 1000)
        # FreeCAD greets a new home folder there.
        user.reported()
        runpy.run_path(str(HERE / f"{os.environ['TOLWB_SCENARIO']}.py"))
        user.rest()
        if report := user.reported():
            outcome = f"The Report view shows:\n{report}"
    except BaseException:
        outcome = traceback.format_exc()
        screen = QtWidgets.QApplication.primaryScreen()
        screen.grabWindow(0).save("failure.png")
        outcome += f"The Report view shows:\n{user.report_view().toPlainText()}"
    Path("outcome.txt").write_text(outcome, "utf-8")
    os._exit(0)


QtCore.QTimer.singleShot(0, play)
