"""The words and figures that every form of report shares."""

from __future__ import annotations

import math

from ..model.dimension import DEG
from ..model.requirement import ROTATIONS
from ..model.result import Force, JointFit, RequirementResult, Result

STALE = "OUT OF DATE: the model or the study has changed. Analyse again."


def decimals(requirement: RequirementResult) -> int:
    """Enough to show three digits of the spread, and at least three."""
    half = requirement.rss[1] - requirement.mean
    return min(max(3, 2 - math.floor(math.log10(half))), 6) if half > 0 else 3


def figure(value: float, places: int) -> str:
    return f"{round(value, places) + 0.0:.{places}f}"


def unit_suffix(unit: str) -> str:
    return "°" if unit == DEG else f" {unit}"


def headline(requirement: RequirementResult) -> str:
    places = decimals(requirement)
    mean, half = requirement.mean, requirement.rss[1] - requirement.mean
    return f"{figure(mean, places)} ±{figure(half, places)}{unit_suffix(requirement.unit)}"


def spread(requirement: RequirementResult) -> str:
    """What the headline's ± stands for."""
    return "play + 3σ" if requirement.play else "3σ"


def unit_load(requirement: RequirementResult) -> str:
    return "1 N·mm" if requirement.unit == DEG else "1 N"


def force_words(force: Force) -> str:
    """What its value is."""
    if force.force is None:
        return "N tension" if force.value > 0 else "N compression"
    return "N" if any(force.force) else "N·mm"


def assembling(result: Result) -> str:
    """Whether a redundant assembly goes together; empty for any other."""
    if result.goes_together is None or result.least_clearance == 0:
        return ""
    least = result.least_clearance
    needs = "" if least is None else f"; it needs a clearance of {least:.4g} mm"
    return f"{'Goes together' if result.goes_together else 'MAY NOT GO TOGETHER'}{needs}."


def play_components(requirement: RequirementResult) -> str:
    def words(name: str, half: float | None) -> str:
        unit = "°" if name in ROTATIONS else " mm"
        return "free" if half is None else f"±{figure(half, decimals(requirement))}{unit}"

    return ", ".join(f"{n} {words(n, half)}" for n, half in requirement.play_components.items())


def clearance(fit: JointFit) -> str:
    least, _, most = fit.clearance
    return f"{least:.4g}" if least == most else f"{least:.4g} to {most:.4g}"


def span(requirement: RequirementResult, interval: tuple[float, float]) -> str:
    low, high, half = (
        figure(value, decimals(requirement))
        for value in (*interval, (interval[1] - interval[0]) / 2)
    )
    return f"{low} to {high}{unit_suffix(requirement.unit)} (±{half})"


def limits(requirement: RequirementResult) -> str:
    lower, upper = requirement.limits or (None, None)
    if lower is None:
        return "none" if upper is None else f"at most {upper:.10g}"
    return f"at least {lower:.10g}" if upper is None else f"{lower:.10g} to {upper:.10g}"


def verdict(requirement: RequirementResult) -> str:
    return {True: "PASS", False: "FAIL", None: "no limits"}[requirement.passed]
