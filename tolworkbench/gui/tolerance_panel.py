"""The task panel that gives a dimension its tolerance and its distribution."""

from __future__ import annotations

from ..errors import InputError, ToleranceError
from ..extract.parameters import likely_parameters
from ..extract.sources import is_sketch
from ..model.dimension import HOLES, PINS
from . import macro, selection
from .panel import Panel
from .selection import Context

_BETWEEN = {"": "Distance", ":angle": "Angle"} | {
    f":{a}": f"Along the part's {a.upper()}" for a in "xyz"
}
_DISTRIBUTIONS = ["", "normal cp=1.33", "truncated", "uniform", "triangular", "measured "]


class TolerancePanel(Panel):
    def __init__(self, action: str) -> None:
        context = selection.context()
        picks = list(selection.picks())
        elements = [pick for pick in picks if pick.element]
        if len(elements) > 2:
            raise InputError("Select a round face, a straight edge, or two features of one part.")
        if elements:
            offers = [",".join(selection.features(context.source))]
        elif is_sketch(context.source):
            driving = (c.name for c in selection.sketch_dimensions(context) if c.is_driving)
            offers = list(dict.fromkeys([*_contributors(context), *driving]))
        else:
            offers = [name for pick in picks for name in likely_parameters(pick.chain[-1])]
        super().__init__(action, "tolerance", context)
        hint = "a contributor, or such as Pad.Length"
        self._dimension = self.add_offer("Of", "dimension", offers or _contributors(context), hint)
        self._between = (
            self.add_choice("Measured as", "component", _BETWEEN) if len(elements) == 2 else None
        )
        self._tolerance = self.add_field("Tolerance", "tolerance", "±0.1, +0.2/-0.1, H7")
        self._distribution = self.add_offer(
            "Distribution", "distribution", _DISTRIBUTIONS, "normal"
        )

    def lines(self) -> list[str]:
        dimension = self._dimension.currentText() + (
            self._between.currentData() if self._between else ""
        )
        texts = {
            "set_tolerance": self._tolerance.text(),
            "set_distribution": self._distribution.currentText(),
        }
        lines = [
            macro.call(method, dimension, text.strip())
            for method, text in texts.items()
            if text.strip()
        ]
        if not lines:
            raise InputError("Give a tolerance, a distribution, or both.")
        return lines


def _contributors(context: Context) -> list[str]:
    """The largest first. A study that cannot be analysed yet offers none."""
    try:
        requirements = context.study._glance().requirements if context.study else ()
    except ToleranceError:
        return []
    found = [c for r in requirements for c in r.contributors]
    shared = (c.specification for c in found if c.specification in (HOLES, PINS))
    return list(dict.fromkeys([*(c.name for c in found), *shared]))
