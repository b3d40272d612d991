"""The user's preferences. They shape what the window offers and shows, and never a result."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import FreeCAD

_GROUP = "User parameter:BaseApp/Preferences/Mod/Tolerance"
_KINDS = {bool: "Bool", int: "Int", float: "Float", str: "String"}

Value = TypeVar("Value", bool, int, float, str)


@dataclass(frozen=True)
class Preference(Generic[Value]):
    key: str
    default: Value

    def get(self) -> Value:
        read = getattr(FreeCAD.ParamGet(_GROUP), f"Get{_KINDS[type(self.default)]}")
        return read(self.key, self.default)

    def set(self, value: Value) -> None:
        getattr(FreeCAD.ParamGet(_GROUP), f"Set{_KINDS[type(self.default)]}")(self.key, value)


# How many contributors are drawn and labelled in the 3D view.
LEADING = Preference("LeadingContributors", 5)
# How many samples the Monte Carlo panel offers.
SAMPLES = Preference("Samples", 100_000)
# The settings of new studies, by their names in `Study`. Each `default` is that of a macro's study.
OF_NEW_STUDIES: dict[str, Preference[Any]] = {
    "general": Preference("General", "m"),
    "inflation": Preference("Inflation", 1.0),
    "clearance": Preference("Clearance", 0.0),
}
