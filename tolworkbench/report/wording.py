"""Provides the words and figures that every form of report shares."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from ..model.allocation import Outlook
from ..model.dimension import ANGLES, DEG
from ..model.mate import Mate, MateKind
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
from ..model.words import listed
from . import poses

STALE = "OUT OF DATE: the model or the study has changed. Analyse again."
_UNUSED = "These tolerances act on no requirement: "


def decimals(requirement: RequirementResult) -> int:
    """Return the decimals, from 3 to 6, that show three digits of the requirement's variation."""
    half_range = requirement.rss[1] - requirement.mean
    return min(max(3, 2 - math.floor(math.log10(half_range))), 6) if half_range > 0 else 3


def figure(value: float, places: int) -> str:
    """Format a number with `places` decimals. A zero never has a minus sign."""
    return f"{round(value, places) + 0.0:.{places}f}"


def unit_suffix(unit: str) -> str:
    """Return the unit as it is written after a number, such as " mm" or "°"."""
    symbol = unit.replace(DEG, "°")
    return symbol if symbol.startswith("°") else f" {symbol}".rstrip()


def amount(requirement: RequirementResult, value: float) -> str:
    """Format a value with the requirement's decimals and unit."""
    return figure(value, decimals(requirement)) + unit_suffix(requirement.unit)


def headline(requirement: RequirementResult) -> str:
    """Return the requirement's RSS range in the form "12.000 ±0.150 mm"."""
    return about_middle(requirement, requirement.rss)


def about_middle(requirement: RequirementResult, interval: tuple[float, float]) -> str:
    """Format an interval as its middle ± its half range, with the requirement's unit."""
    places = decimals(requirement)
    mean, half_range = sum(interval) / 2, (interval[1] - interval[0]) / 2
    return f"{figure(mean, places)} ±{figure(half_range, places)}{unit_suffix(requirement.unit)}"


def spread(requirement: RequirementResult) -> str:
    """Return the words that say what the ± of the headline stands for."""
    return "play + 3σ" if requirement.play else "3σ"


def unit_load(requirement: RequirementResult) -> str:
    """Return the load of the free-body diagram: a moment for an angle, and otherwise a force."""
    return "1 N·mm" if requirement.unit in ANGLES else "1 N"


def force_words(force: Force) -> str:
    """Return the unit of a force's value, with "tension" or "compression" for a member."""
    if force.force is None:
        return "N tension" if force.value > 0 else "N compression"
    return "N" if any(force.force) else "N·mm"


def assembly_verdict(result: Result) -> str:
    """Say whether an overconstrained assembly can be assembled, or whether a gear train turns.

    The text is empty for any other model, and for an assembly that needs no clearance.
    """
    if result.goes_together is None or result.least_clearance == 0:
        return ""
    if all(r.sections for r in result.requirements):
        return "Turns in the tightest case." if result.goes_together else "MAY JAM; see the notes."
    least_clearance = result.least_clearance
    needs = "" if least_clearance is None else f"; it needs a clearance of {least_clearance:.4g} mm"
    return f"{'Goes together' if result.goes_together else 'MAY NOT GO TOGETHER'}{needs}."


def play_components(requirement: RequirementResult) -> str:
    """Return a line that gives the play along and about the world axes.

    The text is empty if the play has no direction, as is the case for a speed.
    """

    def words(name: str, half_range: float | None) -> str:
        unit = "°" if name in ROTATIONS else " mm"
        if half_range is None:
            return "free"
        return f"±{figure(half_range, decimals(requirement))}{unit}"

    components = requirement.play_components
    if all(half_range is None for half_range in components.values()):
        return ""
    return "Play in world axes: " + ", ".join(f"{n} {words(n, h)}" for n, h in components.items())


def loaded_sections(requirement: RequirementResult) -> list[tuple[Section, list[Contributor]]]:
    """Return the sections of a gear train that affect the requirement, each with its features.

    The sections are sorted by shaft, and then by name.
    """
    loaded = sorted(
        (s for s in requirement.sections if s.sensitivity), key=lambda s: (s.shaft, s.name)
    )
    return [(s, [c for c in requirement.contributors if c.section == s.name]) for s in loaded]


def clearance(fit: JointFit) -> str:
    """Format the clearance of a fit as one number, or as a range if it varies."""
    least, _, most = fit.clearance
    return f"{least:.4g}" if least == most else f"{least:.4g} to {most:.4g}"


def span(requirement: RequirementResult, interval: tuple[float, float]) -> str:
    """Format an interval in the form "11.850 to 12.150 mm (±0.150)"."""
    low, high, half_range = (
        figure(value, decimals(requirement))
        for value in (*interval, (interval[1] - interval[0]) / 2)
    )
    return f"{low} to {high}{unit_suffix(requirement.unit)} (±{half_range})"


def exact_span(requirement: RequirementResult) -> str:
    """Format the two corners of the worst case, as they were solved on the exact geometry."""
    low, high = requirement.exact_worst_case or (None, None)
    if low is not None and high is not None:
        return span(requirement, (low, high))
    ends = ("cannot be assembled" if e is None else amount(requirement, e) for e in (low, high))
    return "low corner {}, high corner {}".format(*ends)


def limits(requirement: RequirementResult | Outlook) -> str:
    """Format the requirement's limits, without their unit."""
    lower, upper = requirement.limits or (None, None)
    if lower is None:
        return "none" if upper is None else f"at most {upper:.10g}"
    return f"at least {lower:.10g}" if upper is None else f"{lower:.10g} to {upper:.10g}"


def verdict(requirement: RequirementResult) -> str:
    """Return "PASS" or "FAIL" with any criterion other than 3σ, or "no verdict" or "no limits"."""
    if requirement.passed is None:
        return "no verdict" if requirement.limits else "no limits"
    return ("PASS" if requirement.passed else "FAIL") + requirement._criterion


def lacks_verdict(requirement: RequirementResult) -> bool:
    """Return whether a requirement has limits, and yet neither passes nor fails."""
    return bool(requirement.limits) and requirement.passed is None


def warnings(requirement: RequirementResult) -> list[str]:
    """Return the requirement's warnings, each marked as one."""
    return [f"Warning: {text}" for text in requirement.warnings]


def warning_count(requirement: RequirementResult) -> str:
    """Return "1 warning" or "2 warnings" where there is no room for them, or an empty text."""
    total = len(requirement.warnings)
    return f"{total} warning{'s' * (total > 1)}" if total else ""


def other_notes(requirement: RequirementResult) -> list[str]:
    """Return the requirement's notes without its warnings, which are shown beside the verdict."""
    return [note for note in requirement.notes if note not in requirement.warnings]


def unused(result: Result) -> str:
    """Name the specified tolerances that act on no requirement, or return an empty text."""
    return f"{_UNUSED}{listed(result.unused)}." if result.unused else ""


def assumptions(result: Result) -> list[str]:
    """Return the study's notes without that on unused tolerances, which is shown by itself."""
    return [note for note in result.notes if not note.startswith(_UNUSED)]


def mate_state(mate: Mate) -> str:
    """Return "off", or else the position of a mate that has a clearance, or else "on"."""
    if not mate.is_on:
        return "off"
    is_centring = mate.kind == MateKind.THREAD and not mate.fit
    return "on" if mate.clearance is None or is_centring else mate.position


def modelled_clearance(mate: Mate) -> float | None:
    """Return a mate's clearance, or None for a thread, whose hole may be drawn at any size."""
    return None if mate.kind == MateKind.THREAD else mate.clearance


def verdict_and_limits(requirement: RequirementResult) -> str:
    """Return the verdict, followed by the limits if there are any.

    After a criterion, the word "limits" is added. Bare numbers would read as the range that the
    criterion gives.
    """
    if not requirement.limits:
        return verdict(requirement)
    noun = "limits " if requirement._criterion or requirement.passed is None else ""
    return f"{verdict(requirement)}: {noun}{limits(requirement)}"


def is_by_worst_case(requirement: RequirementResult) -> bool:
    return bool(requirement.limits) and requirement._settings.is_worst_case


def deciding_figures(requirement: RequirementResult) -> str:
    """Return the figures at the saved pose that decide the verdict: the worst case or the Cpk.

    The text is empty if the figures of the headline decide it.
    """
    if is_by_worst_case(requirement):
        return f"worst case {span(requirement, requirement.worst_case)}"
    is_by_cpk = requirement._criterion and requirement.cpk is not None
    return f"Cpk {requirement.cpk:.2f}" if is_by_cpk else ""


def largest(requirement: RequirementResult) -> str:
    """Return the name and share of the largest contributor, or an empty string if none varies."""
    return next(
        (f"{c.name} ({c.percent:.0f} %)" for c in requirement.contributors if c.percent), ""
    )


def source(contributor: Contributor) -> str:
    """Return the source of a contributor's tolerance, and its distribution if not normal."""
    is_normal = contributor.distribution == "normal"
    distribution = "" if is_normal else contributor.distribution[:40]
    return "; ".join(filter(None, [contributor.source, distribution]))


def sentence(words: str) -> str:
    """Return the words with a capital first letter and a full stop."""
    return f"{words[:1].upper()}{words[1:]}." if words else ""


def counts(run: MonteCarlo) -> str:
    """Say how many samples were drawn, how many failed and how many were strained."""
    return f"{run.samples:,} samples, {run.failed:,} failed, {run.strained:,} strained"


def mean_and_sigma(requirement: RequirementResult, run: MonteCarlo) -> str:
    """Format the mean and the standard deviation of the samples."""
    if run.mean is None or run.sigma is None:
        return "no sample can be assembled"
    sigma = figure(run.sigma, decimals(requirement) + 1) + unit_suffix(requirement.unit)
    return f"mean {amount(requirement, run.mean)}, σ {sigma}"


def extremes(requirement: RequirementResult, run: MonteCarlo) -> str:
    """Format the range from the lowest sample to the highest."""
    if run.min is None or run.max is None:
        return "none"
    return f"{figure(run.min, decimals(requirement))} to {amount(requirement, run.max)}"


def outside(run: MonteCarlo) -> str:
    """Format the ppm outside the limits with its confidence interval.

    The text is empty if the requirement has no limits.
    """
    if run.ppm is None or run.ppm_interval is None:
        return ""
    ppm, low, high = map(count, (run.ppm, *run.ppm_interval))
    return f"{ppm} ppm ({low} to {high} at 95 % confidence)"


def count(value: float) -> str:
    """Format a count or a ppm. A value below 10 keeps two significant digits.

    A few samples in many millions must not read as 0 ppm.
    """
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def sample_findings(requirement: RequirementResult, run: MonteCarlo) -> str:
    """Return one sentence that sums up a Monte Carlo run."""
    beyond = f"; outside the limits {outside(run)}" if requirement.limits else ""
    return f"Monte Carlo: {counts(run)}; {mean_and_sigma(requirement, run)}{beyond}."


def extent(sweep: Sweep) -> str:
    """Name the drivers of a sweep and its number of poses."""
    total = len(sweep.values)
    plural = "s" if total > 1 else ""
    return f"sweep of {sweep.driver.replace(',', ' and ')}, {total:,} pose{plural}"


def status(sweep: Sweep, index: int) -> str:
    """Return the status of the pose at `index`, or "worst" if it is the worst pose."""
    return "worst" if index == sweep.worst_pose else sweep.status[index]


def pose(drivers: Iterable[poses.Column], index: int) -> str:
    """Describe the pose at `index` by the offset of each driver."""
    return ", ".join(
        f"{driver.heading} {driver.values[index]:+.6g}{unit_suffix(driver.unit or '')}"
        for driver in drivers
    )


def worst_pose(requirement: RequirementResult, sweep: Sweep) -> str:
    """Describe the worst pose of a sweep and its RSS range, without a final full stop."""
    index = sweep.worst_pose
    rss = None if index is None else sweep.rss[index]
    if index is None or rss is None:
        return "No pose of the sweep has figures"
    offsets = pose(poses.offsets(requirement, sweep), index)
    return f"Worst pose: {offsets}, with RSS {span(requirement, rss)}"


def everywhere(requirement: RequirementResult, run: MonteCarlo) -> str:
    """Sum up a Monte Carlo run in which each sample is checked at every pose of the sweep."""
    overview = f"Over all poses: {counts(run)}; extremes {extremes(requirement, run)}."
    if run.ppm is None:
        return overview
    # With this many decimals, a run with one sample outside does not round to 100 %.
    inside = figure(100 - run.ppm / 1e4, max(math.ceil(math.log10(run.samples)) - 2, 0))
    return (
        f"{overview} Inside the limits everywhere: {inside} %; outside somewhere: {outside(run)}."
    )


def sweep_findings(requirement: RequirementResult, sweep: Sweep) -> Iterator[str]:
    """Yield the sentences on the worst pose of a sweep, and on its samples if it has any."""
    yield f"{worst_pose(requirement, sweep)}."
    if sweep.everywhere:
        yield everywhere(requirement, sweep.everywhere)


def motion_findings(requirement: RequirementResult) -> Iterator[str]:
    """Yield the sentences that a sweep and Monte Carlo add to the linear stack-up."""
    if requirement.exact_worst_case:
        yield f"Exact worst case: {exact_span(requirement)}."
    if requirement.monte_carlo:
        yield sample_findings(requirement, requirement.monte_carlo)
    if requirement.sweep:
        if requirement.limits:
            yield "The verdict covers the whole sweep; Cpk and ppm are those of the saved pose."
        yield from sweep_findings(requirement, requirement.sweep)
