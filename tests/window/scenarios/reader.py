"""What a user does in the results panel, and what they see there and in the 3D view."""

import itertools

import FreeCADGui
import numpy as np
import user
from PySide import QtCore, QtGui, QtWidgets

from tolworkbench.gui.results.dock import dock

Qt = QtCore.Qt


def panel():
    return dock().panel


def view():
    return FreeCADGui.ActiveDocument.ActiveView


def rows():
    table = user.field("results_contributors")
    items = map(table.topLevelItem, range(table.topLevelItemCount()))
    return {item.text(0): item for item in items}


def click(widget, rectangle, twice=False):
    # FreeCAD 1.1 passes a click to the 3D view if the pointer is over its task panel.
    QtGui.QCursor.setPos(widget.viewport().mapToGlobal(rectangle.center()))
    user.wait()
    user.mouse(widget.viewport(), rectangle.center(), twice)


def click_row(name, twice=False):
    table, item = user.field("results_contributors"), rows()[name]
    table.scrollToItem(item)
    click(table, table.visualItemRect(item), twice)


def type_tolerance(name, text):
    click_row(name, twice=True)
    editor = user.field("results_tolerance")
    for key, letters in ((Qt.Key_Delete, ""), (Qt.Key_unknown, text), (Qt.Key_Return, "")):
        user.key(editor, key, letters)
    # Qt closes the field, and only then is the edit made.
    user.wait()
    user.wait()


def notice(name):
    label = panel().findChild(QtWidgets.QLabel, f"results_{name}")
    return label.text() if label.isVisible() else ""


def image():
    view().saveImage("view.png", 900, 700, "White")
    found = QtGui.QImage("view.png").convertToFormat(QtGui.QImage.Format_RGBA8888)
    return np.frombuffer(found.constBits(), np.uint8, 900 * 700 * 4).reshape(700, 900, 4).copy()


def count(pixels, colour):
    return int((pixels[:, :, :3] == list(bytes.fromhex(colour[1:]))).all(axis=2).sum())


def labels():
    """The text of each that is drawn, by its title. They must not overlap."""
    image()
    boxes = panel().scene.overlay.canvas.painting.boxes
    for (_, a), (_, b) in itertools.combinations(boxes, 2):
        assert (a[:2] >= b[2:]).any() or (b[:2] >= a[2:]).any(), boxes
    return {label.title: " ".join([label.badge, *label.lines]).strip() for label, _ in boxes}


def picture():
    return panel().scene.overlay.picture


def tree_icon(label):
    trees = user.window.findChildren(QtWidgets.QTreeWidget)
    item, *_ = (i for tree in trees for i in tree.findItems(label, Qt.MatchRecursive))
    return item.icon(0).pixmap(32).toImage()


def chart(name):
    user.field("results_details").setCurrentIndex(0)
    user.fill(results_charts=name)
    shown = user.field("results_chart")
    assert user.until(lambda: shown.pixmap() and not shown.pixmap().isNull()), shown.text()
    return shown.pixmap().toImage()
