"""Reads and stores the user's preferences.

Preferences affect what the window offers and shows. They never affect a result.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import FreeCAD

_GROUP = "User parameter:BaseApp/Preferences/Mod/Tolerance"
_TYPE_NAMES = {bool: "Bool", int: "Int", float: "Float", str: "String"}

Value = TypeVar("Value", bool, int, float, str)


@dataclass(frozen=True)
class Preference(Generic[Value]):
    """One value in FreeCAD's user parameters, which has the type of its `default`."""

    key: str
    default: Value

    def get(self) -> Value:
        read = getattr(FreeCAD.ParamGet(_GROUP), f"Get{_TYPE_NAMES[type(self.default)]}")
        return read(self.key, self.default)

    def set(self, value: Value) -> None:
        getattr(FreeCAD.ParamGet(_GROUP), f"Set{_TYPE_NAMES[type(self.default)]}")(self.key, value)


# The 3D view draws and labels this many of the largest contributors.
LEADING = Preference("LeadingContributors", 5)
# The Monte Carlo panel offers this number of samples.
SAMPLES = Preference("Samples", 100_000)
# New studies start with these settings, listed by their names in `Study`. Each `default` is the
# value that a study has when a macro creates it.
OF_NEW_STUDIES: dict[str, Preference[Any]] = {
    "general": Preference("General", "m"),
    "inflation": Preference("Inflation", 1.0),
    "clearance": Preference("Clearance", 0.0),
}
