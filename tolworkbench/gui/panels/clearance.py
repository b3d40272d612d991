"""Provides the task panel for the clearances of all joints."""

from __future__ import annotations

from PySide import QtCore, QtWidgets

from ...model.dimension import MM
from ...objects.checks import checked_clearance
from ..command_info import CommandInfo, ToolGroup
from ..text import translate
from ..widgets.fields import Table
from .base import Panel
from .fit import clearance_words, origin_words


class ClearancePanel(Panel):
    """The panel that lists each joint's clearance, and sets the default for joints with none."""

    command = CommandInfo(
        "Tolerance_Clearances",
        translate("Tolerance", "Clearances"),
        translate("Tolerance", "See the clearance of every joint, and set that of those with none"),
        "clearance",
        group=ToolGroup.PLAY,
    )

    def build(self) -> None:
        self.ask(
            translate(
                "Tolerance", "A joint with no fit and no modelled gap has the default clearance."
            )
        )
        self._clearance = self.add_quantity(
            translate("Tolerance", "Default"), "clearance", MM, translate("Tolerance", "none"), 0.01
        )
        self._clearance.setToolTip(
            translate("Tolerance", "A joint's total play, across its diameter")
        )
        self._centred = self.add_tick(
            translate("Tolerance", "Pins stay centred, with no play"), "centred"
        )
        table = Table(
            translate("Tolerance", "Fit"),
            translate("Tolerance", "Clearance"),
            translate("Tolerance", "From"),
        )
        self._table = self.add_row("", "fits", table)
        self._table.setFocusPolicy(QtCore.Qt.NoFocus)
        self._table.itemClicked.connect(lambda item, _column: self._show_joint(item))
        self._row_joints: list[tuple[str, ...]] = []

    def load(self) -> None:
        self._clearance.set_value(self.setting("clearance") or None)
        self._centred.setChecked(bool(self.setting("centred")))

    def follow(self) -> None:
        picked = {joint.Name for joint in self.joints}
        for row, joints in enumerate(self._row_joints):
            if picked & set(joints):
                self._table.setCurrentItem(self._table.topLevelItem(row))

    def show_preview(self) -> None:
        self._table.clear()
        fits = self.preview.fits(self._default_clearance())
        self._row_joints = [fit.joints for fit in fits]
        for fit in fits:
            QtWidgets.QTreeWidgetItem(
                self._table, [fit.name, clearance_words(fit), origin_words(fit)]
            )
        self._table.fit()
        self.follow()

    def lines(self) -> list[str]:
        return self.changes(clearance=self._default_clearance(), centred=self._centred.isChecked())

    def _default_clearance(self) -> float:
        return checked_clearance(self._clearance.value() or 0.0)

    def _show_joint(self, item: QtWidgets.QTreeWidgetItem) -> None:
        self.highlight_joints(self._row_joints[self._table.indexOfTopLevelItem(item)])
