"""Provides the workbench's page in FreeCAD's preferences."""

from __future__ import annotations

from collections.abc import Callable

from PySide import QtWidgets

from ..errors import ToleranceError
from ..limits import MOST_SAMPLES
from ..model.dimension import MM
from ..objects.checks import checked_clearance
from . import preferences
from .messages import show_error
from .panels.settings import Assumptions
from .text import translate
from .widgets.fields import Form

_MOST_LEADING = 20


class PreferencesPage:
    """The preferences page, with the settings of new studies and of the 3D view."""

    def __init__(self, _parent: object = None) -> None:
        self.form = QtWidgets.QWidget(windowTitle=translate("Tolerance", "General"))
        study_form, view_form = Form(), Form()
        note = translate(
            "Tolerance", "Each study keeps its own copy, so no existing result depends on these."
        )
        study_form.add_text("", "note", note)
        self._assumptions = Assumptions(study_form)
        self._clearance = study_form.add_quantity(
            translate("Tolerance", "Default clearance"),
            "clearance",
            MM,
            translate("Tolerance", "none"),
            0.01,
        )
        self._samples = study_form.add_count(
            translate("Tolerance", "Samples offered"), "samples", 1, MOST_SAMPLES
        )
        self._leading = view_form.add_count(
            translate("Tolerance", "Contributors drawn"), "leading", 1, _MOST_LEADING
        )
        column = QtWidgets.QVBoxLayout(self.form)
        titles = translate("Tolerance", "New studies"), translate("Tolerance", "3D view")
        for title, form in zip(titles, (study_form, view_form), strict=True):
            box = QtWidgets.QGroupBox(title)
            box.setLayout(form.rows)
            column.addWidget(box)
        column.addStretch()

    def loadSettings(self) -> None:
        values = {name: pref.get() for name, pref in preferences.OF_NEW_STUDIES.items()}
        self._assumptions.show(values["general"], values["inflation"])
        self._clearance.set_value(values["clearance"] or None)
        self._samples.setValue(preferences.SAMPLES.get())
        self._leading.setValue(preferences.LEADING.get())

    def saveSettings(self) -> None:
        """Store the page's values. An invalid value is reported, and is not stored."""
        preferences.SAMPLES.set(self._samples.value())
        preferences.LEADING.set(self._leading.value())
        readers: dict[str, Callable[[], object]] = {
            "general": self._assumptions.general,
            "inflation": self._assumptions.inflation,
            "clearance": lambda: checked_clearance(self._clearance.value() or 0.0),
        }
        for name, read in readers.items():
            try:
                preferences.OF_NEW_STUDIES[name].set(read())
            except ToleranceError as error:
                show_error(translate("Tolerance", "Tolerance preferences"), error)
