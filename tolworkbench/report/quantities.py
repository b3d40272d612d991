"""Holds one record for each figure that is reported of a requirement's stack-up.

The terminal, the stack-up sheet, the reports, the drawing page and the results panel all list the
records of `REPORTED_VALUES`, so a new figure is one record here.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from ..model.result import RequirementResult
from .wording import count


class Form(Enum):
    """The way in which a figure is written. The first three are in the requirement's unit."""

    VALUE = auto()
    # A half range is written with ±, and is left out where it is zero, except in the sheet.
    HALF_RANGE = auto()
    RANGE = auto()
    INDEX = auto()
    PPM = auto()


@dataclass(frozen=True)
class ReportedValue:
    """One figure of a requirement.

    Attributes:
        alias: The public name of its cell in the stack-up sheet. A range has `_low` and `_high`.
        label: Its name in the results panel and in the terminal.
        numbers: Gives its one number, or the two ends of a range. None means that it is undefined.
        sheet_column: Its rank among the sheet's columns. A new figure goes last, because users'
            expressions may refer to cells by their addresses.
        heading: Its name over a column, if that is not `label`.
        extra_places: How many more decimals than the requirement's other figures a report gives it.
        in_terminal: Whether the terminal gives it a line of its own.
    """

    alias: str
    label: str
    numbers: Callable[[RequirementResult], tuple[float | None, ...]]
    form: Form
    sheet_column: int
    heading: str = ""
    extra_places: int = 0
    in_terminal: bool = True

    @property
    def has_unit(self) -> bool:
        return self.form in (Form.VALUE, Form.HALF_RANGE, Form.RANGE)

    @property
    def aliases(self) -> list[str]:
        return self._for_each_number(self.alias, "_")

    def headings(self, separator: str) -> list[str]:
        """Return a heading for each number. `separator` stands before "low" and "high"."""
        return self._for_each_number(self.heading or self.label, separator)

    def shown(self, requirement: RequirementResult) -> list[float]:
        """Return the numbers to show, or an empty list if the figure does not apply."""
        numbers = [number for number in self.numbers(requirement) if number is not None]
        return [] if self.form is Form.HALF_RANGE and not any(numbers) else numbers

    def _for_each_number(self, name: str, separator: str) -> list[str]:
        """Return the name alone or, for a range, the names of its low and high ends."""
        is_range = self.form is Form.RANGE
        return [f"{name}{separator}{end}" for end in ("low", "high")] if is_range else [name]


NOMINAL = ReportedValue("nominal", "Nominal", lambda r: (r.nominal,), Form.VALUE, 1)
PLAY = ReportedValue("play", "Play", lambda r: (r.play,), Form.HALF_RANGE, 8)
RSS = ReportedValue("rss", "RSS", lambda r: r.rss, Form.RANGE, 4)

REPORTED_VALUES = (
    NOMINAL,
    ReportedValue("mean", "Mean", lambda r: (r.mean,), Form.VALUE, 2, in_terminal=False),
    ReportedValue(
        "sigma", "σ", lambda r: (r.sigma,), Form.VALUE, 3, extra_places=1, in_terminal=False
    ),
    PLAY,
    RSS,
    ReportedValue("worst", "Worst case", lambda r: r.worst_case, Form.RANGE, 5, heading="Worst"),
    # The terminal gives these two on the line of the verdict.
    ReportedValue("cpk", "Cpk", lambda r: (r.cpk,), Form.INDEX, 6, in_terminal=False),
    ReportedValue(
        "ppm", "Outside", lambda r: (r.ppm,), Form.PPM, 7, heading="ppm", in_terminal=False
    ),
)


def as_words(
    form: Form,
    numbers: list[float],
    amount: Callable[[float], str],
    span: Callable[[tuple[float, float]], str],
) -> str:
    """Write a figure. `amount` and `span` write a value and a range with the requirement's unit."""
    if form is Form.RANGE:
        return span((numbers[0], numbers[1]))
    (number,) = numbers
    if form is Form.INDEX:
        return f"{number:.2f}"
    if form is Form.PPM:
        return f"{count(number)} ppm"
    return f"±{amount(number)}" if form is Form.HALF_RANGE else amount(number)
