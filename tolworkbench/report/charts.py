"""A requirement's charts. Each draws on an empty matplotlib figure with a constrained layout."""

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
from .lettering import letter, lettered, shortened

# matplotlib is loaded only when a chart is drawn.
Figure = Any
Axes = Any

_MOST_BARS, _MOST_CURVES = 10, 6
_BLUE, _ORANGE, _RED, _GREY = "#3b82c4", "#e69f00", "#e0443e", "#8a929c"
_CURVES = (_BLUE, _ORANGE, "#1aa179", "#cc79a7", "#56b4e9", _GREY)
_DASHES = ("-", "--", "-.")


class Style(NamedTuple):
    """`ink` is the colour of text, `size` its height in points, and `length` the name of the unit
    in which lengths are shown with its size in mm. The background is the figure's own."""

    ink: str = "#1f2933"
    size: float = 8.0
    length: tuple[str, float] = (MM, 1.0)

    def shown(self, unit: str) -> tuple[str, float]:
        """What to write after an axis's title, and what to divide its values by."""
        name, size = self.length if unit.startswith(MM) else (MM, 1.0)
        return f", {unit.replace(MM, name).replace(DEG, '°')}" * bool(unit), size


class Chart(NamedTuple):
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
    """Of this size in inches."""
    return require("matplotlib.figure").Figure((width, height), layout="constrained")


def charts_of(r: RequirementResult, locus: Locus | None = None) -> list[Chart]:
    """Those that have something to show. `locus` is what `Stored.locus` gives."""
    found: dict[str, Callable[[Figure, Style], None]] = {}
    if any(c.percent for c in r.contributors):
        found["pareto"] = partial(_pareto, r)
    found["histogram"] = partial(_histogram, r)
    if r.sweep and r.sweep.worst_pose is not None:
        found["band"] = partial(_band, r, r.sweep)
        if any(map(any, r.sweep.sensitivities.values())):
            found["sensitivities"] = partial(_sensitivities, r, r.sweep)
    if locus:
        found["locus"] = partial(_locus, r, locus)
    return [Chart(name, _CAPTIONS[name], draw) for name, draw in found.items()]


def _pareto(r: RequirementResult, figure: Figure, style: Style) -> None:
    sharing = [c for c in r.contributors if c.percent]
    shown = sharing if len(sharing) <= _MOST_BARS else sharing[: _MOST_BARS - 1]
    bars = [(c.name, c.percent, c.origin == "general") for c in shown]
    axes = _axes(figure, style, "Share of the variance, %")
    for is_general, label, look in (
        (False, "Specified", {"color": _BLUE}),
        (True, "General tolerance", {"color": f"{_ORANGE}55", "hatch": "////", "ec": _ORANGE}),
    ):
        if own := [(row, bar[1]) for row, bar in enumerate(bars) if bar[2] == is_general]:
            axes.barh(*zip(*own, strict=True), 0.68, label=label, linewidth=0.6, **look)
    if rest := sharing[len(shown) :]:
        bars.append((f"{len(rest)} more", sum(c.percent for c in rest), False))
        axes.barh(len(shown), bars[-1][1], 0.68, color=_GREY)
    rows, percents = range(len(bars)), [bar[1] for bar in bars]
    axes.plot(np.cumsum(percents), rows, ".-", color=style.ink, lw=0.8, ms=4, label="Running total")
    room = int(_width(figure) * 0.45 / (0.56 * style.size))
    names = [lettered(shortened(" ".join(bar[0].split()), room)) for bar in bars]
    families = list(dict.fromkeys(family for _, own in names for family in own))
    axes.set_yticks(rows, [name for name, _ in names], fontfamily=families)
    # In a column of their own, the figures cannot meet the running total.
    for row, percent in enumerate(percents):
        axes.text(119, row, f"{percent:.1f}", ha="right", va="center", **_font(style))
    axes.set(xlim=(0, 120), xticks=range(0, 101, 25), ylim=(max(len(bars), 4) - 0.4, -0.6))
    axes.spines["bottom"].set_bounds(0, 100)
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")
    _legend(figure, axes, style)


def _histogram(r: RequirementResult, figure: Figure, style: Style) -> None:
    words, size = style.shown(r.unit)
    axes = _axes(figure, style, f"{'At the saved pose' if r.sweep else 'Value'}{words}")
    run, peak = r.monte_carlo, 0.0
    if run and run.histogram and np.diff(run.histogram["edges"]).min() > 1e-9:
        edges, counts = (np.array(run.histogram[key]) for key in ("edges", "counts"))
        # The outermost bars end at the extreme samples, and may be narrow enough to tower.
        widths = np.maximum(np.diff(edges), np.median(np.diff(edges)))
        density = counts / counts.sum() / widths
        label = f"{counts.sum():,} samples" + f", {run.failed:,} more failed" * bool(run.failed)
        axes.stairs(density, edges / size, fill=True, color=f"{_BLUE}99", label=label)
        peak = float(density.max())
    if r.sigma:
        spread = np.linspace(-4.5, 4.5, 180)
        density = np.exp(-(spread**2) / 2) / (r.sigma * math.sqrt(math.tau))
        # The play may put the peak anywhere between its ends, so the top is flat.
        values = (r.mean + r.play * np.sign(spread) + r.sigma * spread) / size
        label = "Normal, widened by the play" if r.play else "Normal, from the stack-up"
        axes.plot(values, density, color=style.ink if peak else _BLUE, lw=1.1, label=label)
        axes.fill_between(values, density, color=_BLUE, alpha=0 if peak else 0.25, lw=0)
        peak = max(peak, float(density.max()))
    peak = peak or 1.0
    for depth, label, interval, colour in (
        (0.08, f"RSS ({wording.spread(r)})", r.rss, _BLUE),
        (0.17, "Worst case", r.worst_case, _ORANGE),
    ):
        ends = np.array(interval) / size
        axes.plot(ends, [-depth * peak] * 2, "|-", color=colour, lw=2, ms=7, mew=1.5, label=label)
    axes.set(ylim=(-0.25 * peak, 1.08 * peak), yticks=[])
    axes.spines["left"].set_visible(False)
    _limits(axes.axvline, r, size)
    _legend(figure, axes, style)


def _band(r: RequirementResult, sweep: Sweep, figure: Figure, style: Style) -> None:
    """The motion dwarfs the errors, so these get a second plot, of their own."""
    path, (words, size) = _path(r, sweep, style), style.shown(r.unit)
    whole = _axes(figure, style, "", f"Value{words}", place=211)
    errors = _axes(figure, style, path.title, f"Error{words}", place=212)
    whole.sharex(errors)
    whole.tick_params(labelbottom=False)
    nominal = path.pick(sweep.nominal) / size
    for axes, datum in ((whole, 0 * nominal), (errors, nominal)):
        for label, intervals, colour in (
            ("Worst case", sweep.worst_case, f"{_ORANGE}55"),
            (f"RSS ({'play + 3σ' if any(sweep.play) else '3σ'})", sweep.rss, f"{_BLUE}aa"),
        ):
            low, high = (
                path.pick([own and own[side] for own in intervals]) / size - datum
                for side in (0, 1)
            )
            axes.fill_between(path.offsets, low, high, color=colour, lw=0, label=label)
            alone = path.is_alone
            axes.vlines(path.offsets[alone], low[alone], high[alone], color=colour, lw=5)
        path.plot(axes, nominal - datum, color=style.ink, lw=1, label="Nominal")
        path.mark(axes, style)
    _limits(whole.axhline, r, size)
    _legend(figure, whole, style)


def _sensitivities(r: RequirementResult, sweep: Sweep, figure: Figure, style: Style) -> None:
    """Those that scatter the requirement most at any pose, and after them the steepest."""
    path, known = _path(r, sweep, style), {c.name: c for c in r.contributors}
    curves = {name: path.pick(values) for name, values in sweep.sensitivities.items()}
    peaks = {name: float(np.nanmax(np.abs(values))) for name, values in curves.items()}
    ranked = sorted(
        filter(peaks.get, peaks),
        key=lambda n: (-round(peaks[n] * known[n].sigma, 9) if n in known else 0, -peaks[n]),
    )
    axes = _axes(figure, style, path.title, "Sensitivity")
    for index, name in enumerate(ranked[:_MOST_CURVES]):
        unit = f" ({poses.per(r.unit, known[name].unit)})" if name in known else ""
        # matplotlib leaves out a label that starts with an underscore.
        label = f" {shortened(name, 30)}{unit}"
        path.plot(axes, curves[name], color=_CURVES[index], ls=_DASHES[index % 3], label=label)
    path.mark(axes, style)
    _legend(figure, axes, style)


def _locus(r: RequirementResult, locus: Locus, figure: Figure, style: Style) -> None:
    words, size = style.shown(r.unit)
    across, up = (f"{axis} from nominal{words}" for axis in locus.axes)
    axes = _axes(figure, style, across, up)
    has_play = len(locus.play) and np.ptp(locus.play, axis=0).max() > 1e-4 * np.ptp(locus.rss)
    for label, outline, colour in (
        ("Worst case", locus.worst_case, _ORANGE),
        (f"RSS ({'play + 3σ' if has_play else '3σ'})", locus.rss, _BLUE),
        *[("Play", locus.play, _CURVES[2])] * bool(has_play),
    ):
        axes.fill(*(outline / size).T, fc=f"{colour}44", ec=colour, lw=1.2, label=label)
    axes.plot(0, 0, "+", color=style.ink, ms=8, label="Nominal")
    axes.set_aspect("equal", adjustable="datalim")
    line = axes.axhline if locus.measured else axes.axvline
    _limits(line, r, size, r.nominal, 3 * (r.worst_case[1] - r.worst_case[0]))
    _legend(figure, axes, style)


class _Path(NamedTuple):
    """The poses of a sweep, or of a grid's longest line through its worst pose."""

    title: str
    indices: list[int]
    offsets: Array
    is_ok: Any
    worst: float

    @property
    def is_alone(self) -> Any:
        """A line would not show a pose whose neighbours have no figures."""
        beside = np.pad(self.is_ok, 1)
        return self.is_ok & ~beside[:-2] & ~beside[2:]

    def pick(self, values: Sequence[float | None]) -> Array:
        return np.array([values[index] for index in self.indices], dtype=float)

    def plot(self, axes: Axes, values: Array, **look: Any) -> None:
        marker = "." if self.is_alone.any() else ""
        axes.plot(self.offsets, values, marker=marker, markevery=self.is_alone.tolist(), **look)

    def mark(self, axes: Axes, style: Style) -> None:
        axes.axvline(self.worst, color=style.ink, lw=0.8, ls=":", label="Worst pose")
        if not self.is_ok.all():
            gaps = self.offsets[~self.is_ok]
            look = {"color": _RED, "ms": 4, "transform": axes.get_xaxis_transform()}
            axes.plot(gaps, 0 * gaps + 0.05, "x", label="Pose with no figures", **look)


def _path(r: RequirementResult, sweep: Sweep, style: Style) -> _Path:
    worst, drivers = sweep.worst_pose or 0, poses.offsets(r, sweep)
    along = max(drivers, key=lambda driver: len(set(driver.values)))
    others = [driver for driver in drivers if driver is not along]
    indices = [
        index
        for index in range(len(sweep.values))
        if all(driver.values[index] == driver.values[worst] for driver in others)
    ]
    words, size = style.shown(along.unit or "")
    title = f"{shortened(along.heading, 30)} from the saved pose{words}"
    title += f"\nat {wording.pose(others, worst)}" * bool(others)
    offsets = np.array(along.values, dtype=float) / size
    is_ok = np.array([sweep.nominal[index] is not None for index in indices])
    return _Path(title, indices, offsets[indices], is_ok, float(offsets[worst]))


def _axes(figure: Figure, style: Style, across: str, up: str = "", place: int = 111) -> Axes:
    axes = figure.add_subplot(place, facecolor="none", axisbelow=True)
    letter(axes.set_xlabel(across, **_font(style)))
    letter(axes.set_ylabel(up, **_font(style)))
    axes.tick_params(color=_GREY, labelcolor=style.ink, labelsize=style.size, length=3)
    # An offset such as +8.3e2 in a corner is easily missed.
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(axis="x", nbins=max(int(_width(figure) / (8 * style.size)), 3))
    axes.grid(color=_GREY, alpha=0.25, lw=0.5)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[:].set_color(_GREY)
    return axes


def _limits(
    line: Callable[..., Any],
    r: RequirementResult,
    size: float,
    datum: float = 0.0,
    within: float = math.inf,
) -> None:
    near = [x for x in r.limits or () if x is not None and abs(x - datum) <= within]
    for index, limit in enumerate(near):
        label = "" if index else "Limits" if near[1:] else "Limit"
        line((limit - datum) / size, color=_RED, lw=1.2, ls="--", label=label)


def _legend(figure: Figure, axes: Axes, style: Style) -> None:
    """Above the plot, where it hides nothing, in as many columns as there is room for."""
    handles, labels = axes.get_legend_handles_labels()

    def width(columns: int) -> float:
        stacks = np.array_split([len(label) for label in labels], columns)
        return sum(0.56 * stack.max() + 3.2 for stack in stacks) * style.size

    fitting = (n for n in range(len(labels), 1, -1) if width(n) < 0.92 * _width(figure))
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
        letter(text)


def _font(style: Style) -> dict[str, Any]:
    return {"color": style.ink, "fontsize": style.size}


def _width(figure: Figure) -> float:
    """In points."""
    return float(figure.bbox.width / figure.dpi * 72)
