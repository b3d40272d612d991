"""What every task panel does: it follows the selection, previews, and acts on OK alone."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar

import FreeCAD
import FreeCADGui
from PySide import QtCore, QtGui, QtWidgets

from ...cad.compat import DocumentObject, Reference
from ...cad.paths import title
from ...errors import InputError, ToleranceError
from ...model.settings import Settings
from ...study.api import studies
from ...study.preview import Preview
from ...study.store import StudyStore
from ...study.subjects.base import Subject, Variable
from ...study.subjects.choice import subject_of
from .. import macro, preferences, selection, units
from ..command_info import CommandInfo
from ..icons import icon
from ..messages import CAUTION, REFUSAL, notice, notify, plain_label
from ..selection import Context
from ..text import translate
from ..widgets.fields import Form

# A preview costs an analysis, so it waits until the user pauses.
_PAUSE_MS = 250
_LINES_WIDE = 22


class Panel(Form, ABC):
    """A subclass adds its rows in `build`, and says in `lines` what OK does.

    `load`, `recall`, `follow` and `preview` are there to be overridden. A `ToleranceError` from
    them shows in the panel, which keeps what was typed. `edited` is the object that the panel was
    opened on, if any. `features` and `joints` are what is selected. `computed` has the variables of
    `lines` whose values the panel has already.
    """

    command: ClassVar[CommandInfo]
    # One more click starts the selection again.
    most_picks: int | None = None

    def __init__(self, action: str, edited: DocumentObject | None = None) -> None:
        self.form = QtWidgets.QWidget(windowTitle=action, objectName="tolerance panel")
        self.form.setWindowIcon(QtGui.QIcon(icon(self.command.icon_name)))
        self.form.setMinimumWidth(_LINES_WIDE * self.form.fontMetrics().height())
        self._following = self._timer(0, self._follow)
        self._previewing = self._timer(_PAUSE_MS, lambda: self._try(self.show_preview))
        super().__init__(self._previewing.start)
        self.edited = edited
        self.features: list[str] = []
        self.joints: list[DocumentObject] = []
        self.computed: dict[str, object] = {}
        self._action = action
        self._document = edited.Document if edited else FreeCAD.ActiveDocument
        self._context: Context | None = None
        self._preview: Preview | None = None
        self._subject: Subject | None = None
        self._observer = _Observer(self)
        self._refusal = notice("refusal")
        self.column = QtWidgets.QVBoxLayout(self.form)
        self.column.addLayout(self.rows)
        self.column.addWidget(self._refusal)
        self._study = self.add_text("", "study")
        self._loss = self.add_row("", "loss", notice("loss"))
        self._prompt = self.add_text("", "prompt")
        self._picks = plain_label()
        self._picks.setObjectName("picks")
        self._picks.setMinimumWidth(1)
        self._picks.setStyleSheet("font-weight: bold")
        self._clear = QtWidgets.QToolButton(
            text=translate("Tolerance", "Clear"), objectName="clear"
        )
        self._clear.clicked.connect(lambda: self._clear_picks())
        row = QtWidgets.QHBoxLayout()
        row.addWidget(self._picks, 1)
        row.addWidget(self._clear, 0, QtCore.Qt.AlignTop)
        self.rows.addLayout(row, self.rows.rowCount(), 0, 1, 2)
        self.ask("")
        self.build()

    @staticmethod
    def edit_action(obj: DocumentObject) -> str:
        """Return the panel's title for editing this object, or nothing if it does not edit it."""
        return ""

    @abstractmethod
    def build(self) -> None: ...

    @abstractmethod
    def lines(self) -> list[str]:
        """The macro lines that do what the panel now says."""

    def load(self) -> None:
        """The study is now known, or is another than before."""

    def recall(self, edited: DocumentObject) -> None:
        """Fill the panel in from the object that is edited."""

    def follow(self) -> None:
        """The selection has changed, and perhaps the study with it."""

    def show_preview(self) -> None:
        """The user has changed something, and paused."""

    def find_context(self) -> Context:
        return selection.context()

    def place_refusal(self) -> None:
        """Show faults after the rows so far, as the end of a long panel is out of sight."""
        self.column.removeWidget(self._refusal)
        self.rows.addWidget(self._refusal, self.rows.rowCount(), 0, 1, 2)

    @property
    def context(self) -> Context:
        return self._context or self.find_context()

    @property
    def preview(self) -> Preview:
        if self._preview is None:
            source, study = self.context
            preferred = {name: own.get() for name, own in preferences.OF_NEW_STUDIES.items()}
            self._preview = (
                Preview(StudyStore(study.object).setup())
                if study
                else Preview.of_new_study(source, **preferred)
            )
        return self._preview

    @property
    def subject(self) -> Subject:
        """The thing under study, read without the entries, so that a faulty one can be fixed."""
        if self._subject is None:
            study = self.context.study
            self._subject = (
                subject_of(StudyStore(study.object).bare_setup(with_layout=False))
                if study
                else self.preview.subject
            )
        return self._subject

    def setting(self, name: str) -> Any:
        """That of the study, or of the one that OK will make."""
        if self.context.study:
            return getattr(self.context.study, name)
        if name in preferences.OF_NEW_STUDIES:
            return preferences.OF_NEW_STUDIES[name].get()
        return Settings().cpk if name == "cpk" else 0

    def changes(self, **settings: object) -> list[str]:
        return [macro.assign(k, value) for k, value in settings.items() if value != self.setting(k)]

    def ask(self, text: str, shows_picks: bool = False) -> None:
        """What the user is to do, and under it a list of `features` and `joints`."""
        self.tell(self._prompt, text)
        self.show_rows([self._picks, self._clear], shows_picks)

    def highlight(self, references: Iterable[Reference]) -> list[str]:
        """Select these in the 3D view, which the panel does not take for the user's doing."""
        names = selection.highlight(self.context.source, references)
        self._following.stop()
        return names

    def highlight_joints(self, names: Collection[str]) -> None:
        """A joint is mostly hidden, so the elements that it is on stand for it."""
        joints = (
            joint for name, joint in selection.all_joints(self.context).items() if name in names
        )
        self.highlight(reference for joint in joints for reference in selection.references(joint))

    def recall_picks(self, edited: DocumentObject) -> None:
        """Select what an object is on, as if the user had."""
        features = self.highlight(selection.references(edited))
        if len(features) < getattr(edited, "Features", 2):
            self.highlight([])
            refusal = translate("Tolerance", "What {} was on is gone. Select its place again.")
            raise InputError(refusal.format(edited.Label))
        self.features = features

    def stay_on(self, subject: str, chooser: QtWidgets.QWidget) -> None:
        """What is edited keeps its joint or dimension, whose name takes the place of the prompt."""
        self._observer.is_following = False
        self._prompt.setText(subject)
        self._prompt.setStyleSheet("font-weight: bold")
        for part in (chooser, self._picks, self._clear):
            part.hide()

    def show(self) -> None:
        # FreeCAD 1.1 hides its task panel while a spreadsheet is in front.
        FreeCADGui.activateView("Gui::View3DInventor", True)
        dialog = FreeCADGui.Control.showDialog(self)
        dialog.setDocumentName(self._document.Name)
        dialog.setAutoCloseOnDeletedDocument(True)
        dialog.setAutoCloseOnTransactionChange(True)
        self.form.destroyed.connect(self._observer.stop)
        self._observer.start()
        if self.edited:
            self._try(partial(self._recall, self.edited))
            self._show_picks()
        else:
            self._follow()

    def accept(self) -> bool:
        if self._following.isActive():
            self._follow()
        self._previewing.stop()
        self._observer.stop()
        try:
            lines = self.lines()
            if self._loss.text():
                lines = [macro.assign("Witness", "", macro.reference(self.edited)), *lines]
            if lines or not self.context.study:
                macro.run(self._action, self.context, lines, self.computed)
        except ToleranceError as fault:
            notify(self._refusal, str(fault), REFUSAL)
            self._observer.start()
            return False
        FreeCADGui.Selection.clearSelection()
        return True

    def reject(self) -> bool:
        self._following.stop()
        self._previewing.stop()
        self._observer.stop()
        return True

    def _clear_picks(self) -> None:
        FreeCADGui.Selection.clearSelection()
        self._follow()

    def _recall(self, edited: DocumentObject) -> None:
        study = next(s for s in studies(self._document) if edited in s.object.Group)
        self._set_context(Context.of(study))
        # A study that cannot be read may still be mended here.
        with suppress(ToleranceError):
            if loss := self.preview.loss(edited.Name):
                advice = translate(
                    "Tolerance", "Or mend it here: OK accepts what this panel shows."
                )
                notify(self._loss, f"{loss}\n{advice}", CAUTION)
        self.recall(edited)
        self._previewing.start()

    def _follow(self) -> None:
        if FreeCAD.ActiveDocument == self._document:
            before, most = len(self.features) + len(self.joints), self.most_picks
            if most and self._observer.newest and before >= most < len(list(selection.picks())):
                FreeCADGui.Selection.clearSelection()
                FreeCADGui.Selection.addSelection(*self._observer.newest)
            self._following.stop()
            self.features, self.joints = [], []
            is_read = self._try(self._read_selection)
            self._show_picks()
            if is_read and self._try(self.follow):
                self._previewing.start()

    def _read_selection(self) -> None:
        """A study that was selected stays in use while its model is picked from."""
        if not (self._context and (self.edited or not any(selection.picks()))):
            found, old = self.find_context(), self._context
            is_other = selection.selected_studies() and _key(found) != _key(old or found)
            if old is None or found.source != old.source or is_other:
                self._set_context(found)
        self.joints, self.features = selection.joints(), selection.features(self.context.source)

    def _set_context(self, context: Context) -> None:
        self._context, self._preview, self._subject = context, None, None
        old, new = translate("Tolerance", "In: {}"), translate("Tolerance", "In: a new study of {}")
        source, study = context
        self._study.setText(old.format(study.name) if study else new.format(title(source)))
        self.load()

    def _show_picks(self) -> None:
        names = [*map(title, self.joints), *self.features]
        self._picks.setText("\n".join(names) or translate("Tolerance", "Nothing is selected"))

    def _try(self, act: Callable[[], object]) -> bool:
        self._refusal.hide()
        try:
            act()
        except ToleranceError as fault:
            self._previewing.stop()
            notify(self._refusal, str(fault), CAUTION)
            return False
        return True

    def _timer(self, milliseconds: int, act: Callable[[], object]) -> QtCore.QTimer:
        timer = QtCore.QTimer(self.form, singleShot=True, interval=milliseconds)
        timer.timeout.connect(act)
        return timer


def variable_words(variable: Variable) -> str:
    """Return how a list shows a joint, or a sketch's dimension with its value."""
    if variable.value is None:
        return variable.title
    return f"{variable.title} ({units.trimmed(variable.value, variable.units[''])})"


def _key(context: Context) -> str:
    return str(context.study.object.Name) if context.study else ""


class _Observer:
    """Tells a panel of the selection, and closes it if an object of its document is deleted."""

    def __init__(self, panel: Panel) -> None:
        self._panel, self._is_started, self.is_following = panel, False, True
        self.newest: tuple[str, ...] = ()

    def start(self) -> None:
        self._is_started = True
        FreeCAD.addDocumentObserver(self)
        FreeCADGui.Selection.addObserver(self, 0)
        # A second feature is then picked without Ctrl, as it is for a joint.
        FreeCADGui.Selection.setSelectionStyle(FreeCADGui.Selection.SelectionStyle.GreedySelection)

    def stop(self, *_: object) -> None:
        if self._is_started:
            self._is_started = False
            FreeCAD.removeDocumentObserver(self)
            FreeCADGui.Selection.removeObserver(self)
            styles = FreeCADGui.Selection.SelectionStyle
            FreeCADGui.Selection.setSelectionStyle(styles.NormalSelection)

    def addSelection(self, document: str, root: str, subname: str, _point: object) -> None:
        self.newest = document, root, subname
        self._changed()

    def _changed(self, *_: object) -> None:
        if self.is_following:
            self._panel._following.start()

    removeSelection = clearSelection = setSelection = _changed  # noqa: N815

    def slotDeletedObject(self, obj: DocumentObject) -> None:
        if obj.Document == self._panel._document:
            self._panel.reject()
            QtCore.QTimer.singleShot(0, FreeCADGui.Control.closeDialog)
