"""Provides the controls that choose what the 3D view shows."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from PySide import QtCore, QtWidgets

from ...model.displaced_shape import Displacement
from ...model.geometry import Array, length
from ...model.result import Contributor, RequirementResult
from ...study.api import Study
from ...study.store import StudyStore
from .. import preferences
from ..scene.marks import Picture, Stroke
from ..scene.overlay import Overlay
from ..scene.solids import Solids
from ..text import translate
from ..widgets.fields import Choice
from . import pictures
from .run import Run

SHARES, FORCES, SWEEP, NOTHING = "shares", "forces", "sweep", "nothing"
HIGHEST, LOWEST = "highest", "lowest"
_MAGNIFICATIONS = [step * 10**power for power in range(6) for step in (1, 2, 5)]
# At first, the worst case is magnified to move by up to this fraction of the model's size.
_FIRST_TRAVEL = 0.1


class _SceneData:
    """A requirement, with the data for its pictures that is computed only once."""

    def __init__(self, run: Run, requirement: RequirementResult) -> None:
        self.run, self.requirement = run, requirement
        self.displaced_shapes = run.displaced_shapes(requirement)
        self._worst_cases: dict[str, tuple[float, Displacement]] = {}

    @cached_property
    def curves(self) -> dict[str, Array]:
        """The points of each curve of a sketch at the saved pose, by name."""
        shapes = self.displaced_shapes
        return dict(shapes.displaced({}, {}).magnified(0).strokes) if shapes else {}

    @cached_property
    def trail(self) -> list[Stroke]:
        """The paths of the measured point along the sweep."""
        shapes, sweep = self.displaced_shapes, self.requirement.sweep
        return pictures.paths(shapes, sweep) if shapes and sweep else []

    def worst_case(self, which: str) -> tuple[float, Displacement]:
        """Return the value and the displacement of the `HIGHEST` or the `LOWEST` worst case."""
        if which not in self._worst_cases and self.displaced_shapes:
            sense = 1.0 if which == HIGHEST else -1.0
            self._worst_cases[which] = self.run.worst_case(
                self.displaced_shapes, self.requirement, sense
            )
        return self._worst_cases[which]


class SceneChooser(QtWidgets.QWidget):
    """The row of controls that chooses a picture of a requirement, and shows it in `overlay`."""

    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study, self.overlay = study, Overlay()
        self._data: _SceneData | None = None
        self._solids: Solids | None = None
        self._is_withdrawn = False
        self._picked: Contributor | RequirementResult | None = None
        self._choice, self._body = Choice(), Choice()
        self._slider = QtWidgets.QSlider(QtCore.Qt.Horizontal)
        self._slider_text = QtWidgets.QLabel()
        self._choice.setSizeAdjustPolicy(QtWidgets.QComboBox.AdjustToContents)
        self._slider.setPageStep(1)
        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(QtWidgets.QLabel(translate("Tolerance", "3D view")))
        for widget, name in (
            (self._choice, "scene"),
            (self._body, "body"),
            (self._slider, "slider"),
        ):
            widget.setObjectName(f"results_{name}")
            row.addWidget(widget, 1)
        row.addWidget(self._slider_text)
        self._choice.currentIndexChanged.connect(self._show_controls)
        self._body.currentIndexChanged.connect(self._draw)
        self._slider.valueChanged.connect(self._draw)

    def present(self, run: Run, requirement: RequirementResult, picked: Contributor | None) -> None:
        """Offer the pictures that this requirement has, and draw the chosen one."""
        self._data = data = _SceneData(run, requirement)
        self._picked, self._is_withdrawn = picked, False
        bodies = sorted({force.on for force in requirement.free_body if force.point})
        has_worst_case = run.has_worst_case(requirement)
        choices = (
            (SHARES, translate("Tolerance", "Shares"), True),
            (FORCES, translate("Tolerance", "Forces"), bodies),
            (HIGHEST, translate("Tolerance", "Worst case, high"), has_worst_case),
            (LOWEST, translate("Tolerance", "Worst case, low"), has_worst_case),
            (SWEEP, translate("Tolerance", "Sweep"), requirement.sweep and data.displaced_shapes),
            (NOTHING, translate("Tolerance", "Stored labels"), True),
        )
        self._choice.offer({name: text for name, text, is_possible in choices if is_possible})
        self._body.offer({"": translate("Tolerance", "On every part"), **{b: b for b in bodies}})
        self._show_controls()

    def pick(self, picked: Contributor | RequirementResult | None) -> None:
        """Highlight a contributor or the requirement's features, or nothing for None."""
        self._picked = picked
        self._draw()

    def withdraw(self) -> None:
        """Hide the overlay until `present` or `resume` is called.

        The meshes are dropped, because the parts may have moved by then.
        """
        self._solids, self._is_withdrawn = None, True
        self.overlay.hide()

    def resume(self) -> None:
        self._is_withdrawn = False
        self._draw()

    def _show_controls(self, *_: Any) -> None:
        """Show the controls that the chosen picture needs, reset the slider, and draw."""
        if not self._data or self._is_withdrawn:
            return
        choice, sweep = self._choice.currentData(), self._data.requirement.sweep
        self._slider.blockSignals(True)
        if choice == SWEEP and sweep:
            self._slider.setRange(0, len(sweep.values) - 1)
            self._slider.setValue(sweep.worst_pose or 0)
        elif choice in (HIGHEST, LOWEST):
            travel = self._data.worst_case(choice)[1].travel
            most_travel = _FIRST_TRAVEL * self._model_size(self._data)
            fitting_index = sum(factor * travel <= most_travel for factor in _MAGNIFICATIONS[1:])
            self._slider.setRange(0, min(fitting_index + 2, len(_MAGNIFICATIONS) - 1))
            self._slider.setValue(fitting_index)
        self._slider.blockSignals(False)
        self._body.setVisible(choice == FORCES)
        for widget in (self._slider, self._slider_text):
            widget.setVisible(choice in (HIGHEST, LOWEST, SWEEP))
        self._draw()

    def _draw(self, *_: Any) -> None:
        data, picked = self._data, self._picked
        if not data or self._is_withdrawn or self._choice.currentData() == NOTHING:
            self.overlay.hide()
            return
        picture = self._picture(data)
        if picked:
            contributor = picked if isinstance(picked, Contributor) else None
            pictures.pick(picture, data.requirement, contributor, data.curves)
        study = self._study.object
        self.overlay.show(study.Document, study, self._current_solids(), picture)

    def _picture(self, data: _SceneData) -> Picture:
        requirement = data.requirement
        choice, position = self._choice.currentData(), self._slider.value()
        leading = preferences.LEADING.get()
        if choice == FORCES:
            return pictures.forces(
                requirement, self._body.currentData() or None, self._model_size(data), leading
            )
        if choice in (HIGHEST, LOWEST):
            self._slider_text.setText(f"×{_MAGNIFICATIONS[position]:,}")
            return pictures.worst_case(
                requirement, *data.worst_case(choice), _MAGNIFICATIONS[position]
            )
        if choice == SWEEP and requirement.sweep and data.displaced_shapes:
            self._slider_text.setText(f"{position + 1}/{len(requirement.sweep.values)}")
            return pictures.pose(
                requirement, requirement.sweep, position, data.displaced_shapes, data.trail
            )
        return pictures.shares(requirement, self._current_solids().parts, data.curves, leading)

    def _current_solids(self) -> Solids:
        """Return the model's meshes, which are read again after each `withdraw`."""
        self._solids = self._solids or Solids(StudyStore(self._study.object).source())
        return self._solids

    def _model_size(self, data: _SceneData) -> float:
        """Return the diagonal of a box around the model, its forces and the measured point."""
        requirement = data.requirement
        points = [
            requirement._measured_point,
            *(force.point for force in requirement.free_body if force.point),
        ]
        clouds = (mesh.samples for mesh in self._current_solids().parts.values())
        return length(np.ptp(np.vstack([points, *clouds, *data.curves.values()]), axis=0)) or 1.0
