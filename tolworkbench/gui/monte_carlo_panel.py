"""The task panel that sets a study's samples and seed."""

from __future__ import annotations

from . import numbers, selection
from .messages import plain_label
from .panel import Panel

_USUAL_SAMPLES = 100_000


class MonteCarloPanel(Panel):
    def __init__(self, action: str) -> None:
        context = selection.context()
        super().__init__(action, "monte-carlo", context)
        samples, seed = (context.study.samples, context.study.seed) if context.study else (0, 0)
        self._samples = self.add_field("Samples", "samples", "none")
        self._samples.setText(str(samples or _USUAL_SAMPLES))
        self._samples.setToolTip("How many assemblies are built; empty for no Monte Carlo")
        self._seed = self.add_field("Seed", "seed", "0")
        self._seed.setText(str(seed))
        self._seed.setToolTip("The same seed gives the same samples")
        self.rows.addRow(plain_label("Analyse then solves each sample at every pose."))

    def lines(self) -> list[str]:
        samples = numbers.count(self._samples.text(), "The number of samples") or 0
        seed = numbers.count(self._seed.text(), "The seed") or 0
        return [f"study.samples = {samples}", f"study.seed = {seed}"]
