"""Draws the charts of a requirement.

Each chart is drawn on an empty matplotlib figure that has a constrained layout.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..libraries import require
from ..model.dimension import DEG, MM
from ..model.geometry import Array
from ..model.locus import Locus
from ..model.result import RequirementResult, Sweep
from . import poses, wording
from .lettering import prepare_artist, safe_text, shortened

# matplotlib is loaded only when a chart is drawn.
Figure = Any
Axes = Any

_MOST_BARS, _MOST_CURVES = 10, 6
_BLUE, _ORANGE, _RED, _GREY = "#3b82c4", "#e69f00", "#e0443e", "#8a929c"
_CURVES = (_BLUE, _ORANGE, "#1aa179", "#cc79a7", "#56b4e9", _GREY)
_DASHES = ("-", "--", "-.")


class Style(NamedTuple):
    """The text style and the length unit of a chart. The background is that of the figure.

    Attributes:
        ink: The colour of text.
        size: The height of text, in points.
        length: The name of the unit in which lengths are shown, and the size of that unit in mm.
    """

    ink: str = "#1f2933"
    size: float = 8.0
    length: tuple[str, float] = (MM, 1.0)

    def shown(self, unit: str) -> tuple[str, float]:
        """Return the suffix for the title of an axis in `unit`, and the divisor for its values."""
        name, divisor = self.length if unit.startswith(MM) else (MM, 1.0)
        suffix = f", {unit.replace(MM, name).replace(DEG, '°')}" if unit else ""
        return suffix, divisor


class Chart(NamedTuple):
    """A chart of a requirement, with its caption and the function that draws it."""

    name: str
    caption: str
    draw: Callable[[Figure, Style], None]


_CAPTIONS = {
    "pareto": "The largest contributors, by their share of the variance.",
    "histogram": "How the requirement is distributed, and its ranges.",
    "band": "The value along the sweep, and below it the error alone.",
    "sensitivities": "The leading sensitivities along the sweep.",
    "locus": (
        "Where the point can be at the saved pose. Each outline reaches as far in any direction as "
        "a requirement in that direction would."
    ),
}


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure with a constrained layout. `width` and `height` are in inches."""
    return require("matplotlib.figure").Figure((width, height), layout="constrained")


def charts_of(requirement: RequirementResult, locus: Locus | None = None) -> list[Chart]:
    """Return the charts that have something to show for this requirement.

    `locus` is the value that `StudyStore.locus` returns.
    """
    drawers: dict[str, Callable[[Figure, Style], None]] = {}
    if any(c.percent for c in requirement.contributors):
        drawers["pareto"] = partial(_pareto, requirement)
    drawers["histogram"] = partial(_histogram, requirement)
    if requirement.sweep and requirement.sweep.worst_pose is not None:
        drawers["band"] = partial(_band, requirement, requirement.sweep)
        if any(map(any, requirement.sweep.sensitivities.values())):
            drawers["sensitivities"] = partial(_sensitivities, requirement, requirement.sweep)
    if locus:
        drawers["locus"] = partial(_locus, requirement, locus)
    return [Chart(name, _CAPTIONS[name], draw) for name, draw in drawers.items()]


def _pareto(requirement: RequirementResult, figure: Figure, style: Style) -> None:
    """Draw the shares of the largest contributors as bars, with their running total."""
    contributing = [c for c in requirement.contributors if c.percent]
    shown = contributing if len(contributing) <= _MOST_BARS else contributing[: _MOST_BARS - 1]
    bars = [(c.name, c.percent, c.origin == "general") for c in shown]
    axes = _add_axes(figure, style, "Share of the variance, %")
    for is_general, label, bar_style in (
        (False, "Specified", {"color": _BLUE}),
        (True, "General tolerance", {"color": f"{_ORANGE}55", "hatch": "////", "ec": _ORANGE}),
    ):
        if series := [(row, bar[1]) for row, bar in enumerate(bars) if bar[2] == is_general]:
            axes.barh(*zip(*series, strict=True), 0.68, label=label, linewidth=0.6, **bar_style)
    if omitted := contributing[len(shown) :]:
        bars.append((f"{len(omitted)} more", sum(c.percent for c in omitted), False))
        axes.barh(len(shown), bars[-1][1], 0.68, color=_GREY)
    rows, percents = range(len(bars)), [bar[1] for bar in bars]
    axes.plot(np.cumsum(percents), rows, ".-", color=style.ink, lw=0.8, ms=4, label="Running total")
    max_length = int(_width_in_points(figure) * 0.45 / (0.56 * style.size))
    names = [safe_text(shortened(" ".join(bar[0].split()), max_length)) for bar in bars]
    families = list(dict.fromkeys(family for _, needed in names for family in needed))
    axes.set_yticks(rows, [name for name, _ in names], fontfamily=families)
    # The numbers stand in a separate column, so that they cannot overlap the running total.
    for row, percent in enumerate(percents):
        axes.text(119, row, f"{percent:.1f}", ha="right", va="center", **_font(style))
    axes.set(xlim=(0, 120), xticks=range(0, 101, 25), ylim=(max(len(bars), 4) - 0.4, -0.6))
    axes.spines["bottom"].set_bounds(0, 100)
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")
    _add_legend(figure, axes, style)


def _histogram(requirement: RequirementResult, figure: Figure, style: Style) -> None:
    """Draw the samples and the normal distribution, above the RSS and worst-case ranges."""
    unit_suffix, divisor = style.shown(requirement.unit)
    quantity = "At the saved pose" if requirement.sweep else "Value"
    axes = _add_axes(figure, style, f"{quantity}{unit_suffix}")
    run, peak = requirement.monte_carlo, 0.0
    if run and run.histogram and np.diff(run.histogram["edges"]).min() > 1e-9:
        edges, counts = (np.array(run.histogram[key]) for key in ("edges", "counts"))
        # The outermost bars end at the extreme samples, so they may be very narrow. With their
        # true widths they would be far too tall.
        widths = np.maximum(np.diff(edges), np.median(np.diff(edges)))
        density = counts / counts.sum() / widths
        label = f"{counts.sum():,} samples"
        if run.failed:
            label += f", {run.failed:,} more failed"
        axes.stairs(density, edges / divisor, fill=True, color=f"{_BLUE}99", label=label)
        peak = float(density.max())
    if requirement.sigma:
        z = np.linspace(-4.5, 4.5, 180)
        density = np.exp(-(z**2) / 2) / (requirement.sigma * math.sqrt(math.tau))
        # The play may put the peak anywhere between its ends, so the top is flat.
        centres = requirement.mean + requirement.play * np.sign(z)
        values = (centres + requirement.sigma * z) / divisor
        label = "Normal, widened by the play" if requirement.play else "Normal, from the stack-up"
        axes.plot(values, density, color=style.ink if peak else _BLUE, lw=1.1, label=label)
        axes.fill_between(values, density, color=_BLUE, alpha=0 if peak else 0.25, lw=0)
        peak = max(peak, float(density.max()))
    peak = peak or 1.0
    for depth, label, interval, colour in (
        (0.08, f"RSS ({wording.spread(requirement)})", requirement.rss, _BLUE),
        (0.17, "Worst case", requirement.worst_case, _ORANGE),
    ):
        ends = np.array(interval) / divisor
        axes.plot(ends, [-depth * peak] * 2, "|-", color=colour, lw=2, ms=7, mew=1.5, label=label)
    axes.set(ylim=(-0.25 * peak, 1.08 * peak), yticks=[])
    axes.spines["left"].set_visible(False)
    _draw_limits(axes.axvline, requirement, divisor)
    _add_legend(figure, axes, style)


def _band(requirement: RequirementResult, sweep: Sweep, figure: Figure, style: Style) -> None:
    """Draw the value along the sweep, with its RSS and worst-case bands.

    The motion is much larger than the errors, so a second plot shows the errors alone.
    """
    line = _sweep_line(requirement, sweep, style)
    unit_suffix, divisor = style.shown(requirement.unit)
    value_axes = _add_axes(figure, style, "", f"Value{unit_suffix}", place=211)
    error_axes = _add_axes(figure, style, line.title, f"Error{unit_suffix}", place=212)
    value_axes.sharex(error_axes)
    value_axes.tick_params(labelbottom=False)
    nominal = line.pick(sweep.nominal) / divisor
    for axes, baseline in ((value_axes, 0 * nominal), (error_axes, nominal)):
        for label, intervals, colour in (
            ("Worst case", sweep.worst_case, f"{_ORANGE}55"),
            (f"RSS ({'play + 3σ' if any(sweep.play) else '3σ'})", sweep.rss, f"{_BLUE}aa"),
        ):
            low, high = (
                line.pick([ends and ends[side] for ends in intervals]) / divisor - baseline
                for side in (0, 1)
            )
            axes.fill_between(line.offsets, low, high, color=colour, lw=0, label=label)
            isolated = line.is_isolated
            axes.vlines(line.offsets[isolated], low[isolated], high[isolated], color=colour, lw=5)
        line.plot(axes, nominal - baseline, color=style.ink, lw=1, label="Nominal")
        line.mark(axes, style)
    _draw_limits(value_axes.axhline, requirement, divisor)
    _add_legend(figure, value_axes, style)


def _sensitivities(
    requirement: RequirementResult, sweep: Sweep, figure: Figure, style: Style
) -> None:
    """Draw the leading sensitivities along the sweep.

    Dimensions are ranked by the largest variation that they cause at any pose, and then by their
    largest sensitivity.
    """
    line = _sweep_line(requirement, sweep, style)
    by_name = {c.name: c for c in requirement.contributors}
    curves = {name: line.pick(values) for name, values in sweep.sensitivities.items()}
    peaks = {name: float(np.nanmax(np.abs(values))) for name, values in curves.items()}
    ranked = sorted(
        filter(peaks.get, peaks),
        key=lambda n: (-round(peaks[n] * by_name[n].sigma, 9) if n in by_name else 0, -peaks[n]),
    )
    axes = _add_axes(figure, style, line.title, "Sensitivity")
    for index, name in enumerate(ranked[:_MOST_CURVES]):
        unit = f" ({poses.per(requirement.unit, by_name[name].unit)})" if name in by_name else ""
        # matplotlib leaves out a label that starts with an underscore.
        label = f" {shortened(name, 30)}{unit}"
        line.plot(axes, curves[name], color=_CURVES[index], ls=_DASHES[index % 3], label=label)
    line.mark(axes, style)
    _add_legend(figure, axes, style)


def _locus(requirement: RequirementResult, locus: Locus, figure: Figure, style: Style) -> None:
    """Draw the outlines within which the measured point can lie."""
    unit_suffix, divisor = style.shown(requirement.unit)
    x_title, y_title = (f"{axis} from nominal{unit_suffix}" for axis in locus.axes)
    axes = _add_axes(figure, style, x_title, y_title)
    has_play = len(locus.play) and np.ptp(locus.play, axis=0).max() > 1e-4 * np.ptp(locus.rss)
    outlines = [
        ("Worst case", locus.worst_case, _ORANGE),
        (f"RSS ({'play + 3σ' if has_play else '3σ'})", locus.rss, _BLUE),
    ]
    if has_play:
        outlines.append(("Play", locus.play, _CURVES[2]))
    for label, outline, colour in outlines:
        axes.fill(*(outline / divisor).T, fc=f"{colour}44", ec=colour, lw=1.2, label=label)
    axes.plot(0, 0, "+", color=style.ink, ms=8, label="Nominal")
    axes.set_aspect("equal", adjustable="datalim")
    draw_line = axes.axhline if locus.measured else axes.axvline
    within = 3 * (requirement.worst_case[1] - requirement.worst_case[0])
    _draw_limits(draw_line, requirement, divisor, requirement.nominal, within)
    _add_legend(figure, axes, style)


class _SweepLine(NamedTuple):
    """The poses along the horizontal axis of a chart.

    For a sweep of one driver, these are all its poses. For a grid, they are the longest line of
    poses that passes through the worst pose.

    Attributes:
        title: The title of the axis.
        indices: The index of each pose in the sweep.
        offsets: The driver's offset at each pose, in the unit that is shown.
        is_ok: Whether each pose has figures.
        worst: The driver's offset at the worst pose.
    """

    title: str
    indices: list[int]
    offsets: Array
    is_ok: Any
    worst: float

    @property
    def is_isolated(self) -> Any:
        """A mask of the poses that have figures while their neighbours have none.

        A line would not show such a pose, so it needs a marker.
        """
        padded = np.pad(self.is_ok, 1)
        return self.is_ok & ~padded[:-2] & ~padded[2:]

    def pick(self, values: Sequence[float | None]) -> Array:
        """Return the values at these poses, out of those of the whole sweep. None becomes NaN."""
        return np.array([values[index] for index in self.indices], dtype=float)

    def plot(self, axes: Axes, values: Array, **style: Any) -> None:
        """Plot one value for each pose as a curve, with a dot at each isolated pose."""
        marker = "." if self.is_isolated.any() else ""
        axes.plot(self.offsets, values, marker=marker, markevery=self.is_isolated.tolist(), **style)

    def mark(self, axes: Axes, style: Style) -> None:
        """Mark the worst pose, and the poses that have no figures."""
        axes.axvline(self.worst, color=style.ink, lw=0.8, ls=":", label="Worst pose")
        if not self.is_ok.all():
            gaps = self.offsets[~self.is_ok]
            marker_style = {"color": _RED, "ms": 4, "transform": axes.get_xaxis_transform()}
            axes.plot(gaps, 0 * gaps + 0.05, "x", label="Pose with no figures", **marker_style)


def _sweep_line(requirement: RequirementResult, sweep: Sweep, style: Style) -> _SweepLine:
    worst, drivers = sweep.worst_pose or 0, poses.offsets(requirement, sweep)
    main_driver = max(drivers, key=lambda driver: len(set(driver.values)))
    others = [driver for driver in drivers if driver is not main_driver]
    indices = [
        index
        for index in range(len(sweep.values))
        if all(driver.values[index] == driver.values[worst] for driver in others)
    ]
    unit_suffix, divisor = style.shown(main_driver.unit or "")
    title = f"{shortened(main_driver.heading, 30)} from the saved pose{unit_suffix}"
    if others:
        title += f"\nat {wording.pose(others, worst)}"
    offsets = np.array(main_driver.values, dtype=float) / divisor
    is_ok = np.array([sweep.nominal[index] is not None for index in indices])
    return _SweepLine(title, indices, offsets[indices], is_ok, float(offsets[worst]))


def _add_axes(
    figure: Figure, style: Style, x_title: str, y_title: str = "", place: int = 111
) -> Axes:
    """Add axes in the common style to the figure. `place` is matplotlib's subplot position."""
    axes = figure.add_subplot(place, facecolor="none", axisbelow=True)
    prepare_artist(axes.set_xlabel(x_title, **_font(style)))
    prepare_artist(axes.set_ylabel(y_title, **_font(style)))
    axes.tick_params(color=_GREY, labelcolor=style.ink, labelsize=style.size, length=3)
    # An offset such as +8.3e2 in a corner is easily missed.
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(axis="x", nbins=max(int(_width_in_points(figure) / (8 * style.size)), 3))
    axes.grid(color=_GREY, alpha=0.25, lw=0.5)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[:].set_color(_GREY)
    return axes


def _draw_limits(
    draw_line: Callable[..., Any],
    requirement: RequirementResult,
    divisor: float,
    origin: float = 0.0,
    within: float = math.inf,
) -> None:
    """Draw a line at each limit that is no further than `within` from the chart's `origin`."""
    near = [x for x in requirement.limits or () if x is not None and abs(x - origin) <= within]
    for index, limit in enumerate(near):
        label = "" if index else "Limits" if near[1:] else "Limit"
        draw_line((limit - origin) / divisor, color=_RED, lw=1.2, ls="--", label=label)


def _add_legend(figure: Figure, axes: Axes, style: Style) -> None:
    """Add a legend above the plot, where it hides nothing, in as many columns as fit."""
    handles, labels = axes.get_legend_handles_labels()

    def width(columns: int) -> float:
        column_lengths = np.array_split([len(label) for label in labels], columns)
        return sum(0.56 * lengths.max() + 3.2 for lengths in column_lengths) * style.size

    fitting = (n for n in range(len(labels), 1, -1) if width(n) < 0.92 * _width_in_points(figure))
    legend = axes.legend(
        handles,
        labels,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=next(fitting, 1),
        frameon=False,
        fontsize=style.size,
        labelcolor=style.ink,
        handlelength=1.6,
        handletextpad=0.5,
        columnspacing=1.1,
        borderaxespad=0.1,
        labelspacing=0.3,
    )
    for text in legend.get_texts():
        prepare_artist(text)


def _font(style: Style) -> dict[str, Any]:
    return {"color": style.ink, "fontsize": style.size}


def _width_in_points(figure: Figure) -> float:
    return float(figure.bbox.width / figure.dpi * 72)
