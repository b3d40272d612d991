"""A result's figures as the window writes them: translated, and in the user's units.

Each function has the name of its like in `report/wording.py`, which writes what is stored and so
keeps to English and millimetres. That module decides the digits for both.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...model.allocation import Outlook
from ...model.dimension import MM
from ...model.result import Contributor, RequirementResult, Section, Sweep
from ...report import poses, wording
from ...report.quantities import PLAY, REPORTED_VALUES, as_words
from .. import units
from ..text import translate


def figure(r: RequirementResult, value: float) -> str:
    return units.figure(value, r.unit, wording.decimals(r))


def amount(r: RequirementResult, value: float) -> str:
    return units.amount(value, r.unit, wording.decimals(r))


def brief(value: float, unit: str, sign: str = "") -> str:
    """With no unit, and no more digits than it has."""
    return f"{round(value / units.shown(unit).size, 6) + 0.0:{sign}.10g}"


def about_middle(r: RequirementResult, interval: tuple[float, float]) -> str:
    low, high = interval
    return f"{figure(r, (low + high) / 2)} ±{amount(r, (high - low) / 2)}"


def span(r: RequirementResult, interval: tuple[float, float]) -> str:
    return translate("Tolerance", "{} to {}").format(figure(r, interval[0]), amount(r, interval[1]))


def verdict(passed: bool | None) -> str:
    if passed is None:
        return ""
    return translate("Tolerance", "PASS") if passed else translate("Tolerance", "FAIL")


def limits(r: RequirementResult | Outlook) -> str:
    lower, upper = (None if x is None else brief(x, r.unit) for x in r.limits or (None, None))
    if lower and upper:
        text = translate("Tolerance", "{} to {}").format(lower, upper)
    elif lower:
        text = translate("Tolerance", "at least {}").format(lower)
    elif upper:
        text = translate("Tolerance", "at most {}").format(upper)
    else:
        return translate("Tolerance", "none")
    return text + units.shown(r.unit).suffix


def is_assumed(c: Contributor) -> bool:
    return c.origin in ("general", "none")


def tolerance(c: Contributor) -> str:
    return deviations(c.tolerance, c.lower, c.upper, c.unit)


def deviations(text: str, lower: float, upper: float, unit: str) -> str:
    """A class or a zone as it was written, and deviations in the user's unit."""
    if not text:
        return translate("Tolerance", "none")
    if any(map(str.isalpha, text.replace(MM, "").replace(units.INCH, ""))):
        return units.for_user(text, unit)
    suffix = units.shown(unit).suffix
    if lower == -upper:
        return f"±{brief(upper, unit)}{suffix}"
    return f"{brief(upper, unit, '+')}/{brief(lower, unit, '+') if lower else '-0'}{suffix}"


def nominal(c: Contributor) -> str:
    """Empty for an error that is nominally nil."""
    sign = {"diameter": "⌀", "radius": "R"}.get(c.kind, "")
    return sign + units.short_figure(c.nominal, c.unit, 2) if c.nominal else ""


def share(percent: float) -> str:
    return f"{percent:.1f} %"


def sensitivity(r: RequirementResult, c: Contributor | Section) -> float:
    return c.sensitivity * units.shown(c.unit).size / units.shown(r.unit).size


def per(r: RequirementResult, c: Contributor | Section) -> str:
    """The unit of a sensitivity."""
    symbols = (units.shown(own.unit).symbol or "1" for own in (r, c))
    return translate("Tolerance", "{} per {}").format(*symbols)


def grounds(r: RequirementResult) -> str:
    if wording.is_by_worst_case(r):
        return translate("Tolerance", "Worst case {}").format(span(r, r.worst_case))
    return wording.grounds(r)


def table_comes_first(c: Contributor) -> str:
    text = translate(
        "Tolerance", "{} has its tolerance from {}, which comes first. Change it there."
    )
    return text.format(c.name, c.source)


def pose(r: RequirementResult, sweep: Sweep, index: int) -> str:
    offsets = ((d.heading, d.values[index] or 0.0, d.unit or "") for d in poses.offsets(r, sweep))
    return ", ".join(f"{n} {brief(x, u, '+')}{units.shown(u).suffix}" for n, x, u in offsets)


def status(sweep: Sweep, index: int) -> str:
    """Why a pose has no figures."""
    return {
        "dead centre": translate("Tolerance", "At a dead centre"),
        "unreachable": translate("Tolerance", "It cannot get there"),
        "beyond limits": translate("Tolerance", "Beyond the limits of a joint"),
    }[sweep.status[index]]


def gear_tables(r: RequirementResult) -> Iterator[tuple[str, list[tuple[str, ...]]]]:
    """Each with its heading."""
    for by, heading in (
        ("feature", translate("Tolerance", "Shares by feature")),
        ("shaft", translate("Tolerance", "Shares by shaft")),
    ):
        yield heading, [(name, share(percent)) for name, percent in r.shares(by).items()]
    rows: list[tuple[str, ...]] = [
        (own.name, own.shaft, f"{sensitivity(r, own):.4g} {per(r, own)}") for own in r.sections
    ]
    yield translate("Tolerance", "Sections, their shafts and sensitivities"), rows


def figures(r: RequirementResult) -> Iterator[tuple[str, str]]:
    """Each with its heading."""
    yield translate("Tolerance", "Measures"), r.description
    yield translate("Tolerance", "Limits"), limits(r)
    labels = {
        "Nominal": translate("Tolerance", "Nominal"),
        "Mean": translate("Tolerance", "Mean"),
        "Play": translate("Tolerance", "Play"),
        "RSS": translate("Tolerance", "RSS"),
        "Worst case": translate("Tolerance", "Worst case"),
        "Outside": translate("Tolerance", "Outside"),
    }
    for reported in REPORTED_VALUES:
        if numbers := reported.shown(r):
            text = as_words(reported.form, numbers, partial(amount, r), partial(span, r))
            yield labels.get(reported.label, reported.label), text
        if numbers and reported is PLAY:
            yield from (("", f"±{amount(r, half)}  {j}") for j, half in r.play_shares.items())
    if (run := r.monte_carlo) and run.mean is not None and run.sigma is not None:
        text = translate("Tolerance", "{:,} samples: mean {}, σ {}")
        yield "Monte Carlo", text.format(run.samples, amount(r, run.mean), amount(r, run.sigma))
        if run.ppm is not None:
            yield "", translate("Tolerance", "{} ppm outside").format(wording.count(run.ppm))
    if r.sweep and (index := r.sweep.worst_pose) is not None and (rss := r.sweep.rss[index]):
        yield translate("Tolerance", "Worst pose"), f"{pose(r, r.sweep, index)}: {span(r, rss)}"
