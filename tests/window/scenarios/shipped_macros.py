"""Runs each shipped macro from FreeCAD's macro dialog, while a document has unsaved changes."""

from pathlib import Path

import FreeCAD
import FreeCADGui
import user
from PySide import QtCore, QtWidgets
from triangles import save

MACROS = Path(__file__).parents[3] / "macros"
FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Macro").SetString("MacroPath", str(MACROS))


def run(name, *answers):
    left = [f"{name}.py", *answers]

    def answer():
        dialog = QtWidgets.QApplication.activeModalWidget()
        # One that was answered may not have closed yet.
        if dialog is None or dialog.property("answered") or not left:
            return
        dialog.setProperty("answered", True)
        given = left.pop(0)
        if isinstance(dialog, QtWidgets.QFileDialog):
            dialog.findChild(QtWidgets.QLineEdit, "fileNameEdit").setText(str(given))
        elif isinstance(dialog, QtWidgets.QInputDialog):
            (dialog.setTextValue if isinstance(given, str) else dialog.setDoubleValue)(given)
        else:
            listed = dialog.findChild(QtWidgets.QTreeWidget, "userMacroListBox")
            listed.setCurrentItem(listed.findItems(given, QtCore.Qt.MatchExactly)[0])
        # Later, as the macro runs within this and asks further questions.
        QtCore.QMetaObject.invokeMethod(dialog, "accept", QtCore.Qt.QueuedConnection)

    timer = QtCore.QTimer()
    timer.timeout.connect(answer)
    timer.start(300)
    FreeCADGui.runCommand("Std_DlgMacroExecute")
    timer.stop()
    assert not left, (left, user.reported())
    user.wait()
    user.screenshot(name)


def shown():
    (dialog,) = (d for d in user.window.findChildren(QtWidgets.QDialog) if d.isVisible())
    dialog.close()
    return dialog


old, new = save(Path("cad/a.FCStd").resolve()), save(Path("cad/b.FCStd").resolve(), base=75)
document = FreeCAD.openDocument(str(old))
document.Sketch.setDatum("Base", 9)
document.recompute()
FreeCADGui.getDocument(document.Name).Modified = True
state = document.Content, document.UndoCount, document.FileName

run("vary_parameter", "Sketch.Base", 6, 30, Path("plot.png").resolve())
assert shown().findChild(QtWidgets.QLabel).pixmap().width() == 1000
assert FreeCAD.ActiveDocument is FreeCADGui.ActiveDocument.Document is document
user.reported()

run("compare_revisions", old, new)
assert "41 mm → 85 mm" in shown().findChild(QtWidgets.QPlainTextEdit).toPlainText()
assert FreeCAD.ActiveDocument is FreeCADGui.ActiveDocument.Document is document

run("folder_to_sheet", old.parent)
sheet = FreeCAD.ActiveDocument.StackUps
assert [round(sheet.get(cell), 6) for cell in ("F2", "F3")] == [41, 85]
assert set(FreeCAD.listDocuments()) == {document.Name, "StackUps"}
assert (document.Content, document.UndoCount, document.FileName) == state
assert FreeCADGui.getDocument(document.Name).Modified
