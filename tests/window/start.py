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
    try:
        FreeCADGui.getMainWindow().setGeometry(0, 0, 1600, 1000)
        sys.path[:0] = [str(HERE), str(HERE.parent)]
        runpy.run_path(str(HERE / f"{os.environ['TOLWB_SCENARIO']}.py"))
    except BaseException:
        outcome = traceback.format_exc()
        screen = QtWidgets.QApplication.primaryScreen()
        screen.grabWindow(0).save("failure.png")
    Path("outcome.txt").write_text(outcome)
    os._exit(0)


QtCore.QTimer.singleShot(0, play)
