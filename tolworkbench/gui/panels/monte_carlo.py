"""Provides the task panel for Monte Carlo simulation."""

from __future__ import annotations

import math

from ...limits import MOST_SAMPLES
from .. import preferences
from ..command_info import CommandInfo, ToolGroup
from ..text import translate
from .base import Panel

# A spin box cannot hold a larger number.
_LARGEST_SEED = 2**31 - 1


class MonteCarloPanel(Panel):
    """The panel that sets a study's number of samples and its seed."""

    command = CommandInfo(
        "Tolerance_MonteCarlo",
        translate("Tolerance", "Monte Carlo"),
        translate("Tolerance", "Set how many random assemblies Analyse builds and solves exactly"),
        "monte-carlo",
        group=ToolGroup.STUDY,
    )

    def build(self) -> None:
        self.ask(
            translate(
                "Tolerance",
                "Analyse then also builds random assemblies within the tolerances, and solves each "
                "exactly.",
            )
        )
        self._is_on = self.add_tick(translate("Tolerance", "Run Monte Carlo"), "run")
        self._samples = self.add_count(
            translate("Tolerance", "Samples"), "samples", 1, MOST_SAMPLES
        )
        self._samples.setSingleStep(10_000)
        self._seed = self.add_count(translate("Tolerance", "Seed"), "seed", 0, _LARGEST_SEED)
        self._seed.setToolTip(translate("Tolerance", "The same seed gives the same samples"))
        self._poses_note = self.add_text("", "work")
        for field in (self._samples, self._seed):
            self._is_on.toggled.connect(field.setEnabled)
        self._is_on.setChecked(True)

    def load(self) -> None:
        self._samples.setValue(self.setting("samples") or preferences.SAMPLES.get())
        self._seed.setValue(self.setting("seed"))

    def show_preview(self) -> None:
        poses = math.prod(hold.span.poses for hold in self.preview.setup.holds if hold.span)
        text = translate("Tolerance", "Each sample is solved at {:,} poses of the sweep.")
        self.tell(
            self._poses_note, text.format(poses) if poses > 1 and self._is_on.isChecked() else ""
        )

    def lines(self) -> list[str]:
        samples = self._samples.value() if self._is_on.isChecked() else 0
        return self.changes(samples=samples, seed=self._seed.value())
