"""The words and figures that every form of report shares."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from ..model.allocation import Outlook
from ..model.dimension import ANGLES, DEG
from ..model.requirement import ROTATIONS
from ..model.result import (
    Contributor,
    Force,
    JointFit,
    MonteCarlo,
    RequirementResult,
    Result,
    Section,
    Sweep,
)
from . import poses

STALE = "OUT OF DATE: the model or the study has changed. Analyse again."


def decimals(requirement: RequirementResult) -> int:
    """Enough to show three digits of the spread, and at least three."""
    half = requirement.rss[1] - requirement.mean
    return min(max(3, 2 - math.floor(math.log10(half))), 6) if half > 0 else 3


def figure(value: float, places: int) -> str:
    return f"{round(value, places) + 0.0:.{places}f}"


def unit_suffix(unit: str) -> str:
    """What follows a number."""
    symbol = unit.replace(DEG, "°")
    return symbol if symbol.startswith("°") else f" {symbol}".rstrip()


def amount(requirement: RequirementResult, value: float) -> str:
    return figure(value, decimals(requirement)) + unit_suffix(requirement.unit)


def headline(requirement: RequirementResult) -> str:
    return about_middle(requirement, requirement.rss)


def about_middle(requirement: RequirementResult, interval: tuple[float, float]) -> str:
    places = decimals(requirement)
    mean, half = sum(interval) / 2, (interval[1] - interval[0]) / 2
    return f"{figure(mean, places)} ±{figure(half, places)}{unit_suffix(requirement.unit)}"


def spread(requirement: RequirementResult) -> str:
    """What the headline's ± stands for."""
    return "play + 3σ" if requirement.play else "3σ"


def unit_load(requirement: RequirementResult) -> str:
    return "1 N·mm" if requirement.unit in ANGLES else "1 N"


def force_words(force: Force) -> str:
    """What its value is."""
    if force.force is None:
        return "N tension" if force.value > 0 else "N compression"
    return "N" if any(force.force) else "N·mm"


def assembling(result: Result) -> str:
    """Whether a redundant assembly goes together, or a gear train turns; empty for any other."""
    if result.goes_together is None or result.least_clearance == 0:
        return ""
    if all(r.sections for r in result.requirements):
        return "Turns in the tightest case." if result.goes_together else "MAY JAM; see the notes."
    least = result.least_clearance
    needs = "" if least is None else f"; it needs a clearance of {least:.4g} mm"
    return f"{'Goes together' if result.goes_together else 'MAY NOT GO TOGETHER'}{needs}."


def play_components(requirement: RequirementResult) -> str:
    """Empty where the play has no direction, as that of a speed has none."""

    def words(name: str, half: float | None) -> str:
        unit = "°" if name in ROTATIONS else " mm"
        return "free" if half is None else f"±{figure(half, decimals(requirement))}{unit}"

    halves = requirement.play_components
    if all(half is None for half in halves.values()):
        return ""
    return "Play in world axes: " + ", ".join(f"{n} {words(n, h)}" for n, h in halves.items())


def loaded_sections(requirement: RequirementResult) -> list[tuple[Section, list[Contributor]]]:
    """Those of a gear train that the requirement feels, shaft by shaft, with their features."""
    loaded = sorted(
        (s for s in requirement.sections if s.sensitivity), key=lambda s: (s.shaft, s.name)
    )
    return [(s, [c for c in requirement.contributors if c.section == s.name]) for s in loaded]


def clearance(fit: JointFit) -> str:
    least, _, most = fit.clearance
    return f"{least:.4g}" if least == most else f"{least:.4g} to {most:.4g}"


def span(requirement: RequirementResult, interval: tuple[float, float]) -> str:
    low, high, half = (
        figure(value, decimals(requirement))
        for value in (*interval, (interval[1] - interval[0]) / 2)
    )
    return f"{low} to {high}{unit_suffix(requirement.unit)} (±{half})"


def exact_span(requirement: RequirementResult) -> str:
    """The corners of the worst case, solved exactly."""
    low, high = requirement.exact_worst_case or (None, None)
    if low is not None and high is not None:
        return span(requirement, (low, high))
    ends = ("cannot be assembled" if e is None else amount(requirement, e) for e in (low, high))
    return "low corner {}, high corner {}".format(*ends)


def limits(requirement: RequirementResult | Outlook) -> str:
    lower, upper = requirement.limits or (None, None)
    if lower is None:
        return "none" if upper is None else f"at most {upper:.10g}"
    return f"at least {lower:.10g}" if upper is None else f"{lower:.10g} to {upper:.10g}"


def verdict(requirement: RequirementResult) -> str:
    word = {True: "PASS", False: "FAIL", None: "no limits"}[requirement.passed]
    return word + requirement._criterion


def verdict_and_limits(requirement: RequirementResult) -> str:
    """After a criterion, bare limits would read as the range by that criterion."""
    if not requirement.limits:
        return verdict(requirement)
    noun = "limits " * bool(requirement._criterion)
    return f"{verdict(requirement)}: {noun}{limits(requirement)}"


def is_by_worst_case(requirement: RequirementResult) -> bool:
    return bool(requirement.limits) and requirement._settings.is_worst_case


def grounds(requirement: RequirementResult) -> str:
    """The saved pose's figures by which it passes or fails, unless those are its headline."""
    if is_by_worst_case(requirement):
        return f"worst case {span(requirement, requirement.worst_case)}"
    is_by_cpk = requirement._criterion and requirement.cpk is not None
    return f"Cpk {requirement.cpk:.2f}" if is_by_cpk else ""


def largest(requirement: RequirementResult) -> str:
    return next(
        (f"{c.name} ({c.percent:.0f} %)" for c in requirement.contributors if c.percent), ""
    )


def source(contributor: Contributor) -> str:
    """Where its tolerance is from, with its distribution unless that is normal."""
    is_normal = contributor.distribution == "normal"
    return "; ".join(
        filter(None, [contributor.source, contributor.distribution[:40] * (not is_normal)])
    )


def sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:]}." if words else ""


def counts(run: MonteCarlo) -> str:
    return f"{run.samples:,} samples, {run.failed:,} failed, {run.strained:,} strained"


def scatter(requirement: RequirementResult, run: MonteCarlo) -> str:
    if run.mean is None or run.sigma is None:
        return "no sample can be assembled"
    sigma = figure(run.sigma, decimals(requirement) + 1) + unit_suffix(requirement.unit)
    return f"mean {amount(requirement, run.mean)}, σ {sigma}"


def extremes(requirement: RequirementResult, run: MonteCarlo) -> str:
    if run.min is None or run.max is None:
        return "none"
    return f"{figure(run.min, decimals(requirement))} to {amount(requirement, run.max)}"


def outside(run: MonteCarlo) -> str:
    """Empty without limits."""
    if run.ppm is None or run.ppm_interval is None:
        return ""
    ppm, low, high = map(count, (run.ppm, *run.ppm_interval))
    return f"{ppm} ppm ({low} to {high} at 95 % confidence)"


def count(value: float) -> str:
    """A few samples in many millions must not read as 0 ppm."""
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def sample_findings(requirement: RequirementResult, run: MonteCarlo) -> str:
    beyond = f"; outside the limits {outside(run)}" if requirement.limits else ""
    return f"Monte Carlo: {counts(run)}; {scatter(requirement, run)}{beyond}."


def extent(sweep: Sweep) -> str:
    total = len(sweep.values)
    return f"sweep of {sweep.driver.replace(',', ' and ')}, {total:,} pose{'s' * (total > 1)}"


def status(sweep: Sweep, index: int) -> str:
    return "worst" if index == sweep.worst_pose else sweep.status[index]


def pose(drivers: Iterable[poses.Column], index: int) -> str:
    return ", ".join(
        f"{driver.heading} {driver.values[index]:+.6g}{unit_suffix(driver.unit or '')}"
        for driver in drivers
    )


def worst_pose(requirement: RequirementResult, sweep: Sweep) -> str:
    index = sweep.worst_pose
    rss = None if index is None else sweep.rss[index]
    if index is None or rss is None:
        return "No pose of the sweep has figures"
    offsets = pose(poses.offsets(requirement, sweep), index)
    return f"Worst pose: {offsets}, with RSS {span(requirement, rss)}"


def everywhere(requirement: RequirementResult, run: MonteCarlo) -> str:
    whole = f"Over all poses: {counts(run)}; extremes {extremes(requirement, run)}."
    if run.ppm is None:
        return whole
    # Enough decimals that one sample outside does not round to 100 %.
    inside = figure(100 - run.ppm / 1e4, max(math.ceil(math.log10(run.samples)) - 2, 0))
    return f"{whole} Inside the limits everywhere: {inside} %; outside somewhere: {outside(run)}."


def sweep_findings(requirement: RequirementResult, sweep: Sweep) -> Iterator[str]:
    yield f"{worst_pose(requirement, sweep)}."
    if sweep.everywhere:
        yield everywhere(requirement, sweep.everywhere)


def motion_findings(requirement: RequirementResult) -> Iterator[str]:
    """What a sweep and samples add to the stack-up, in sentences."""
    if requirement.exact_worst_case:
        yield f"Exact worst case: {exact_span(requirement)}."
    if requirement.monte_carlo:
        yield sample_findings(requirement, requirement.monte_carlo)
    if requirement.sweep:
        if requirement.limits:
            yield "The verdict covers the whole sweep; Cpk and ppm are those of the saved pose."
        yield from sweep_findings(requirement, requirement.sweep)
