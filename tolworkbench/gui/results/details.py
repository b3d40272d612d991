"""Provides the tabs below the table of contributors."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable

from PySide import QtWidgets

from ...model.locus import Locus
from ...model.result import RequirementResult, Result
from ...report import wording
from ..text import translate
from . import words
from .chart_view import ChartView


class Details(QtWidgets.QTabWidget):
    """The tabs for a requirement's charts, stack-up, gear train, and notes and assumptions."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("results_details")
        self._chart = ChartView()
        self._figures, self._train, self._notes = (
            QtWidgets.QTextEdit(readOnly=True, objectName=f"results_{name}")
            for name in ("figures", "train", "notes")
        )
        self.addTab(self._chart, translate("Tolerance", "Charts"))
        self.addTab(self._figures, translate("Tolerance", "Figures"))
        self.addTab(self._train, translate("Tolerance", "Gear train"))
        self.addTab(self._notes, "")

    def present(
        self,
        result: Result,
        requirement: RequirementResult,
        locus: Callable[[], Locus | None] | None,
    ) -> None:
        self._chart.present(requirement, locus)
        rows = (
            f"<tr><td><b>{html.escape(heading)}</b></td><td>{html.escape(text)}</td></tr>"
            for heading, text in words.figures(requirement)
        )
        self._figures.setHtml(f"<table cellpadding=3>{''.join(rows)}</table>")
        self.setTabVisible(self.indexOf(self._train), bool(requirement.sections))
        tables = words.gear_tables(requirement) if requirement.sections else ()
        self._train.setHtml("".join(_table_html(*table) for table in tables))
        requirement_notes = [*requirement.notes, *wording.motion_findings(requirement)]
        study_notes = [*filter(None, [wording.assembly_verdict(result)]), *result.notes]
        self._notes.setHtml(
            _notes_html(requirement.name, requirement_notes) + _notes_html(result.name, study_notes)
        )
        title = translate("Tolerance", "Notes and assumptions ({})")
        count = len(requirement_notes) + len(study_notes)
        self.setTabText(self.indexOf(self._notes), title.format(count))


def _notes_html(title: str, notes: Iterable[str]) -> str:
    return _table_html(title, [("•", note) for note in notes])


def _table_html(title: str, lines: Iterable[Iterable[str]]) -> str:
    """Return a table with a title as HTML, or an empty text if it has no rows."""
    cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in line) for line in lines)
    rows = "".join(f"<tr>{row_cells}</tr>" for row_cells in cells)
    return rows and f"<p><b>{html.escape(title)}</b></p><table cellpadding=2>{rows}</table>"
