"""Writes a result's values for the window, translated and in the user's units.

Each function has the same name as its counterpart in `report/wording.py`. That module writes what
is stored, and so always uses English and millimetres. It decides the number of digits for both.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...model.allocation import Outlook
from ...model.dimension import MM
from ...model.result import Contributor, RequirementResult, Result, Section, Sweep
from ...model.words import listed
from ...report import poses, wording
from ...report.quantities import PLAY, REPORTED_VALUES, as_words
from .. import units
from ..text import translate

# A longer list would crowd out the contributors. The notes have more.
_MOST_UNUSED = 5


def figure(requirement: RequirementResult, value: float) -> str:
    """Return a value of the requirement as a number, without its unit."""
    return units.figure(value, requirement.unit, wording.decimals(requirement))


def amount(requirement: RequirementResult, value: float) -> str:
    """Return a value of the requirement, followed by its unit."""
    return units.amount(value, requirement.unit, wording.decimals(requirement))


def brief(value: float, unit: str, sign: str = "") -> str:
    """Return a value in the user's unit, without the unit's symbol or trailing zeros."""
    return f"{round(value / units.shown(unit).size, 6) + 0.0:{sign}.10g}"


def about_middle(requirement: RequirementResult, interval: tuple[float, float]) -> str:
    """Return an interval as its middle ± half its width."""
    low, high = interval
    return f"{figure(requirement, (low + high) / 2)} ±{amount(requirement, (high - low) / 2)}"


def span(requirement: RequirementResult, interval: tuple[float, float]) -> str:
    low, high = figure(requirement, interval[0]), amount(requirement, interval[1])
    return translate("Tolerance", "{} to {}").format(low, high)


def verdict(requirement: RequirementResult, pose: int | None = None) -> str:
    """Return the verdict of a requirement, or of one `pose` of its sweep, if it has limits."""
    if wording.lacks_verdict(requirement):
        return translate("Tolerance", "no verdict")
    sweep = requirement.sweep
    passed = sweep._passed[pose] if sweep and pose is not None else requirement.passed
    if passed is None:
        return ""
    return translate("Tolerance", "PASS") if passed else translate("Tolerance", "FAIL")


def warning_count(requirement: RequirementResult) -> str:
    total = len(requirement.warnings)
    several = translate("Tolerance", "{} warnings").format(total)
    return several if total > 1 else translate("Tolerance", "1 warning") if total else ""


def unused(result: Result) -> str:
    text = translate("Tolerance", "These tolerances act on no requirement: {}.")
    return text.format(listed(result.unused, _MOST_UNUSED)) if result.unused else ""


def limits(requirement: RequirementResult | Outlook) -> str:
    lower, upper = (
        None if x is None else brief(x, requirement.unit)
        for x in requirement.limits or (None, None)
    )
    if lower and upper:
        text = translate("Tolerance", "{} to {}").format(lower, upper)
    elif lower:
        text = translate("Tolerance", "at least {}").format(lower)
    elif upper:
        text = translate("Tolerance", "at most {}").format(upper)
    else:
        return translate("Tolerance", "none")
    return text + units.shown(requirement.unit).suffix


def is_assumed(contributor: Contributor) -> bool:
    """Return whether a contributor has only a general tolerance, or no tolerance."""
    return contributor.origin in ("general", "none")


def tolerance(contributor: Contributor) -> str:
    return deviations(contributor.tolerance, contributor.lower, contributor.upper, contributor.unit)


def deviations(text: str, lower: float, upper: float, unit: str) -> str:
    """Return a tolerance as text.

    A class or a zone is shown as it was written. Deviations are converted to the user's unit.
    """
    if not text:
        return translate("Tolerance", "none")
    if any(map(str.isalpha, text.replace(MM, "").replace(units.INCH, ""))):
        return units.for_user(text, unit)
    suffix = units.shown(unit).suffix
    if lower == -upper:
        return f"±{brief(upper, unit)}{suffix}"
    return f"{brief(upper, unit, '+')}/{brief(lower, unit, '+') if lower else '-0'}{suffix}"


def nominal(contributor: Contributor) -> str:
    """Return a contributor's nominal size, or an empty text if it is nominally zero."""
    if not contributor.nominal:
        return ""
    symbol = {"diameter": "⌀", "radius": "R"}.get(contributor.kind, "")
    return symbol + units.short_figure(contributor.nominal, contributor.unit, 2)


def share(percent: float) -> str:
    return f"{percent:.1f} %"


def sensitivity(requirement: RequirementResult, contributor: Contributor | Section) -> float:
    """Return a sensitivity, converted to the user's units."""
    return (
        contributor.sensitivity
        * units.shown(contributor.unit).size
        / units.shown(requirement.unit).size
    )


def per(requirement: RequirementResult, contributor: Contributor | Section) -> str:
    """Return the unit of a sensitivity."""
    symbols = (units.shown(item.unit).symbol or "1" for item in (requirement, contributor))
    return translate("Tolerance", "{} per {}").format(*symbols)


def deciding_figures(requirement: RequirementResult) -> str:
    """Return the values on which the verdict is based, as a line for the requirement's label."""
    if wording.is_by_worst_case(requirement):
        return translate("Tolerance", "Worst case {}").format(
            span(requirement, requirement.worst_case)
        )
    return wording.deciding_figures(requirement)


def table_comes_first(contributor: Contributor) -> str:
    """Return the message that a tolerance from a table can be changed only in that table."""
    text = translate(
        "Tolerance", "{} has its tolerance from {}, which comes first. Change it there."
    )
    return text.format(contributor.name, contributor.source)


def pose(requirement: RequirementResult, sweep: Sweep, index: int) -> str:
    """Return each driver's offset from the saved pose, at one pose of a sweep."""
    offsets = (
        (d.heading, d.values[index] or 0.0, d.unit or "") for d in poses.offsets(requirement, sweep)
    )
    return ", ".join(f"{n} {brief(x, u, '+')}{units.shown(u).suffix}" for n, x, u in offsets)


def status(sweep: Sweep, index: int) -> str:
    """Return the reason why a pose of a sweep has no stack-up."""
    return {
        "dead centre": translate("Tolerance", "At a dead centre"),
        "unreachable": translate("Tolerance", "It cannot get there"),
        "beyond limits": translate("Tolerance", "Beyond the limits of a joint"),
    }[sweep.status[index]]


def gear_tables(requirement: RequirementResult) -> Iterator[tuple[str, list[tuple[str, ...]]]]:
    """Yield the heading and the rows of each table on the Gear train tab."""
    for by, heading in (
        ("feature", translate("Tolerance", "Shares by feature")),
        ("shaft", translate("Tolerance", "Shares by shaft")),
    ):
        yield heading, [(name, share(percent)) for name, percent in requirement.shares(by).items()]
    rows: list[tuple[str, ...]] = [
        (s.name, s.shaft, f"{sensitivity(requirement, s):.4g} {per(requirement, s)}")
        for s in requirement.sections
    ]
    yield translate("Tolerance", "Sections, their shafts and sensitivities"), rows


def figures(requirement: RequirementResult) -> Iterator[tuple[str, str]]:
    """Yield the heading and the text of each row on the Figures tab."""
    yield translate("Tolerance", "Measures"), requirement.description
    yield translate("Tolerance", "Limits"), limits(requirement)
    labels = {
        "Nominal": translate("Tolerance", "Nominal"),
        "Mean": translate("Tolerance", "Mean"),
        "Play": translate("Tolerance", "Play"),
        "RSS": translate("Tolerance", "RSS"),
        "Worst case": translate("Tolerance", "Worst case"),
        "Outside": translate("Tolerance", "Outside"),
    }
    for reported in REPORTED_VALUES:
        if numbers := reported.shown(requirement):
            text = as_words(
                reported.form, numbers, partial(amount, requirement), partial(span, requirement)
            )
            yield labels.get(reported.label, reported.label), text
        if numbers and reported is PLAY:
            yield from (
                ("", f"±{amount(requirement, half)}  {joint}")
                for joint, half in requirement.play_shares.items()
            )
    run = requirement.monte_carlo
    if run and run.mean is not None and run.sigma is not None:
        text = translate("Tolerance", "{:,} samples: mean {}, σ {}")
        mean, sigma = amount(requirement, run.mean), amount(requirement, run.sigma)
        yield "Monte Carlo", text.format(run.samples, mean, sigma)
        if run.ppm is not None:
            yield "", translate("Tolerance", "{} ppm outside").format(wording.count(run.ppm))
    sweep = requirement.sweep
    if sweep and (index := sweep.worst_pose) is not None and (rss := sweep.rss[index]):
        text = f"{pose(requirement, sweep, index)}: {span(requirement, rss)}"
        yield translate("Tolerance", "Worst pose"), text
