"""The controls of what the 3D view shows."""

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
_FACTORS = [step * 10**power for power in range(6) for step in (1, 2, 5)]
# The share of the model's size by which the worst case is first shown to move.
_VISIBLE = 0.1


class _Subject:
    """A requirement with what is worked out only once for its pictures."""

    def __init__(self, run: Run, requirement: RequirementResult) -> None:
        self.run, self.requirement, self.displaced_shapes = (
            run,
            requirement,
            run.displaced_shapes(requirement),
        )
        self._ends: dict[str, tuple[float, Displacement]] = {}

    @cached_property
    def curves(self) -> dict[str, Array]:
        return (
            dict(self.displaced_shapes.displaced({}, {}).magnified(0).strokes)
            if self.displaced_shapes
            else {}
        )

    @cached_property
    def trail(self) -> list[Stroke]:
        sweep = self.requirement.sweep
        return (
            pictures.paths(self.displaced_shapes, sweep) if self.displaced_shapes and sweep else []
        )

    def end(self, which: str) -> tuple[float, Displacement]:
        if which not in self._ends and self.displaced_shapes:
            sense = 1.0 if which == HIGHEST else -1.0
            self._ends[which] = self.run.worst_case(self.displaced_shapes, self.requirement, sense)
        return self._ends[which]


class SceneChooser(QtWidgets.QWidget):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study, self.overlay = study, Overlay()
        self._subject: _Subject | None = None
        self._solids: Solids | None = None
        self._is_withdrawn = False
        self._picked: Contributor | RequirementResult | None = None
        self._choice, self._body = Choice(), Choice()
        self._slider, self._reading = QtWidgets.QSlider(QtCore.Qt.Horizontal), QtWidgets.QLabel()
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
        row.addWidget(self._reading)
        self._choice.currentIndexChanged.connect(self._choose)
        self._body.currentIndexChanged.connect(self._draw)
        self._slider.valueChanged.connect(self._draw)

    def present(self, run: Run, r: RequirementResult, picked: Contributor | None) -> None:
        self._subject = subject = _Subject(run, r)
        self._picked, self._is_withdrawn = picked, False
        bodies = sorted({force.on for force in r.free_body if force.point})
        has_worst_case = run.has_worst_case(r)
        choices = (
            (SHARES, translate("Tolerance", "Shares"), True),
            (FORCES, translate("Tolerance", "Forces"), bodies),
            (HIGHEST, translate("Tolerance", "Worst case, high"), has_worst_case),
            (LOWEST, translate("Tolerance", "Worst case, low"), has_worst_case),
            (SWEEP, translate("Tolerance", "Sweep"), r.sweep and subject.displaced_shapes),
            (NOTHING, translate("Tolerance", "Stored labels"), True),
        )
        self._choice.offer({name: text for name, text, is_possible in choices if is_possible})
        self._body.offer({"": translate("Tolerance", "On every part"), **{b: b for b in bodies}})
        self._choose()

    def pick(self, picked: Contributor | RequirementResult | None) -> None:
        self._picked = picked
        self._draw()

    def withdraw(self) -> None:
        """Until `present` or `resume`. By then the parts may have moved."""
        self._solids, self._is_withdrawn = None, True
        self.overlay.hide()

    def resume(self) -> None:
        self._is_withdrawn = False
        self._draw()

    def _choose(self, *_: Any) -> None:
        if not self._subject or self._is_withdrawn:
            return
        choice, sweep = self._choice.currentData(), self._subject.requirement.sweep
        self._slider.blockSignals(True)
        if choice == SWEEP and sweep:
            self._slider.setRange(0, len(sweep.values) - 1)
            self._slider.setValue(sweep.worst_pose or 0)
        elif choice in (HIGHEST, LOWEST):
            travel, room = self._subject.end(choice)[1].travel, _VISIBLE * self._size(self._subject)
            fitting = sum(factor * travel <= room for factor in _FACTORS[1:])
            self._slider.setRange(0, min(fitting + 2, len(_FACTORS) - 1))
            self._slider.setValue(fitting)
        self._slider.blockSignals(False)
        self._body.setVisible(choice == FORCES)
        for widget in (self._slider, self._reading):
            widget.setVisible(choice in (HIGHEST, LOWEST, SWEEP))
        self._draw()

    def _draw(self, *_: Any) -> None:
        subject, picked = self._subject, self._picked
        if not subject or self._is_withdrawn or self._choice.currentData() == NOTHING:
            self.overlay.hide()
            return
        picture = self._picture(subject)
        if picked:
            own = picked if isinstance(picked, Contributor) else None
            pictures.pick(picture, subject.requirement, own, subject.curves)
        self.overlay.show(self._study.object, self._read(), picture)

    def _picture(self, subject: _Subject) -> Picture:
        r, choice, place = subject.requirement, self._choice.currentData(), self._slider.value()
        leading = preferences.LEADING.get()
        if choice == FORCES:
            return pictures.forces(
                r, self._body.currentData() or None, self._size(subject), leading
            )
        if choice in (HIGHEST, LOWEST):
            self._reading.setText(f"×{_FACTORS[place]:,}")
            return pictures.worst_case(r, *subject.end(choice), _FACTORS[place])
        if choice == SWEEP and r.sweep and subject.displaced_shapes:
            self._reading.setText(f"{place + 1}/{len(r.sweep.values)}")
            return pictures.pose(r, r.sweep, place, subject.displaced_shapes, subject.trail)
        return pictures.shares(r, self._read().parts, subject.curves, leading)

    def _read(self) -> Solids:
        self._solids = self._solids or Solids(StudyStore(self._study.object).source())
        return self._solids

    def _size(self, subject: _Subject) -> float:
        r = subject.requirement
        places = [r._measured_point, *(force.point for force in r.free_body if force.point)]
        clouds = (mesh.samples for mesh in self._read().parts.values())
        return length(np.ptp(np.vstack([places, *clouds, *subject.curves.values()]), axis=0)) or 1.0
