"""Every panel, in both themes: it fits, its texts are translated, and neither Cancel nor an OK with
nothing edited changes the study."""

import difflib
import re

import FreeCAD
import FreeCADGui
import located_parts
import user
from PySide import QtCore, QtWidgets

from tolworkbench.examples import catalogue, excavator
from tolworkbench.study.store import StudyStore

# It has no width, and so leaves the screenshots as they are.
MARK = "\u200b"
# The first of a shape's flags says that it is in no compound. FreeCAD makes one of a group's shapes
# a moment after that is selected.
FREE = re.compile(r"^[01](?=[01]{6}$)", re.MULTILINE)


class Marker(QtCore.QTranslator):
    def translate(self, context, text, *_):
        return text + MARK if context == "Tolerance" else None

    def isEmpty(self):
        return False


def untranslated(form):
    """Not among the figures and names that fields, lists and some labels show."""
    texts, data = [form.windowTitle()], ("picks", "nominal", "leader", "now", "limits")
    data += ("first", "second", "held", "selected")
    for widget in form.findChildren(QtWidgets.QWidget):
        if widget.inherits("ExpressionLabel") or widget.objectName() in data:
            continue
        texts.append(widget.toolTip())
        if isinstance(widget, QtWidgets.QLabel | QtWidgets.QAbstractButton):
            texts.append(widget.text())
        elif isinstance(widget, QtWidgets.QLineEdit):
            texts.append(widget.placeholderText())
        elif isinstance(widget, QtWidgets.QComboBox) and not widget.isEditable():
            texts += map(widget.itemText, range(widget.count()))
    names = re.compile(r"Contact|Corner|Input|Slider|Revolute001|Frame\.Face.*")
    return [
        t for t in texts if re.search("[a-z]{3}", t) and MARK not in t and not names.fullmatch(t)
    ]


def state(study):
    document = study.object.Document
    stored = [FREE.sub("", obj.Content) for obj in (study.object, *study.object.Group)]
    steps = document.UndoNames, document.HasPendingTransaction, len(document.Objects)
    return "\n".join([*stored, repr(steps), *user.console()]).splitlines()


def figures(study):
    result = StudyStore(study.object).at_saved_pose()
    return result._plan, [(r.name, r.limits, r.rss, r.worst_case) for r in result.requirements]


def panels(study, commands, objects):
    """Yields a name while each is open."""
    FreeCADGui.setActiveDocument(study.object.Document.Name)
    for name in commands:
        user.select(study.object.Name)
        user.click(f"Tolerance_{name}")
        yield f"new-{name}"
    for name, label in objects.items():
        user.reopen(next(obj for obj in study.object.Group if label in obj.Label))
        yield f"edit-{name}"


marker = Marker()
QtCore.QCoreApplication.installTranslator(marker)
FreeCADGui.activateWorkbench("ToleranceWorkbench")
for command, action in user.buttons().items():
    info = FreeCADGui.Command.get(command).getInfo()
    assert MARK in info["menuText"], command
    assert MARK in info["toolTip"], command
    assert not action.icon().isNull(), command

from tolworkbench.gui.preferences_page import PreferencesPage  # noqa: E402

page = PreferencesPage()
assert not untranslated(page.form), untranslated(page.form)

digger = excavator.add_study(FreeCAD.openDocument("excavator.FCStd"))
digger.clearance = 0.1
digger.sweep("Slider", -20, 40, 7)
digger.set_fit("Revolute001", "14 H8/f7 axial=0.2 shoulder=25")
# Drawing it without a graphics card would take most of the test's time.
for name in ("Assembly", "CAD"):
    FreeCAD.ActiveDocument.getObjectsByLabel(name)[0].Visibility = False
block = catalogue.build("geometric-block-parts")
block.press((0, -500, 0), at="Block.Vertex1")
block.set_tolerance("Frame.Face3", "perpendicularity 0.05 | Face2")
first, second, *_ = (
    c.name
    for c in StudyStore(block.object).at_saved_pose().requirements[0].contributors
    if c.kind == "length"
)
block.set_distribution(first, "truncated cp=1.33 shift=0.02")
block.correlate([first, second], 0.8)
train = catalogue.build("gear-train-table")
train.hold("Input")
train.samples = 500
bracket = located_parts.bracket()
bracket.set_mate("Hole", "M6 seated -y")
TOURS = {
    bracket: (("Mates",), {"mate": "Mate Hole"}),
    train: (("GearLayout", "Allocate"), {"backlash": "Lost motion", "shaft": "Hold"}),
    digger: (
        ("AddRequirement", "HoldJoint", "SetFit", "Clearances", "MonteCarlo"),
        {"requirement": "Tip height", "driver": "Hold", "fit": ".fit"},
    ),
    block: (
        ("SetTolerance", "Press", "Ground", "Settings"),
        {
            "contact": "LowStep",
            "zone": "perpendicularity",
            "tolerance": "Distribution",
            "load": "Force",
            "correlation": "Correlation",
        },
    ),
}

at_first = list(map(figures, TOURS))
for theme in ("light", "dark"):
    user.theme(theme)
    for study, tour in TOURS.items():
        for name in panels(study, *tour):
            before, form = state(study), user.panel()
            user.settle()
            user.screenshot(f"{theme}-{name}", form)
            assert not form.findChild(QtWidgets.QLabel, "refusal").isVisible(), user.text("refusal")
            assert user.panel() is form
            assert not untranslated(form), untranslated(form)
            if theme == "dark" and name.startswith("edit"):
                user.accept()
            else:
                user.press("Cancel")
                user.rest()
                changes = list(difflib.unified_diff(before, state(study), name, n=6, lineterm=""))
                assert not changes, "\n".join(changes)
    user.screenshot(f"{theme}-toolbar")
assert list(map(figures, TOURS)) == at_first
