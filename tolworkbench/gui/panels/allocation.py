"""Provides the task panel for tolerance allocation."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from PySide import QtCore, QtGui, QtWidgets

from ...cad.compat import DocumentObject
from ...errors import InputError
from ...model.allocation import (
    COARSEST,
    EQUAL_GRADE,
    FINEST,
    GRADES,
    LEAST_COST,
    LOCKED,
    PROPORTIONAL,
    ROUND,
    Allocation,
    Outlook,
    Proposal,
)
from ...model.dimension import MM
from ...objects.entries.texts import PROCESS
from ...report.allocation_words import per_cent, sampled_yield
from .. import macro, units
from ..command_info import CommandInfo, has_study
from ..icons import icon
from ..messages import tooltip
from ..progress import run_with_progress
from ..results import words
from ..results.verdicts import faint
from ..text import translate
from ..widgets.fields import Table
from .base import Panel
from .settings import Criterion

Qt = QtCore.Qt
_NAME, _TODAY, _PROPOSED = range(3)
_TIGHTER, _LOOSER = "#e69f00", "#2ecc71"


class AllocationPanel(Panel):
    """The panel that proposes tolerances which meet the limits, and applies them.

    It makes one proposal when it opens. After that it proposes only on request, because that can
    take a long time.
    """

    command = CommandInfo(
        "Tolerance_Allocate",
        translate("Tolerance", "Allocate"),
        translate(
            "Tolerance", "Find what to tighten, and what can be loosened, to meet the limits"
        ),
        "allocate",
        has_study,
    )

    @staticmethod
    def edit_action(obj: DocumentObject) -> str:
        return translate("Tolerance", "Allocate") if PROCESS.has(obj) else ""

    def build(self) -> None:
        methods = {
            LEAST_COST: translate("Tolerance", "Least cost"),
            PROPORTIONAL: translate("Tolerance", "All in proportion"),
            EQUAL_GRADE: translate("Tolerance", "One IT grade"),
        }
        snaps = {
            "": translate("Tolerance", "Nothing"),
            GRADES: translate("Tolerance", "IT grades"),
            ROUND: translate("Tolerance", "Round figures, in mm"),
        }
        self._method = self.add_choice(translate("Tolerance", "Method"), "method", methods)
        self._snap = self.add_choice(translate("Tolerance", "Snap to"), "snap", snaps)
        self._criterion = Criterion(self)
        text = translate("Tolerance", "Propose")
        button = QtWidgets.QPushButton(QtGui.QIcon(icon(self.command.icon_name)), text)
        self.add_row("", "propose", button).clicked.connect(lambda: self._try(self._propose))
        self.place_refusal()
        headings = translate("Tolerance", "Today"), translate("Tolerance", "Proposed")
        self._outlook = self.add_row("", "outlook", Table("", *headings))
        self._outlook.setSelectionMode(QtWidgets.QAbstractItemView.NoSelection)
        table = Table(translate("Tolerance", "Tick to lock"), *headings)
        self._table = self.add_row("", "proposals", table)
        self._table.setItemDelegateForColumn(_NAME, _TwoLineNames(table))
        self._table.itemChanged.connect(self._on_ticked)
        self._table.currentItemChanged.connect(lambda *_: self._show_process())
        self._selected = self.add_text("", "selected")
        self._process = self.add_field(translate("Tolerance", "Process"), "process")
        self._process.setToolTip(
            translate(
                "Tolerance",
                "Of the selected row.\nLimits of the whole width T: min=0.02 max=IT11\n"
                "Its cost a + b / T^k, with T in mm or degrees: a=1 b=0.5 k=2",
            )
        )
        self._process.textEdited.connect(lambda text: self._set_process(self._current_name(), text))
        self._to_drawings = self.add_tick(
            translate("Tolerance", "Write to the drawings too"), "drawings"
        )
        self._to_drawings.setToolTip(
            translate("Tolerance", "For the tolerances that came from TechDraw dimensions")
        )
        self._notes = self.add_text("", "notes")
        self._processes: dict[str, str] = {}
        self._allocation: Allocation | None = None
        self._proposed_lines: list[str] | None = None
        self._present(None)

    def load(self) -> None:
        self._criterion.show(self.setting("cpk"), self.setting("worst_case"))
        self._processes, self._proposed_lines = {}, None
        self._table.clear()
        self._present(None)

    def show_preview(self) -> None:
        if self._proposed_lines is None:
            self._propose()
        elif self._proposal_lines() != self._proposed_lines:
            self._present(None)
            raise InputError(translate("Tolerance", "Click Propose to see what this gives."))

    def lines(self) -> list[str]:
        if not self._allocation or self._proposal_lines() != self._proposed_lines:
            raise InputError(translate("Tolerance", "There is no proposal yet. Click Propose."))
        *settings, allocate_call = self._proposal_lines()
        self.computed = {"proposal": self._allocation}
        to_drawings = ", to_drawings=True" if self._to_drawings.isChecked() else ""
        return [*settings, f"proposal = {allocate_call}", f"study.apply(proposal{to_drawings})"]

    def _proposal_lines(self) -> list[str]:
        """Return the macro lines that lead to a proposal. The last is the call of `allocate`."""
        return [
            *self.changes(**self._criterion.settings()),
            *(macro.call("set_process", *edit) for edit in self._edited_processes().items()),
            macro.call("allocate", self._method.chosen(), snap=self._snap.chosen() or None),
        ]

    def _edited_processes(self) -> dict[str, str]:
        """Return the processes that the user has changed, by the name of their dimension.

        An empty process becomes `free`, which also overrides a process that the dimension has from
        its part.
        """
        return {
            name: units.process_from_user(text, self.preview.analysis.dimensions[name].unit)
            or "free"
            for name, text in self._processes.items()
            if text != self._stored_process(name)
        }

    def _stored_process(self, name: str) -> str:
        """Return a dimension's stored process as its field shows it, which is empty for `free`."""
        text, unit = self.preview.process(name), self.preview.analysis.dimensions[name].unit
        return "" if text == "free" else units.process_for_user(text, unit)

    def _propose(self) -> None:
        """Run the allocation with the panel's settings, and show its proposal."""
        self._preview_timer.stop()
        self._proposed_lines = []
        self._present(None)
        self._proposed_lines = self._proposal_lines()
        if not self._table.topLevelItemCount():
            # The rows are listed first, so that the user can remove a lock that makes this fail.
            toleranced = (c for c in self.preview.contributors.values() if c.upper > c.lower)
            self._list_tolerances({c.name: words.tolerance(c) for c in toleranced})
        allocation_run = self.preview.allocation_run(
            self._method.chosen(),
            self._snap.chosen() or None,
            self._edited_processes(),
            **self._criterion.settings(),
        )
        self._present(run_with_progress(allocation_run.run, self._action))

    def _list_tolerances(self, tolerances: dict[str, str]) -> None:
        """Fill the table with the current tolerances, and keep the same row selected."""
        current = self._current_name()
        self._table.blockSignals(True)
        self._table.clear()
        for name, text in tolerances.items():
            item = QtWidgets.QTreeWidgetItem(self._table, [name, _short_tolerance(text)])
            item.setToolTip(_NAME, tooltip(name))
            item.setToolTip(_TODAY, tooltip(text))
            self._mark_process(item)
            if name == current:
                self._table.setCurrentItem(item)
        self._table.blockSignals(False)
        self._table.fit()
        self._show_process()

    def _present(self, allocation: Allocation | None) -> None:
        """Show an allocation's proposals, outlook and notes, or clear them if it is None."""
        self._allocation, proposals = allocation, allocation.proposals if allocation else ()
        if allocation:
            self._list_tolerances(
                {
                    p.name: words.deviations(p.before, *p.deviations_before, p.unit)
                    for p in proposals
                }
            )
        self._table.blockSignals(True)
        for row in range(self._table.topLevelItemCount()):
            _show_proposal(self._table.topLevelItem(row), proposals[row] if proposals else None)
        self._table.blockSignals(False)
        self._outlook.clear()
        if allocation:
            for cells in _outlook_rows(allocation):
                item = QtWidgets.QTreeWidgetItem(self._outlook, cells)
                if not cells[1:]:
                    item.setFirstColumnSpanned(True)
                    item.setToolTip(_NAME, tooltip(*cells))
                    font = QtGui.QFont(self._outlook.font())
                    font.setBold(True)
                    item.setFont(_NAME, font)
        self._outlook.fit()
        self.show_rows([self._outlook], allocation)
        self.tell(
            self._notes, "\n".join(f"• {n}" for n in _notes(allocation)) if allocation else ""
        )
        self._show_process()

    def _current_name(self) -> str:
        item = self._table.currentItem()
        return str(item.text(_NAME)) if item else ""

    def _process_of(self, name: str) -> str:
        return self._processes.get(name, self._stored_process(name))

    def _mark_process(self, item: Any) -> None:
        """Show a row in bold if its dimension has a process, and tick it if it is locked."""
        process, font = self._process_of(item.text(_NAME)), QtGui.QFont(self._table.font())
        font.setBold(bool(process))
        was_blocked = self._table.blockSignals(True)
        item.setCheckState(_NAME, Qt.Checked if process.lower() == LOCKED else Qt.Unchecked)
        item.setFont(_NAME, font)
        self._table.blockSignals(was_blocked)

    def _on_ticked(self, item: Any) -> None:
        """Lock or unlock a row's dimension. Unlocking restores its stored process."""
        name, is_locked = item.text(_NAME), item.checkState(_NAME) == Qt.Checked
        stored = self._stored_process(name)
        unlocked = "" if stored.lower() == LOCKED else stored
        self._table.setCurrentItem(item)
        self._set_process(name, LOCKED if is_locked else unlocked)
        self._show_process()

    def _set_process(self, name: str, text: str) -> None:
        self._processes[name] = text.strip()
        self._mark_process(self._table.currentItem())
        self._changed()

    def _show_process(self) -> None:
        name = self._current_name()
        self._process.blockSignals(True)
        self._process.setText(self._process_of(name) if name else "")
        self._process.blockSignals(False)
        self.tell(self._selected, name)
        self._process.setEnabled(bool(name))
        hint = translate("Tolerance", "such as min=IT7 b=0.5")
        self._process.setPlaceholderText(hint if name else translate("Tolerance", "select a row"))


class _TwoLineNames(QtWidgets.QStyledItemDelegate):
    """A delegate that shows a name on two lines, first the part and then its dimension.

    On one line, too little of either would be visible.
    """

    def displayText(self, name: str, _locale: Any) -> str:
        return name.replace(".", ".\u2028", 1)

    def sizeHint(self, option: Any, _index: Any) -> Any:
        return QtCore.QSize(0, 2 * option.fontMetrics.lineSpacing() + 4)


def _short_tolerance(tolerance: str) -> str:
    """Return a tolerance in a short form, which leaves more room for the names.

    The tooltip shows a zone's characteristic and datums, and the notes give the unit of lengths.
    """
    width = re.sub(r"\b[a-z]{4,} | *\|.*", "", tolerance)
    return width.removesuffix(units.shown(MM).suffix)


def _show_proposal(item: Any, proposal: Proposal | None) -> None:
    """Fill in the Proposed cell of a row, or clear it if there is no proposal."""
    text, status, brush = "", "", QtGui.QBrush()
    if proposal:
        text = words.deviations(proposal.after, *proposal.deviations_after, proposal.unit)
        status = {
            LOCKED: translate("Tolerance", "locked"),
            FINEST: translate("Tolerance", "The finest that its process allows"),
            COARSEST: translate("Tolerance", "The coarsest that its process allows"),
        }.get(proposal.status, "")
        if proposal.status == LOCKED:
            text, status = status, ""
        elif abs(proposal.cost_after - proposal.cost_before) > 1e-9:
            is_tighter = proposal.cost_after > proposal.cost_before
            brush = QtGui.QBrush(faint(_TIGHTER if is_tighter else _LOOSER, 70))
            text = f"{'▼' if is_tighter else '▲'} {text}"
    item.setText(_PROPOSED, _short_tolerance(text))
    item.setBackground(_PROPOSED, brush)
    item.setToolTip(_PROPOSED, tooltip(text, status))


def _outlook_rows(allocation: Allocation) -> Iterator[list[str]]:
    """Yield the rows that compare the cost and each requirement before and after allocation.

    A row with one cell is a heading.
    """
    costs = (f"{cost:.2f}" for cost in (allocation.cost_before, allocation.cost_after))
    yield [translate("Tolerance", "Cost"), *costs]
    for outlook in allocation.requirements:
        yield [f"{outlook.name}: {words.limits(outlook)}"]
        ranges = (_span(outlook, *ends) for ends in (outlook.before, outlook.after))
        yield [translate("Tolerance", "Range"), *ranges]
        yields = map(per_cent, (outlook.yield_before, outlook.yield_after))
        yield [translate("Tolerance", "Yield"), *yields]
        if outlook.monte_carlo:
            yield [translate("Tolerance", "Sampled"), "", sampled_yield(outlook)]


def _span(outlook: Outlook, low: float, high: float) -> str:
    """Return a range as text, with more decimals the narrower the proposed range is."""
    spread = outlook.after[1] - outlook.after[0]
    places = 2 if spread > 2 else 3 if spread > 0.1 else 4
    ends = (units.figure(end, outlook.unit, places) for end in (low, high))
    return translate("Tolerance", "{} to {}").format(*ends)


def _notes(allocation: Allocation) -> Iterator[str]:
    """Yield the notes below the table: the legend, advice on centring, and other remarks."""

    def signed(value: float, unit: str) -> str:
        return ("+" if value > 0 else "") + units.short_amount(value, unit)

    yield translate(
        "Tolerance", "▼ is tighter than today, and ▲ looser. Lengths are in {}."
    ).format(units.shown(MM).symbol)
    for outlook in allocation.requirements:
        if centring := outlook.centring:
            text = translate("Tolerance", "{} is best placed if it moves by {}.")
            remedy = translate("Tolerance", "No one dimension does that without harm.")
            if centring.dimension and centring.change is not None:
                remedy = translate("Tolerance", "Change the nominal of {} by {} in the model.")
                remedy = remedy.format(centring.dimension, signed(centring.change, centring.unit))
            yield f"{text.format(outlook.name, signed(centring.offset, outlook.unit))} {remedy}"
    for run in [r.monte_carlo for r in allocation.requirements if r.monte_carlo][:1]:
        yield translate(
            "Tolerance", "The sampled yield is that of Monte Carlo, with {:,} samples."
        ).format(run.samples)
    yield from allocation.notes
