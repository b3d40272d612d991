"""Builds the record of the results that were written, by which they are known to be stale.

A study and each of its pages store this record in the property `Written`. It is part of the stored
format: if a release built it differently for the same study, all saved results would be stale.
"""

from __future__ import annotations

import json
import math
from typing import Any

from ..model.result import Result
from ..model.settings import Plan, Settings

# Format 1 has these settings, in this order and spelling, whatever their values are.
_FORMAT_1_SETTINGS = ("inflation", "clearance", "is_centred", "cpk", "is_worst_case")


def plan_text(plan: Plan, settings: Settings) -> str:
    """Return the text that stands for the plan and the settings of an assembly or a sketch."""
    spans = ", ".join(
        f"{driver!r}: Span(start={span.start!r}, stop={span.stop!r}, poses={span.poses!r})"
        for driver, span in plan.spans.items()
    )
    return (
        f"(Plan(spans={{{spans}}}, speeds={dict(plan.speeds)!r}, rates={list(plan.rates)!r}, "
        f"samples={plan.samples!r}, seed={plan.seed!r}), {_settings_text(settings)})"
    )


def train_plan_text(plan: Plan, settings: Settings) -> str:
    """Return the same text for a study that has only gear requirements."""
    return f"({plan.samples!r}, {plan.seed!r}, {_settings_text(settings)})"


def _settings_text(settings: Settings) -> str:
    """Return the text that stands for the settings.

    A setting that is newer than format 1 appears only if it is not at its default.
    """
    later = (
        name
        for name, default in settings._field_defaults.items()
        if name not in _FORMAT_1_SETTINGS and getattr(settings, name) != default
    )
    values = (f"{name}={getattr(settings, name)!r}" for name in (*_FORMAT_1_SETTINGS, *later))
    return f"Settings({', '.join(values)})"


def record_of(result: Result) -> str:
    """Return the value of `Written` for this result."""
    requirements = [
        [r.name, list(r.limits or ()), r.nominal, r.mean, r.sigma, r.play, *r.worst_case]
        + [
            [c.name, c.origin, c.lower, c.upper, c.distribution, c.sigma, c.sensitivity]
            for c in r.contributors
        ]
        for r in result.requirements
    ]
    clearances = [list(fit.clearance) for fit in result.fits]
    return json.dumps([*requirements, result._plan, result.goes_together, clearances])


def records_agree(record: str, other: str) -> bool:
    return _agree(json.loads(record), json.loads(other))


def results_agree(result: Result, other: Result) -> bool:
    """Return whether two results have the same requirements, with the same values."""
    keys, other_keys = ([r._key for r in each.requirements] for each in (result, other))
    return keys == other_keys and records_agree(record_of(result), record_of(other))


def _agree(a: Any, b: Any) -> bool:
    """Return whether two nested lists or values are equal, apart from rounding.

    Saving and solving change the last digits, which must not count as a change of design.
    """
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_agree, a, b))
    if isinstance(a, float) and isinstance(b, float):
        return math.isclose(a, b, rel_tol=1e-8, abs_tol=1e-5)
    return bool(a == b)
