"""Defines what every task panel does: follow the selection, preview, and edit only on OK."""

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
from ...model.mate import SOLIDS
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
    """The base class of the task panels.

    A subclass adds its rows in `build`, and returns from `lines` the macro lines that OK runs. It
    can also override `load`, `recall`, `follow` and `show_preview`. A `ToleranceError` from any of
    these is shown in the panel, which keeps what the user has typed.

    `edited` is the object that the panel was opened on, if any. `features` and `joints` hold the
    selection. `computed` holds those variables of `lines` whose values the panel already has.
    """

    command: ClassVar[CommandInfo]
    # Once this many items are selected, the next click starts a new selection.
    most_picks: int | None = None

    def __init__(self, action: str, edited: DocumentObject | None = None) -> None:
        self.form = QtWidgets.QWidget(windowTitle=action, objectName="tolerance panel")
        self.form.setWindowIcon(QtGui.QIcon(icon(self.command.icon_name)))
        self.form.setMinimumWidth(_LINES_WIDE * self.form.fontMetrics().height())
        self._selection_timer = self._single_shot_timer(0, self._follow_selection)
        self._preview_timer = self._single_shot_timer(
            _PAUSE_MS, lambda: self._try(self.show_preview)
        )
        super().__init__(self._preview_timer.start)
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
        self._study_label = self.add_text("", "study")
        self._loss_notice = self.add_row("", "loss", notice("loss"))
        self._prompt = self.add_text("", "prompt")
        self._picks = plain_label()
        self._picks.setObjectName("picks")
        self._picks.setMinimumWidth(1)
        self._picks.setStyleSheet("font-weight: bold")
        self._clear_button = QtWidgets.QToolButton(
            text=translate("Tolerance", "Clear"), objectName="clear"
        )
        self._clear_button.clicked.connect(lambda: self._clear_picks())
        row = QtWidgets.QHBoxLayout()
        row.addWidget(self._picks, 1)
        row.addWidget(self._clear_button, 0, QtCore.Qt.AlignTop)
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
        """Return the macro lines that apply what the panel now shows."""

    def load(self) -> None:
        """Update the panel when its study is first known, or changes to another study."""

    def recall(self, edited: DocumentObject) -> None:
        """Fill in the panel from the object that is edited."""

    def follow(self) -> None:
        """Update the panel after the selection, and perhaps the study, has changed."""

    def show_preview(self) -> None:
        """Show the effect of the user's changes, once the user has paused."""

    def find_context(self) -> Context:
        """Return the model and the study that the current selection refers to."""
        return selection.context()

    def place_refusal(self) -> None:
        """Show errors below the rows added so far, as the end of a long panel is out of sight."""
        self.column.removeWidget(self._refusal)
        self.rows.addWidget(self._refusal, self.rows.rowCount(), 0, 1, 2)

    @property
    def context(self) -> Context:
        """The model that the panel acts on, and its study if it has one."""
        return self._context or self.find_context()

    @property
    def preview(self) -> Preview:
        """The preview of the study, or of the new study that OK will create."""
        if self._preview is None:
            source, study = self.context
            preferred = {name: pref.get() for name, pref in preferences.OF_NEW_STUDIES.items()}
            self._preview = (
                Preview(StudyStore(study.object).setup())
                if study
                else Preview.of_new_study(source, **preferred)
            )
        return self._preview

    @property
    def subject(self) -> Subject:
        """The model under study, read without the entries so that a faulty entry can be fixed."""
        if self._subject is None:
            study = self.context.study
            self._subject = (
                subject_of(StudyStore(study.object).bare_setup(with_layout=False))
                if study
                else self.preview.subject
            )
        return self._subject

    def setting(self, name: str) -> Any:
        """Return a setting of the study, or of the new study that OK will create."""
        if self.context.study:
            return getattr(self.context.study, name)
        if name in preferences.OF_NEW_STUDIES:
            return preferences.OF_NEW_STUDIES[name].get()
        return {"cpk": Settings().cpk, "locating": SOLIDS}.get(name, 0)

    def changes(self, **settings: object) -> list[str]:
        """Return a macro line for each of these settings that differs from the study's."""
        return [macro.assign(k, value) for k, value in settings.items() if value != self.setting(k)]

    def ask(self, text: str, shows_picks: bool = False) -> None:
        """Show an instruction, and with `shows_picks` the selected features and joints below it."""
        self.tell(self._prompt, text)
        self.show_rows([self._picks, self._clear_button], shows_picks)

    def highlight(self, references: Iterable[Reference]) -> list[str]:
        """Select elements in the 3D view, and return the names of those that still exist.

        The panel does not treat this as a selection by the user.
        """
        names = selection.highlight(self.context.source, references)
        self._selection_timer.stop()
        return names

    def highlight_joints(self, names: Collection[str]) -> None:
        """Select the elements that these joints or mates are on, as a joint is usually hidden."""
        joints = selection.all_joints(self.context)
        references = [
            r for name in names if name in joints for r in selection.references(joints[name])
        ]
        # Only a mate has a slash in its name, and the mates are slow to find.
        if mates := [name for name in names if "/" in name]:
            references += self.preview.mate_references(mates)
        self.highlight(references)

    def recall_picks(self, edited: DocumentObject) -> None:
        """Select the elements that an object refers to, as if the user had selected them."""
        features = self.highlight(selection.references(edited))
        if len(features) < getattr(edited, "Features", 2):
            self.highlight([])
            refusal = translate("Tolerance", "What {} was on is gone. Select its place again.")
            raise InputError(refusal.format(edited.Label))
        self.features = features

    def stay_on(self, name: str, chooser: QtWidgets.QWidget) -> None:
        """Stop following the selection, and show `name` in place of the prompt and the `chooser`.

        An object that is being edited keeps its joint or dimension.
        """
        self._observer.is_following = False
        self._prompt.setText(name)
        self._prompt.setStyleSheet("font-weight: bold")
        for widget in (chooser, self._picks, self._clear_button):
            widget.hide()

    def show(self) -> None:
        """Open the panel in FreeCAD's task view, and start to follow the selection."""
        # FreeCAD 1.1 hides its task panel while a spreadsheet is in front.
        FreeCADGui.activateView("Gui::View3DInventor", True)
        dialog = FreeCADGui.Control.showDialog(self)
        dialog.setDocumentName(self._document.Name)
        dialog.setAutoCloseOnDeletedDocument(True)
        dialog.setAutoCloseOnTransactionChange(True)
        self.form.destroyed.connect(self._observer.stop)
        self._observer.start()
        if self.edited:
            self._try(partial(self._load_edited, self.edited))
            self._show_picks()
        else:
            self._follow_selection()

    def accept(self) -> bool:
        """Run the panel's macro lines, and return whether the panel can close."""
        if self._selection_timer.isActive():
            self._follow_selection()
        self._preview_timer.stop()
        self._observer.stop()
        try:
            lines = self.lines()
            if self._loss_notice.text():
                lines = [macro.assign("Witness", "", macro.reference(self.edited)), *lines]
            if lines or not self.context.study:
                macro.run(self._action, self.context, lines, self.computed)
        except ToleranceError as error:
            notify(self._refusal, str(error), REFUSAL)
            self._observer.start()
            return False
        FreeCADGui.Selection.clearSelection()
        return True

    def reject(self) -> bool:
        self._selection_timer.stop()
        self._preview_timer.stop()
        self._observer.stop()
        return True

    def _clear_picks(self) -> None:
        FreeCADGui.Selection.clearSelection()
        self._follow_selection()

    def _load_edited(self, edited: DocumentObject) -> None:
        """Find the edited object's study, warn of any lost reference, and fill in the panel."""
        study = next(s for s in studies(self._document) if edited in s.object.Group)
        self._set_context(Context.of(study))
        # A study that cannot be read may still be fixed here.
        with suppress(ToleranceError):
            if loss := self.preview.reference_messages(edited.Name):
                advice = translate(
                    "Tolerance", "Or mend it here: OK accepts what this panel shows."
                )
                notify(self._loss_notice, f"{loss}\n{advice}", CAUTION)
        self.recall(edited)
        self._preview_timer.start()

    def _follow_selection(self) -> None:
        """Read the selection, update the panel from it, and schedule a preview."""
        if FreeCAD.ActiveDocument == self._document:
            count_before, most = len(self.features) + len(self.joints), self.most_picks
            newest = self._observer.newest
            if most and newest and count_before >= most < len(list(selection.picks())):
                FreeCADGui.Selection.clearSelection()
                FreeCADGui.Selection.addSelection(*self._observer.newest)
            self._selection_timer.stop()
            self.features, self.joints = [], []
            is_read = self._try(self._read_selection)
            self._show_picks()
            if is_read and self._try(self.follow):
                self._preview_timer.start()

    def _read_selection(self) -> None:
        """Read the selected joints and features, and change the context if they require it.

        A study that was selected stays in use while the user picks from its model.
        """
        if not (self._context and (self.edited or not any(selection.picks()))):
            selected, current = self.find_context(), self._context
            is_other_study = selection.selected_studies() and (
                _study_name(selected) != _study_name(current or selected)
            )
            if current is None or selected.source != current.source or is_other_study:
                self._set_context(selected)
        self.joints, self.features = selection.joints(), selection.features(self.context.source)

    def _set_context(self, context: Context) -> None:
        self._context, self._preview, self._subject = context, None, None
        existing_text = translate("Tolerance", "In: {}")
        new_text = translate("Tolerance", "In: a new study of {}")
        source, study = context
        self._study_label.setText(
            existing_text.format(study.name) if study else new_text.format(title(source))
        )
        self.load()

    def _show_picks(self) -> None:
        names = [*map(title, self.joints), *self.features]
        self._picks.setText("\n".join(names) or translate("Tolerance", "Nothing is selected"))

    def _try(self, act: Callable[[], object]) -> bool:
        """Call `act`, show any `ToleranceError` in the panel, and return whether it succeeded."""
        self._refusal.hide()
        try:
            act()
        except ToleranceError as error:
            self._preview_timer.stop()
            notify(self._refusal, str(error), CAUTION)
            return False
        return True

    def _single_shot_timer(self, milliseconds: int, act: Callable[[], object]) -> QtCore.QTimer:
        timer = QtCore.QTimer(self.form, singleShot=True, interval=milliseconds)
        timer.timeout.connect(act)
        return timer


def variable_words(variable: Variable) -> str:
    """Return the text that a list shows for a joint, or for a sketch's dimension with its value."""
    if variable.value is None:
        return variable.title
    return f"{variable.title} ({units.short_amount(variable.value, variable.units[''])})"


def _study_name(context: Context) -> str:
    return str(context.study.object.Name) if context.study else ""


class _Observer:
    """An observer that tells a panel when the selection changes.

    It also closes the panel if an object of the panel's document is deleted. `newest` is the item
    that was selected last.
    """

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
            self._panel._selection_timer.start()

    removeSelection = clearSelection = setSelection = _changed  # noqa: N815

    def slotDeletedObject(self, obj: DocumentObject) -> None:
        if obj.Document == self._panel._document:
            self._panel.reject()
            QtCore.QTimer.singleShot(0, FreeCADGui.Control.closeDialog)
