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
        self._figures, self._train, self._notes = (
            QtWidgets.QTextEdit(readOnly=True, objectName=f"results_{name}")
            for name in ("figures", "train", "notes")
        )
        self.addTab(self._chart, translate("Tolerance", "Charts"))
        self.addTab(self._figures, translate("Tolerance", "Figures"))
        self.addTab(self._train, translate("Tolerance", "Gear train"))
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
        self.setTabVisible(self.indexOf(self._train), bool(r.sections))
        tables = words.gear_tables(r) if r.sections else ()
        self._train.setHtml("".join(_table(*own) for own in tables))
        own = [*r.notes, *wording.motion_findings(r)]
        shared = [*filter(None, [wording.assembling(result)]), *result.notes]
        self._notes.setHtml(_section(r.name, own) + _section(result.name, shared))
        title = translate("Tolerance", "Notes and assumptions ({})")
        self.setTabText(self.indexOf(self._notes), title.format(len(own) + len(shared)))


def _section(title: str, notes: Iterable[str]) -> str:
    return _table(title, [("•", note) for note in notes])


def _table(title: str, lines: Iterable[Iterable[str]]) -> str:
    cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in line) for line in lines)
    rows = "".join(f"<tr>{own}</tr>" for own in cells)
    return rows and f"<p><b>{html.escape(title)}</b></p><table cellpadding=2>{rows}</table>"
