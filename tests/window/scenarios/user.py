"""What a user does in the window, and what they see.

A scenario waits for a condition, and never for a time in which something should have happened.
"""

import faulthandler
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import FreeCAD
import FreeCADGui
from PySide import QtCore, QtGui, QtWidgets

window = FreeCADGui.getMainWindow()
# Seconds for one step. Only a scenario that fails waits this long.
_PATIENCE = 120
# Enough for an event that posts another, which starts a timer of no length.
_ROUNDS = 3


def _turn():
    # A window that hangs would not say where.
    faulthandler.dump_traceback_later(3 * _PATIENCE, exit=True, file=sys.__stderr__)
    QtWidgets.QApplication.processEvents()
    QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.DeferredDelete)


def wait(seconds=0.0):
    """Handle all that is pending, or falls due in this time, however slow the machine is."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        _turn()
        time.sleep(0.01)
    for _ in range(_ROUNDS):
        _turn()


def until(condition):
    """Its value, as soon as that is true."""
    end = time.monotonic() + _PATIENCE
    while not (value := condition()) and time.monotonic() < end:
        time.sleep(0.01)
        _turn()
    return value


def rest():
    """Pause until the workbench has checked the studies against the last change."""
    wait()
    timer = QtWidgets.QApplication.instance().findChild(QtCore.QTimer, "tolerance watcher")
    assert until(lambda: not (timer and timer.isActive())), (
        "the studies are never checked",
        FreeCADGui.Control.activeDialog(),
        QtWidgets.QApplication.activeModalWidget(),
    )


def when_shown(kind, act):
    """Give `act` the next dialog of this kind, which blocks the scenario while it is open."""

    def look():
        for dialog in [d for d in window.findChildren(kind) if d.isVisible()][:1]:
            timer.stop()
            act(dialog)

    QtCore.QCoreApplication.setAttribute(QtCore.Qt.AA_DontUseNativeDialogs)
    timer = QtCore.QTimer(window, interval=50, timeout=look)
    timer.start()
    return timer


def cancel(progress):
    progress.findChild(QtWidgets.QPushButton).click()


def select(*paths):
    FreeCADGui.Selection.clearSelection()
    pick(*paths)


def pick(*paths):
    """Add to the selection, as clicks do while a panel is open."""
    for path in paths:
        root, _, subname = path.partition(".")
        FreeCADGui.Selection.addSelection(FreeCAD.ActiveDocument.Name, root, subname)
        wait()


def buttons():
    """The toolbar's actions by command, with those in the list of a button."""
    toolbar = window.findChild(QtWidgets.QToolBar, "Tolerance")
    names = [action.objectName() for action in toolbar.actions() if not action.isSeparator()]
    found = {}
    for name in names:
        for action in FreeCADGui.Command.get(name).getAction():
            found[str(action.property("CommandName") or name.encode(), "ascii")] = action
    return found


def button(command):
    return buttons()[command]


def click(command):
    FreeCADGui.Command.update()
    assert until(button(command).isEnabled), f"{command} is disabled"
    button(command).trigger()
    wait()


def mouse(widget, point, double=False):
    event, left = QtCore.QEvent, QtCore.Qt.LeftButton
    kinds = [event.MouseMove, event.MouseButtonPress, event.MouseButtonRelease]
    for kind in kinds + [event.MouseButtonDblClick, event.MouseButtonRelease] * double:
        which = QtCore.Qt.NoButton if kind == event.MouseMove else left
        held = QtCore.Qt.NoButton if kind == event.MouseButtonRelease else which
        places = QtCore.QPointF(point), QtCore.QPointF(widget.mapToGlobal(point))
        sent = QtGui.QMouseEvent(kind, *places, which, held, QtCore.Qt.NoModifier)
        QtWidgets.QApplication.sendEvent(widget, sent)
    wait()


def key(widget, code, text=""):
    for kind in (QtCore.QEvent.KeyPress, QtCore.QEvent.KeyRelease):
        sent = QtGui.QKeyEvent(kind, code, QtCore.Qt.NoModifier, text)
        QtWidgets.QApplication.sendEvent(widget, sent)


def field(name):
    def visible():
        places = [*window.findChildren(QtWidgets.QWidget, "tolerance panel"), window]
        found = (w for place in places for w in place.findChildren(QtWidgets.QWidget, name))
        return [widget for widget in found if widget.isVisible()]

    # In 1.1 the task panel slides in.
    found = until(visible)
    assert found, f"no {name} is shown"
    return found[0]


def panel():
    """The open task panel, once its whole width shows."""
    form = field("tolerance panel")
    assert until(lambda: form.visibleRegion().boundingRect().width() == form.width()), "too wide"
    return form


def text(name):
    """What a field or a label shows."""
    widget = field(name)
    if isinstance(widget, QtWidgets.QComboBox):
        return widget.currentText()
    return (widget.findChild(QtWidgets.QLineEdit) or widget).text()


def sees(name, words):
    """Wait for a label to show these words."""
    assert until(lambda: words in text(name)), (words, text(name))


def fill(**values):
    """Type into fields, choose from lists by value, and tick boxes or the rows of a list."""
    for name, value in values.items():
        widget = field(name)
        assert widget.isEnabled(), name
        if isinstance(widget, QtWidgets.QCheckBox):
            widget.setChecked(value)
        elif isinstance(widget, QtWidgets.QListWidget):
            items = {
                item.data(QtCore.Qt.UserRole): item
                for item in widget.findItems("", QtCore.Qt.MatchContains)
            }
            assert set(value) <= set(items), list(items)
            for row, item in items.items():
                if (row in value) != (item.checkState() == QtCore.Qt.Checked):
                    widget.scrollToItem(item)
                    mouse(widget.viewport(), widget.visualItemRect(item).center())
        elif isinstance(widget, QtWidgets.QComboBox) and not widget.isEditable():
            assert widget.findData(value) >= 0, value
            widget.setCurrentIndex(widget.findData(value))
        else:
            _type(widget.focusProxy() or widget, value)


def _type(widget, value):
    QtWidgets.QApplication.sendEvent(widget, QtGui.QFocusEvent(QtCore.QEvent.FocusIn))
    (widget.findChild(QtWidgets.QLineEdit) or widget).selectAll()
    key(widget, QtCore.Qt.Key_Backspace)
    for character in value:
        key(widget, QtCore.Qt.Key_unknown, character)
    QtWidgets.QApplication.sendEvent(widget, QtGui.QFocusEvent(QtCore.QEvent.FocusOut))


def press(name):
    boxes = window.findChildren(QtWidgets.QDialogButtonBox)
    box = until(lambda: next((b for b in boxes if b.isVisible()), None))
    box.button(getattr(QtWidgets.QDialogButtonBox, name)).click()
    wait()


def accept():
    press("Ok")
    assert not FreeCADGui.Control.activeDialog(), text("refusal")


def refusal():
    """Press OK, which must leave the panel open with a reason."""
    press("Ok")
    return text("refusal")


def complete(command, *picks, shot="", **values):
    """Select, click a command, fill its panel in, and press OK."""
    select(*picks)
    click(f"Tolerance_{command}")
    fill(**values)
    if shot:
        screenshot(shot)
    accept()


def reopen(obj):
    """Double-click an object in the tree."""
    select(obj.Name)
    # A document that was just opened gets its view providers after a pause.
    assert until(lambda: hasattr(obj.ViewObject.Proxy, "doubleClicked")), obj.Name
    obj.ViewObject.doubleClicked()
    assert until(FreeCADGui.Control.activeDialog), obj.Name


def console():
    """The lines that the Python console has shown."""
    shown = window.findChild(QtWidgets.QPlainTextEdit, "Python console").toPlainText()
    lines = (line.removeprefix(">>> ") for line in shown.splitlines() if line.startswith(">>> "))
    return [line for line in lines if line and not line.startswith("#")]


def message():
    """The text of the message box that is showing, which is then closed."""
    box = next(box for box in window.findChildren(QtWidgets.QMessageBox) if box.isVisible())
    text = box.text()
    box.close()
    wait()
    return text


def report_view():
    return window.findChild(QtWidgets.QTextEdit, "Report view")


def reported():
    """What the Report view shows, which is then cleared."""
    wait()
    lines = report_view().toPlainText().splitlines()
    report_view().clear()
    # Debian's FreeCAD 1.0 comes without two fonts.
    return "\n".join(line for line in lines if "TechDraw failed to load font file" not in line)


def will_choose(path):
    """Answer the file dialog that is about to open."""

    def answer(dialog):
        dialog.findChild(QtWidgets.QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    when_shown(QtWidgets.QFileDialog, answer)


def screenshot(name, widget=None):
    """Of the window, or of one widget in it with a margin."""
    wait(0.15 if widget else 0.5)
    picture = QtWidgets.QApplication.primaryScreen().grabWindow(window.winId())
    if widget:
        area = QtCore.QRect(widget.mapTo(window, QtCore.QPoint()), widget.size())
        picture = picture.copy(area.adjusted(-12, -80, 12, 12))
    assert picture.save(f"{name}.png")


def theme(name):
    """Change to FreeCAD's own `light` or `dark` theme."""
    pack = f"FreeCAD {name.capitalize()}"
    path = Path(FreeCAD.getResourceDir(), "Gui", "PreferencePacks", pack, f"{pack}.cfg")
    _apply(ElementTree.parse(path).find(".//*[@Name='BaseApp']"), _parameters())
    FreeCADGui.runCommand("Std_ReloadStyleSheet")
    # In 1.1 both themes name one sheet for overlaid panels, which is read only if its name changes.
    group, name = _parameters().GetGroup("Preferences/MainWindow"), "OverlayActiveStyleSheet"
    for sheet in ("", group.GetString(name)):
        group.SetString(name, sheet)
        wait(0.3)


def unit_system(number):
    """Of the active document: 0 is millimetres, 2 US customary, 3 decimal inches."""
    FreeCAD.ActiveDocument.UnitSystem = number
    FreeCAD.Units.setSchema(number)


def _parameters():
    return FreeCAD.ParamGet("User parameter:BaseApp")


def _apply(element, group):
    kinds = {"FCBool": "Bool", "FCInt": "Int", "FCUInt": "Unsigned", "FCFloat": "Float"}
    for child in element:
        name = child.get("Name")
        if child.tag == "FCParamGroup":
            _apply(child, group.GetGroup(name))
        elif child.tag == "FCText":
            group.SetString(name, child.text or "")
        else:
            value = (float if child.tag == "FCFloat" else int)(child.get("Value"))
            getattr(group, f"Set{kinds[child.tag]}")(name, value)


def double_click_in_tree(obj):
    tree = next(
        t
        for t in window.findChildren(QtWidgets.QTreeWidget)
        if t.inherits("Gui::TreeWidget") and t.isVisible()
    )

    def items():
        tree.expandAll()
        return tree.findItems(obj.Label, QtCore.Qt.MatchExactly | QtCore.Qt.MatchRecursive)

    (item,) = until(items)
    tree.scrollToItem(item)
    mouse(tree.viewport(), tree.visualItemRect(item).center(), double=True)


def settle():
    """Wait until the open panel has shown its preview."""
    timers = field("tolerance panel").findChildren(QtCore.QTimer)
    assert until(lambda: not any(t.isActive() and t.isSingleShot() for t in timers))


def lay_out(kind, member="", /, **cells):
    """Type into a member of the gear layout, or into a new one. Returns what it shows."""
    tabs = field("kinds")
    tabs.setCurrentIndex(["shaft", "bearing", "gear", "journal"].index(kind))
    table = tabs.currentWidget()
    if not member:
        field("add").click()
    names = [table.item(0, column).text() for column in range(table.columnCount())]
    column = names.index(member) if member else len(names) - 1
    for name, value in cells.items():
        table.setCurrentCell(table.keys.index(name), column)
        key(table, QtCore.Qt.Key_F2)
        editor = table.indexWidget(table.currentIndex())
        if isinstance(editor, QtWidgets.QComboBox):
            assert editor.findText(value) >= 0, value
            editor.setCurrentIndex(editor.findText(value))
        else:
            editor.selectAll()
            for character in value:
                key(editor, QtCore.Qt.Key_unknown, character)
        key(editor, QtCore.Qt.Key_Return)
        wait()
    return {name: table.item(row, column).text() for row, name in enumerate(table.keys)}
