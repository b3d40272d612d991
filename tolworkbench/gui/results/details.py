"""The tabs under the table: a chart, the figures, and the notes and assumptions."""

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
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("results_details")
        self._chart = ChartView()
        self._figures, self._notes = (
            QtWidgets.QTextEdit(readOnly=True, objectName=f"results_{name}")
            for name in ("figures", "notes")
        )
        self.addTab(self._chart, translate("Tolerance", "Charts"))
        self.addTab(self._figures, translate("Tolerance", "Figures"))
        self.addTab(self._notes, "")

    def present(
        self, result: Result, r: RequirementResult, locus: Callable[[], Locus | None] | None
    ) -> None:
        self._chart.present(r, locus)
        rows = (
            f"<tr><td><b>{html.escape(heading)}</b></td><td>{html.escape(text)}</td></tr>"
            for heading, text in words.figures(r)
        )
        self._figures.setHtml(f"<table cellpadding=3>{''.join(rows)}</table>")
        own = [*r.notes, *wording.motion_findings(r)]
        shared = [*filter(None, [wording.assembling(result)]), *result.notes]
        self._notes.setHtml(_section(r.name, own) + _section(result.name, shared))
        title = translate("Tolerance", "Notes and assumptions ({})")
        self.setTabText(self.indexOf(self._notes), title.format(len(own) + len(shared)))


def _section(title: str, notes: Iterable[str]) -> str:
    rows = "".join(f"<tr><td>•</td><td>{html.escape(note)}</td></tr>" for note in notes)
    return rows and f"<p><b>{html.escape(title)}</b></p><table cellpadding=2>{rows}</table>"
