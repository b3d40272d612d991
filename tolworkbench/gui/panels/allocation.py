"""The task panel that proposes tolerances which meet the limits, and applies them."""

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
from ...report.allocation_words import per_cent, sampled
from .. import macro, units
from ..command_info import CommandInfo, has_study
from ..icons import icon
from ..messages import tooltip
from ..progress import worked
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
    """It proposes once on opening. After that only when asked to, as that may take long."""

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
        beside = translate("Tolerance", "Today"), translate("Tolerance", "Proposed")
        self._outlook = self.add_row("", "outlook", Table("", *beside))
        self._outlook.setSelectionMode(QtWidgets.QAbstractItemView.NoSelection)
        table = Table(translate("Tolerance", "Tick to lock"), *beside)
        self._table = self.add_row("", "proposals", table)
        self._table.setItemDelegateForColumn(_NAME, _Names(table))
        self._table.itemChanged.connect(self._ticked)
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
        self._process.textEdited.connect(lambda text: self._set_process(self._name(), text))
        self._to_drawings = self.add_tick(
            translate("Tolerance", "Write to the drawings too"), "drawings"
        )
        self._to_drawings.setToolTip(
            translate("Tolerance", "For the tolerances that came from TechDraw dimensions")
        )
        self._notes = self.add_text("", "notes")
        self._processes: dict[str, str] = {}
        self._allocation: Allocation | None = None
        self._proposed: list[str] | None = None
        self._present(None)

    def load(self) -> None:
        self._criterion.show(self.setting("cpk"), self.setting("worst_case"))
        self._processes, self._proposed = {}, None
        self._table.clear()
        self._present(None)

    def show_preview(self) -> None:
        if self._proposed is None:
            self._propose()
        elif self._asked() != self._proposed:
            self._present(None)
            raise InputError(translate("Tolerance", "Click Propose to see what this gives."))

    def lines(self) -> list[str]:
        if not self._allocation or self._asked() != self._proposed:
            raise InputError(translate("Tolerance", "There is no proposal yet. Click Propose."))
        *settings, allocating = self._asked()
        self.computed = {"proposal": self._allocation}
        to_drawings = ", to_drawings=True" * self._to_drawings.isChecked()
        return [*settings, f"proposal = {allocating}", f"study.apply(proposal{to_drawings})"]

    def _asked(self) -> list[str]:
        """The lines that lead to a proposal."""
        return [
            *self.changes(**self._criterion.settings()),
            *(macro.call("set_process", *own) for own in self._edits().items()),
            macro.call("allocate", self._method.chosen(), snap=self._snap.chosen() or None),
        ]

    def _edits(self) -> dict[str, str]:
        """`free` also overrules a process that a dimension has from its part."""
        return {
            name: units.process_from_user(text, self.preview.analysis.dimensions[name].unit)
            or "free"
            for name, text in self._processes.items()
            if text != self._stored(name)
        }

    def _stored(self, name: str) -> str:
        text, unit = self.preview.process(name), self.preview.analysis.dimensions[name].unit
        return "" if text == "free" else units.process_for_user(text, unit)

    def _propose(self) -> None:
        self._previewing.stop()
        self._proposed = []
        self._present(None)
        self._proposed = self._asked()
        if not self._table.topLevelItemCount():
            # A lock may be what keeps the limits from being met, so the rows come first.
            toleranced = (c for c in self.preview.contributors.values() if c.upper > c.lower)
            self._list({c.name: words.tolerance(c) for c in toleranced})
        allocating = self.preview.allocating(
            self._method.chosen(),
            self._snap.chosen() or None,
            self._edits(),
            **self._criterion.settings(),
        )
        self._present(worked(allocating.run, self._action))

    def _list(self, today: dict[str, str]) -> None:
        current = self._name()
        self._table.blockSignals(True)
        self._table.clear()
        for name, text in today.items():
            item = QtWidgets.QTreeWidgetItem(self._table, [name, _short(text)])
            item.setToolTip(_NAME, tooltip(name))
            item.setToolTip(_TODAY, tooltip(text))
            self._mark(item)
            if name == current:
                self._table.setCurrentItem(item)
        self._table.blockSignals(False)
        self._table.fit()
        self._show_process()

    def _present(self, allocation: Allocation | None) -> None:
        self._allocation, proposals = allocation, allocation.proposals if allocation else ()
        if allocation:
            self._list(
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
        for cells in _outlook(allocation) if allocation else ():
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

    def _name(self) -> str:
        item = self._table.currentItem()
        return str(item.text(_NAME)) if item else ""

    def _process_of(self, name: str) -> str:
        return self._processes.get(name, self._stored(name))

    def _mark(self, item: Any) -> None:
        """One that has a process of its own is in bold."""
        process, font = self._process_of(item.text(_NAME)), QtGui.QFont(self._table.font())
        font.setBold(bool(process))
        was_blocked = self._table.blockSignals(True)
        item.setCheckState(_NAME, Qt.Checked if process.lower() == LOCKED else Qt.Unchecked)
        item.setFont(_NAME, font)
        self._table.blockSignals(was_blocked)

    def _ticked(self, item: Any) -> None:
        """Unlocking goes back to the process that it had."""
        name, is_locked = item.text(_NAME), item.checkState(_NAME) == Qt.Checked
        before = self._stored(name) * (self._stored(name).lower() != LOCKED)
        self._table.setCurrentItem(item)
        self._set_process(name, LOCKED if is_locked else before)
        self._show_process()

    def _set_process(self, name: str, text: str) -> None:
        self._processes[name] = text.strip()
        self._mark(self._table.currentItem())
        self._changed()

    def _show_process(self) -> None:
        name = self._name()
        self._process.blockSignals(True)
        self._process.setText(self._process_of(name) if name else "")
        self._process.blockSignals(False)
        self.tell(self._selected, name)
        self._process.setEnabled(bool(name))
        hint = translate("Tolerance", "such as min=IT7 b=0.5")
        self._process.setPlaceholderText(hint if name else translate("Tolerance", "select a row"))


class _Names(QtWidgets.QStyledItemDelegate):
    """Two lines, the part and then its dimension. On one, too little of either would show."""

    def displayText(self, name: str, _locale: Any) -> str:
        return name.replace(".", ".\u2028", 1)

    def sizeHint(self, option: Any, _index: Any) -> Any:
        return QtCore.QSize(0, 2 * option.fontMetrics.lineSpacing() + 4)


def _short(tolerance: str) -> str:
    """The names need the room. A zone's characteristic and datums are left to the tooltip, and the
    unit of lengths to the notes."""
    width = re.sub(r"\b[a-z]{4,} | *\|.*", "", tolerance)
    return width.removesuffix(units.shown(MM).suffix)


def _show_proposal(item: Any, p: Proposal | None) -> None:
    text, status, brush = "", "", QtGui.QBrush()
    if p:
        text = words.deviations(p.after, *p.deviations_after, p.unit)
        status = {
            LOCKED: translate("Tolerance", "locked"),
            FINEST: translate("Tolerance", "The finest that its process allows"),
            COARSEST: translate("Tolerance", "The coarsest that its process allows"),
        }.get(p.status, "")
        if p.status == LOCKED:
            text, status = status, ""
        elif abs(p.cost_after - p.cost_before) > 1e-9:
            is_tighter = p.cost_after > p.cost_before
            brush = QtGui.QBrush(faint(_TIGHTER if is_tighter else _LOOSER, 70))
            text = f"{'▼' if is_tighter else '▲'} {text}"
    item.setText(_PROPOSED, _short(text))
    item.setBackground(_PROPOSED, brush)
    item.setToolTip(_PROPOSED, tooltip(text, status))


def _outlook(allocation: Allocation) -> Iterator[list[str]]:
    costs = (f"{cost:.2f}" for cost in (allocation.cost_before, allocation.cost_after))
    yield [translate("Tolerance", "Cost"), *costs]
    for own in allocation.requirements:
        yield [f"{own.name}: {words.limits(own)}"]
        ranges = (_span(own, *ends) for ends in (own.before, own.after))
        yield [translate("Tolerance", "Range"), *ranges]
        yield [translate("Tolerance", "Yield"), *map(per_cent, (own.yield_before, own.yield_after))]
        if own.monte_carlo:
            yield [translate("Tolerance", "Sampled"), "", sampled(own)]


def _span(own: Outlook, low: float, high: float) -> str:
    spread = own.after[1] - own.after[0]
    places = 2 if spread > 2 else 3 if spread > 0.1 else 4
    ends = (units.figure(end, own.unit, places) for end in (low, high))
    return translate("Tolerance", "{} to {}").format(*ends)


def _notes(allocation: Allocation) -> Iterator[str]:
    def signed(value: float, unit: str) -> str:
        return "+" * (value > 0) + units.trimmed(value, unit)

    yield translate(
        "Tolerance", "▼ is tighter than today, and ▲ looser. Lengths are in {}."
    ).format(units.shown(MM).symbol)
    for own in allocation.requirements:
        if found := own.centring:
            text = translate("Tolerance", "{} is best placed if it moves by {}.")
            remedy = translate("Tolerance", "No one dimension does that without harm.")
            if found.dimension and found.change is not None:
                remedy = translate("Tolerance", "Change the nominal of {} by {} in the model.")
                remedy = remedy.format(found.dimension, signed(found.change, found.unit))
            yield f"{text.format(own.name, signed(found.offset, own.unit))} {remedy}"
    for run in [own.monte_carlo for own in allocation.requirements if own.monte_carlo][:1]:
        yield translate(
            "Tolerance", "The sampled yield is that of Monte Carlo, with {:,} samples."
        ).format(run.samples)
    yield from allocation.notes
