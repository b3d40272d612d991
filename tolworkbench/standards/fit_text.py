"""Reads a joint's fit from text such as `8 H7/g6 length=20`."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ..errors import InputError
from ..model.dimension import DEG, MM, Dimension, Specification
from .tolerance_text import as_text, fit_in, parse_amount, parse_range, split_options, stated_size

ENDING = ".fit"
_OPTIONS = ("length", "middle", "axial", "shoulder", "width", "xi", "beta")
_ANGLES = ("xi", "beta")
_SYNTAX_HELP = (
    "Write 8 H7/g6, limits as 8..8.02/7.97..7.99, tolerances as +0.02/0 | -0.01/-0.03, or a "
    f"clearance as 0.1 or 0.05..0.1; then any of {'=, '.join(_OPTIONS)}=."
)


class FitText(NamedTuple):
    """The fit of a joint, as it is written.

    It has either the tolerances of `hole` and `pin`, or the limits of the total `clearance`, or
    neither. It was read from `specification`. `is_alike` says that the hole and the pin have the
    same basic size. `options` are in mm and degrees.
    """

    joint: str
    specification: Specification
    options: Mapping[str, float]
    hole: str = ""
    pin: str = ""
    clearance: tuple[float, float] | None = None
    is_alike: bool = False

    def of_pin(self, pin: Dimension) -> Dimension:
        """Return the pin's dimension with the tolerance that this fit gives it."""
        return self._specified(pin, self.pin, pin.nominal)

    def of_hole(self, hole: Dimension, pin_size: float, share: float) -> Dimension:
        """Return the hole's dimension with the tolerance that this fit gives it.

        If the fit is written as a clearance, the hole takes the pin's size, and its deviations are
        the fraction `share` of that clearance.
        """
        if self.clearance:
            return self._specified(hole, as_text(*(share * c for c in self.clearance)), pin_size)
        return self._specified(hole, self.hole, pin_size if self.is_alike else hole.nominal)

    def _specified(self, dimension: Dimension, text: str, size: float) -> Dimension:
        """Return the dimension with this tolerance. A size in the text overrides `size`."""
        if not (size and fit_in(text) and text[0].isalpha()):
            size = stated_size(text, self.specification.key) or size
        specification = replace(self.specification, text=text)
        return replace(dimension, nominal=size, specification=specification, shares=())


def fit_joint(name: str) -> str:
    """Return the joint that a name such as `Pivot.fit` gives a fit to, or else an empty text."""
    return name[: -len(ENDING)] if name.lower().endswith(ENDING) else ""


def parse_fit(specification: Specification) -> FitText:
    """Return the fit that a specification describes, or raise an InputError."""
    joint = fit_joint(specification.key)
    subject = f"The fit '{specification.text[:80]}' of {joint}"
    sizes, options = split_options(specification.text)
    fit = FitText(joint, replace(specification, is_fit=True), _parse_options(options, subject))
    if not sizes:
        return fit
    if classes := fit_in(sizes):
        if not (classes.hole[:1] or "H").isupper() or not (classes.shaft or "h").islower():
            raise InputError(
                f"{subject} cannot be used: write the hole's class first, in capitals."
            )
        size = sizes[: sizes.rindex(classes.hole or classes.shaft)].strip()
        hole, pin = (f"{size} {code or '±0'}".strip() for code in classes)
        return fit._replace(hole=hole, pin=pin, is_alike=True)
    are_limits = sizes.count("..") == 2 and sizes.count("|") != 1
    sides = [side.strip() for side in sizes.split("/" if are_limits else "|")]
    if len(sides) == 2 and all(sides):
        return fit._replace(hole=sides[0], pin=sides[1])
    clearance = parse_range(re.sub("(?i)^exact$", "0", sizes), MM)
    if clearance is None:
        raise InputError(f"{subject} cannot be used. {_SYNTAX_HELP}")
    return fit._replace(clearance=clearance)


def _parse_options(texts: list[tuple[str, str]], subject: str) -> dict[str, float]:
    """Return the value of each option in mm or degrees, from pairs of a key and a text."""
    options: dict[str, float] = {}
    for key, text in texts:
        if key not in _OPTIONS or key in options:
            raise InputError(f"{subject} cannot be used. {_SYNTAX_HELP}")
        is_infinite = key == "length" and text.strip().lower() in ("inf", "planar")
        options[key] = (
            math.inf
            if is_infinite
            else parse_amount(text, f"{subject} has a {key}:", DEG if key in _ANGLES else MM)
        )
        if (
            key not in ("middle", *_ANGLES)
            and options[key] <= 0
            and (key != "axial" or options[key])
        ):
            raise InputError(f"{subject} needs a {key} above 0.")
    return options
