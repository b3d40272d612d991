"""The results of one study, in a dock that stays open while the model is worked on."""

from __future__ import annotations

from collections import deque
from functools import cache, partial
from typing import Any

import FreeCADGui
from PySide import QtCore, QtGui, QtWidgets

from ...errors import Cancelled, InputError, ToleranceError
from ...model.dimension import MM
from ...model.result import Contributor, RequirementResult, Result
from ...objects import outputs
from ...objects.entries.tolerance import study_tolerance
from ...study.api import Study
from ...study.store import StudyStore
from .. import macro, units
from ..icons import icon
from ..messages import CAUTION, REFUSAL, notice, notify, plain_label
from ..progress import solved
from ..selection import Context
from ..text import translate
from . import words
from .contributors import Contributors
from .details import Details
from .run import Run
from .scene_chooser import SceneChooser
from .verdicts import Verdicts

# Undo and redo lead back to results that were shown before, which are kept for that.
_KEPT_RUNS = 12


class ResultsPanel(QtWidgets.QWidget):
    """`is_stale` says that the model or the study now gives other figures than `run`."""

    def __init__(self, study: Study, run: Run) -> None:
        super().__init__()
        self.study, self.run, self.is_stale = study, run, False
        self._runs, self._unit = deque([run], _KEPT_RUNS), units.shown(MM)
        self._banner, self._refusal = notice("results_stale"), notice("results_refusal")
        self._verdicts, self._table = Verdicts(), Contributors(self._edit)
        self._details, self.scene = Details(), SceneChooser(study)
        hint = plain_label(
            translate(
                "Tolerance", "Tolerances in italics are assumed. Double-click one to change it."
            )
        )
        upper = QtWidgets.QWidget()
        _fill(QtWidgets.QVBoxLayout(upper), self._table, hint, self._refusal)
        upper.layout().setContentsMargins(0, 0, 0, 0)
        splitter = QtWidgets.QSplitter(QtCore.Qt.Vertical, childrenCollapsible=False)
        _fill(splitter, upper, self._details)
        splitter.setSizes([1000, 1000])
        self._sheet = _button(translate("Tolerance", "Sheet"), "table", self._open_sheet)
        buttons = QtWidgets.QHBoxLayout()
        _fill(
            buttons,
            _button(
                translate("Tolerance", "Analyse"),
                "analyze",
                partial(self._run, "Tolerance_Analyze"),
            ),
            self._sheet,
            _button(
                translate("Tolerance", "Report…"), "report", partial(self._run, "Tolerance_Report")
            ),
        )
        column = QtWidgets.QVBoxLayout(self)
        column.setContentsMargins(6, 6, 6, 6)
        _fill(column, self._banner, self._verdicts, self.scene)
        column.addWidget(splitter, 1)
        column.addLayout(buttons)
        self._verdicts.currentRowChanged.connect(lambda _row: self._present_requirement(keep=False))
        self._verdicts.itemClicked.connect(self._pick_requirement)
        self._table.itemSelectionChanged.connect(lambda: self.scene.pick(self._table.picked))

    @property
    def requirement(self) -> RequirementResult:
        return self.run.result.requirements[self._verdicts.currentRow()]

    def present(self, run: Run, is_stale: bool = False) -> None:
        self.run, self.is_stale, self._unit = run, is_stale, units.shown(MM)
        if run not in self._runs:
            self._runs.appendleft(run)
        self._refusal.hide()
        self._verdicts.present(run.result.requirements, run.analysis.setup.settings, is_stale)
        self._present_requirement(keep=True)
        self._warn()

    def recall(self, glance: Result | None) -> Run | None:
        """The run that agrees with the saved pose as it now is."""
        return next(
            (run for run in (self.run, *self._runs) if glance and run.matches(glance)), None
        )

    def compare(self, glance: Result | None) -> None:
        """With what the model now gives, which is None if it cannot be analysed."""
        run = self.recall(glance)
        if (run or self.run, run is None, units.shown(MM)) != (self.run, self.is_stale, self._unit):
            self.present(run or self.run, is_stale=run is None)
        elif run:
            self.scene.resume()
        self._warn()

    def _present_requirement(self, keep: bool) -> None:
        r = self.requirement
        self._table.present(r, keep)
        has_locus = self.run.is_of_a_point(r) and not self.is_stale
        locus = cache(partial(StudyStore(self.study.object).locus, r)) if has_locus else None
        self._details.present(self.run.result, r, locus)
        self.scene.setEnabled(not self.is_stale)
        if self.is_stale:
            self.scene.withdraw()
        else:
            self.scene.present(self.run, r, self._table.picked)

    def _pick_requirement(self, _item: Any) -> None:
        self._table.clearSelection()
        self.scene.pick(self.requirement)

    def _warn(self) -> None:
        obj, text = self.study.object, ""
        if self.is_stale:
            text = translate(
                "Tolerance", "OUT OF DATE: the model or the study has changed. Analyse again."
            )
        elif obj.Stale:
            text = translate(
                "Tolerance",
                "The sheets have older figures. Analyse rewrites them.",
            )
        notify(self._banner, text, CAUTION)
        self._sheet.setEnabled(bool(obj.Written))

    def _edit(self, contributor: Contributor, typed: str) -> None:
        before = self.run, self.is_stale
        try:
            self._set_tolerance(contributor, units.from_user(typed, contributor.unit) or None)
        except ToleranceError as fault:
            if self.run is not before[0]:
                self.present(*before)
            notify(self._refusal, "" if isinstance(fault, Cancelled) else str(fault), REFUSAL)

    def _set_tolerance(self, contributor: Contributor, text: str | None) -> None:
        """The stack-up is shown first: storing a tolerance checks it, by reading the document."""
        name, action = contributor.name, translate("Tolerance", "Set tolerance")
        if FreeCADGui.Control.activeDialog():
            raise InputError(translate("Tolerance", "Close the open task first."))
        if contributor.origin == "table":
            raise InputError(words.table_comes_first(contributor))
        analysis = None
        if text and not self.is_stale:
            analysis = self.run.analysis.retoleranced(study_tolerance(name, text))
        if analysis:
            self.present(Run(analysis, solved(analysis, action)))
            self.repaint()
        macro.run(action, Context.of(self.study), [macro.call("set_tolerance", name, text)])
        if not analysis:
            self.present(self.run, is_stale=True)
            analysis = StudyStore(self.study.object).analysis()
            self.present(Run(analysis, solved(analysis, action)))
        self._warn()

    def _open_sheet(self) -> None:
        outputs.main_sheet(self.study.object).ViewObject.showSheetMdi()

    def _run(self, command: str) -> None:
        FreeCADGui.Selection.clearSelection()
        FreeCADGui.Selection.addSelection(self.study.object)
        FreeCADGui.runCommand(command)


def _button(text: str, icon_name: str, act: Any) -> Any:
    button = QtWidgets.QPushButton(
        QtGui.QIcon(icon(icon_name)), text, objectName=f"results_{icon_name}"
    )
    button.clicked.connect(lambda *_: act())
    return button


def _fill(holder: Any, *widgets: Any) -> None:
    for widget in widgets:
        holder.addWidget(widget)
