"""Shows the results of one study, in a panel that stays open while the model is edited."""

from __future__ import annotations

from collections import deque
from functools import cache, partial
from typing import Any

import FreeCADGui
from PySide import QtCore, QtGui, QtWidgets

from ...errors import Cancelled, InputError, ToleranceError
from ...model.dimension import MM
from ...model.mate import SOLIDS
from ...model.result import Contributor, RequirementResult, Result
from ...objects import outputs
from ...objects.entries.tolerance import study_tolerance
from ...study.api import Study
from ...study.store import StudyStore
from .. import macro, units
from ..icons import icon
from ..messages import CAUTION, REFUSAL, notice, notify, plain_label
from ..progress import solve_with_progress
from ..selection import Context
from ..text import translate
from . import words
from .contributors import Contributors
from .details import Details
from .run import Run, advises_solids
from .scene_chooser import SceneChooser
from .verdicts import Verdicts

# Recent runs are kept, because Undo and Redo lead back to results that were shown before.
_KEPT_RUNS = 12


class ResultsPanel(QtWidgets.QWidget):
    """The verdicts, contributors and details of one run of a study.

    `is_stale` is true if the model or the study now gives different results from `run`.
    """

    def __init__(self, study: Study, run: Run) -> None:
        super().__init__()
        self.study, self.run, self.is_stale = study, run, False
        self._runs, self._unit = deque([run], _KEPT_RUNS), units.shown(MM)
        self._banner, self._refusal = notice("results_stale"), notice("results_refusal")
        self._verdicts, self._table = Verdicts(), Contributors(self._edit)
        self._details, self.scene = Details(), SceneChooser(study)
        self._warnings, self._unused = notice("results_warnings"), notice("results_unused")
        self._switch = _button(
            translate("Tolerance", "Locate parts by their solids"), "mates", self._switch_to_solids
        )
        hint = plain_label(
            translate(
                "Tolerance", "Tolerances in italics are assumed. Double-click one to change it."
            )
        )
        upper = QtWidgets.QWidget()
        _add_widgets(QtWidgets.QVBoxLayout(upper), self._table, hint, self._refusal)
        upper.layout().setContentsMargins(0, 0, 0, 0)
        splitter = QtWidgets.QSplitter(QtCore.Qt.Vertical, childrenCollapsible=False)
        _add_widgets(splitter, upper, self._details)
        splitter.setSizes([1000, 1000])
        self._sheet = _button(translate("Tolerance", "Sheet"), "table", self._open_sheet)
        buttons = QtWidgets.QHBoxLayout()
        _add_widgets(
            buttons,
            _button(
                translate("Tolerance", "Analyse"),
                "analyze",
                partial(self._run_command, "Tolerance_Analyze"),
            ),
            self._sheet,
            _button(
                translate("Tolerance", "Report…"),
                "report",
                partial(self._run_command, "Tolerance_Report"),
            ),
        )
        column = QtWidgets.QVBoxLayout(self)
        column.setContentsMargins(6, 6, 6, 6)
        _add_widgets(column, self._banner, self._verdicts, self._warnings, self._switch)
        _add_widgets(column, self._unused, self.scene)
        column.addWidget(splitter, 1)
        column.addLayout(buttons)
        self._verdicts.currentRowChanged.connect(lambda _row: self._present_requirement(keep=False))
        self._verdicts.itemClicked.connect(self._pick_requirement)
        self._table.itemSelectionChanged.connect(lambda: self.scene.pick(self._table.picked))

    @property
    def requirement(self) -> RequirementResult:
        """The result of the requirement that is selected in the list."""
        return self.run.result.requirements[self._verdicts.currentRow()]

    def present(self, run: Run, is_stale: bool = False) -> None:
        """Show a run, and keep it for `recall`."""
        self.run, self.is_stale, self._unit = run, is_stale, units.shown(MM)
        if run not in self._runs:
            self._runs.appendleft(run)
        self._refusal.hide()
        self._verdicts.present(run.result.requirements, run.analysis.setup.settings, is_stale)
        notify(self._unused, words.unused(run.result), CAUTION)
        self._present_requirement(keep=True)
        self._show_staleness()

    def recall(self, saved_pose_result: Result | None) -> Run | None:
        """Return a kept run that agrees with the current result at the saved pose, if any does."""
        runs = (self.run, *self._runs)
        return next(
            (run for run in runs if saved_pose_result and run.matches(saved_pose_result)), None
        )

    def compare(self, saved_pose_result: Result | None) -> None:
        """Show the kept run that agrees with the model, or else mark the shown run as stale.

        `saved_pose_result` is the model's current result, or None if it cannot be analysed.
        """
        run = self.recall(saved_pose_result)
        if (run or self.run, run is None, units.shown(MM)) != (self.run, self.is_stale, self._unit):
            self.present(run or self.run, is_stale=run is None)
        elif run:
            self.scene.resume()
        self._show_staleness()

    def _present_requirement(self, keep: bool) -> None:
        requirement = self.requirement
        notify(self._warnings, "\n\n".join(requirement.warnings), CAUTION)
        can_switch = not self.is_stale and any(map(advises_solids, requirement.warnings))
        self._switch.setVisible(can_switch)
        self._table.present(requirement, keep)
        has_locus = self.run.is_of_a_point(requirement) and not self.is_stale
        locus = (
            cache(partial(StudyStore(self.study.object).locus, requirement)) if has_locus else None
        )
        self._details.present(self.run.result, requirement, locus)
        self.scene.setEnabled(not self.is_stale)
        if self.is_stale:
            self.scene.withdraw()
        else:
            self.scene.present(self.run, requirement, self._table.picked)

    def _pick_requirement(self, _item: Any) -> None:
        self._table.clearSelection()
        self.scene.pick(self.requirement)

    def _show_staleness(self) -> None:
        """Show a banner if the panel or the result sheets are out of date."""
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
        """Apply a tolerance that was typed in the table, or go back to the earlier run on error."""
        previous = self.run, self.is_stale
        try:
            self._set_tolerance(contributor, units.from_user(typed, contributor.unit) or None)
        except ToleranceError as error:
            if self.run is not previous[0]:
                self.present(*previous)
            notify(self._refusal, "" if isinstance(error, Cancelled) else str(error), REFUSAL)

    def _set_tolerance(self, contributor: Contributor, text: str | None) -> None:
        """Store a contributor's tolerance, and show the new results.

        Where possible, the new stack-up is shown first. Storing is slower, because it reads the
        document to check the tolerance.
        """
        name, action = contributor.name, translate("Tolerance", "Set tolerance")
        _check_no_task()
        if contributor.origin == "table":
            raise InputError(words.table_comes_first(contributor))
        analysis = None
        if text and not self.is_stale:
            analysis = self.run.analysis.retoleranced(study_tolerance(name, text))
        if analysis:
            self.present(Run(analysis, solve_with_progress(analysis, action, is_newly_read=False)))
            self.repaint()
        macro.run(action, Context.of(self.study), [macro.call("set_tolerance", name, text)])
        if not analysis:
            self._solve_again(action)
        self._show_staleness()

    def _switch_to_solids(self) -> None:
        """Let the study locate parts by their solids, and show the new results."""
        action = translate("Tolerance", "Locate parts by their solids")
        try:
            _check_no_task()
            macro.run(action, Context.of(self.study), [macro.assign("locating", SOLIDS)])
            self._solve_again(action)
        except ToleranceError as error:
            notify(self._refusal, "" if isinstance(error, Cancelled) else str(error), REFUSAL)

    def _solve_again(self, action: str) -> None:
        """Read the edited study, and show its results. The old ones are stale until then."""
        self.present(self.run, is_stale=True)
        analysis = StudyStore(self.study.object).analysis()
        self.present(Run(analysis, solve_with_progress(analysis, action)))

    def _open_sheet(self) -> None:
        outputs.main_sheet(self.study.object).ViewObject.showSheetMdi()

    def _run_command(self, command: str) -> None:
        """Select the study, and run a toolbar command on it."""
        FreeCADGui.Selection.clearSelection()
        FreeCADGui.Selection.addSelection(self.study.object)
        FreeCADGui.runCommand(command)


def _check_no_task() -> None:
    if FreeCADGui.Control.activeDialog():
        raise InputError(translate("Tolerance", "Close the open task first."))


def _button(text: str, icon_name: str, act: Any) -> Any:
    button = QtWidgets.QPushButton(
        QtGui.QIcon(icon(icon_name)), text, objectName=f"results_{icon_name}"
    )
    button.clicked.connect(lambda *_: act())
    return button


def _add_widgets(holder: Any, *widgets: Any) -> None:
    for widget in widgets:
        holder.addWidget(widget)
