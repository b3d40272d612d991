"""States what the study's edits and the panels need to know of the thing under study."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from ...cad.compat import DocumentObject
from ...extract.setup import Contact, Press, RequirementSpec, ToleranceEntry
from ...model.mechanism import Hold


class Variable(NamedTuple):
    """A joint or a sketch's dimension, as a panel offers it to be held or measured.

    `units` has the unit of each freedom that has a name, or for a dimension its one unit under the
    empty name. Only a dimension has a `value`, which is in that unit.
    """

    name: str
    title: str
    hold: Hold
    units: Mapping[str, str]
    value: float | None = None
    is_driving: bool = True


class FitJoint(NamedTuple):
    """A joint that can take a fit, with the options that the text of its fit may have."""

    name: str
    title: str
    options: tuple[str, ...] = ()


class Subject(Protocol):
    """The assembly or the sketch under study.

    A method that takes the user's text raises InputError if that text is not valid.
    """

    def requirement_spec(self, text: str, blank: RequirementSpec, /) -> RequirementSpec:
        """Return `blank`, filled in with what the text says to measure."""

    def hold(self, text: str, /) -> tuple[Hold, list[str]]:
        """Return the hold that the text names, and the names of the drivers that it makes."""

    def shaft(self, text: str, /) -> Hold | None:
        """Return the hold of a shaft, if the text names one, or a gear or a joint of one."""

    def contact(self, name: str, ends: Sequence[str], /) -> Contact: ...

    def joint(self, text: str, /) -> str:
        """Return the name of the joint, bearing or gear seat that the text names for a fit."""

    def press(self, press: Press, at: str | None, /) -> Press:
        """Return the press with the place at which it acts."""

    def part(self, text: str, /) -> DocumentObject: ...

    def part_name(self, text: str, /) -> str:
        """Return the name of the part with this name or label, or else an empty text."""

    def entry(self, entry: ToleranceEntry, others: Sequence[ToleranceEntry], /) -> ToleranceEntry:
        """Return the entry as it is to be stored beside the `others`."""

    def stored(self, name: str, /) -> list[ToleranceEntry]:
        """Return the study's tolerances on the dimension that now has this name."""

    def drivers(self) -> list[Variable]:
        """Return the joints or dimensions that can be held, the likeliest first."""

    def measures(self) -> list[Variable]:
        """Return the joints or dimensions that may have a value to measure."""

    def joints(self) -> list[FitJoint]:
        """Return the joints that can take a fit."""

    def joints_at(self, features: Sequence[str], /) -> list[str]:
        """Return the joints that are chosen by picking these features."""

    def is_curve(self, feature: str, /) -> bool:
        """Return whether a picked feature has a length and an angle of its own to measure."""
