"""Makes the fits of a sketch, for holes on pins and sliders in guides, and finds their loads."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...model.dimension import MM, Dimension, DimensionKind
from ...model.fit import Engagement, Fit, Guide
from ...model.geometry import Array, Frame, cross, length
from ...model.sketch import Constraint, Curve, Layout, Pick, SketchRequirement
from ...standards.fit_text import FitText
from ..numerics.thresholds import NEGLIGIBLE
from ..play.assemblability import Misfit
from ..play.fit_group import FitGroup
from .free_body import Push, is_on_edge
from .links import Link, Links
from .locations import location_at
from .pins import Pins
from .statics import SketchStatics


class SketchFitLoads:
    """The fits of a sketch, and the wrenches that the reactions in its rows put on them.

    `texts` has the fits that the user specified, by joint name in lower case. `names` maps each
    name of a joint, in lower case, to its proper name. `guides` has the fits of sliders, by row.
    """

    def __init__(
        self,
        layout: Layout,
        statics: SketchStatics,
        links: Links,
        pins: Pins,
        texts: Mapping[str, FitText],
    ) -> None:
        self._layout, self._statics, self._links, self._pins = layout, statics, links, pins
        self._texts = texts
        self.names: dict[str, str] = {}
        self.guides: dict[int, Fit] = {}
        self._holes = {key: index for index, key in enumerate(pins.holes)}
        fits = [fit for node in pins.at for fit in self._joint_fits(node)]
        shares = list(statics.terms.shares(statics.coordinates))
        guides = [
            (row, pick, gradient)
            for row, pick, gradient in shares
            if length(gradient) > 0.5 and pins.slides(statics.rows[row], pick)
        ]
        # This is the wrench on each fit that a unit force in each row causes.
        self._wrenches = np.zeros((len(statics.rows), len(fits) + len(guides), 6))
        for row, pick, gradient in shares:
            key = statics.nodes[pick], pins.bearer(statics.rows[row].source, pick)
            if key in self._holes:
                self._wrenches[row, self._holes[key], :2] -= gradient * statics.scale[row]
        for row, pick, gradient in guides:
            self._wrenches[row, len(fits), 0] = statics.scale[row]
            fits.append(self.guides.setdefault(row, self._guide_fit(pick, gradient)))
        self.fit_group = FitGroup(
            fits, lambda: np.tensordot(statics.self_stresses.T, self._wrenches, 1)
        )

    @property
    def dimensions(self) -> list[Dimension]:
        return list(dict.fromkeys(d for fit in self.fit_group.fits for d in fit.rates))

    def hole_at(self, source: Constraint | Curve, pick: Pick) -> Fit | None:
        """Return the fit of the hole through which a constraint acts at a pick, if any."""
        return self._hole(pick, self._pins.bearer(source, pick))

    def hole_under(self, requirement: SketchRequirement, pick: Pick) -> Fit | None:
        """Return the fit of the hole through which a requirement's load acts at a pick, if any."""
        return self._hole(pick, self._links[pick.curve]) if is_on_edge(requirement, pick) else None

    def wrenches(self, reactions: Array, load: list[Push]) -> Array:
        """Return the wrench on each fit from a load and its reactions, with shape (fits, 6)."""
        wrenches = np.tensordot(reactions, self._wrenches, 1)
        for push in (push for push in load if push.is_on_edge):
            key = self._statics.nodes[push.pick], self._links[push.pick.curve]
            if key in self._holes:
                wrenches[self._holes[key], :2] += push.force
        return np.where(np.abs(wrenches) < 1e-11, 0.0, wrenches)

    def opened(self, twists: Mapping[Fit, Array]) -> Array:
        """Return how far these twists of the fits shift the target of each row."""
        return np.tensordot(self._wrenches, self.fit_group.closed(twists), 2)

    def misfit(self) -> Misfit:
        """Return the misfit of the redundant dimensions, with the joints that it loads."""
        statics, fit_group = self._statics, self.fit_group
        errors = statics.self_stresses.T @ statics.target_rates * statics.is_misfit
        is_loaded = np.abs(fit_group.stresses).max(axis=(0, 2), initial=0) > NEGLIGIBLE
        loaded = (fit for fit, has_load in zip(fit_group.fits, is_loaded, strict=True) if has_load)
        joints = list(dict.fromkeys(joint for fit in loaded for joint in fit.joints))
        return Misfit(joints or ["The redundant dimensions"], fit_group, errors, statics.dimensions)

    def _hole(self, pick: Pick, body: Link) -> Fit | None:
        index = self._holes.get((self._statics.nodes[pick], body))
        return None if index is None else self.fit_group.fits[index]

    def _fit_text(self, names: list[str]) -> FitText | None:
        """Store the names of a joint, and return the fit that is specified under any of them."""
        self.names |= {name.lower(): names[0] for name in names}
        text = next(filter(None, (self._texts.get(name.lower()) for name in names)), None)
        if text and text.options:
            raise InputError(
                f"{names[0]} is in a sketch, so it has no {next(iter(text.options))}. Draw a "
                "slider's length as a line with both ends on its guide."
            )
        return text

    def _joint_fits(self, node: Pick) -> Iterator[Fit]:
        pin = self._pins.at[node]
        names = self._pins.names(node)
        text = self._fit_text(names)
        engagement = self._engagement(Guide.JOURNAL, node, np.eye(2)[0])
        pin = text.of_pin(pin) if text and text.pin else pin
        for hole in (hole for key, hole in self._pins.holes.items() if key[0] == node):
            yield _fit(hole.name, names[0], engagement, hole, pin, text, 0.5)

    def _guide_fit(self, pick: Pick, normal: Array) -> Fit:
        names = [f"{name}.guide" for name in self._pins.names(self._statics.nodes[pick])]
        while names[0].lower() in self.names:
            names = [f"{name}_" for name in names]
        text = self._fit_text(names)
        hole, pin = (
            Dimension(
                name,
                DimensionKind.WIDTH,
                pick.curve.sketch,
                0.0,
                MM,
                f"width of the {word} at {pick.name}",
                location=location_at(self._layout, [pick]),
            )
            for name, word in ((names[0], "guide"), (f"{names[0]}.slider", "slider"))
        )
        pin = text.of_pin(pin) if text and text.pin else pin
        engagement = self._engagement(Guide.SLOT, pick, normal / length(normal))
        return _fit(names[0], names[0], engagement, replace(hole, is_hole=True), pin, text, 1.0)

    def _engagement(self, guide: Guide, at: Pick, across: Array) -> Engagement:
        turn = self._layout.placement[:3, :3]
        x, z = turn[:, :2] @ across, turn[:, 2]
        return Engagement(guide, Frame(self._layout.in_world(at.at), x, cross(z, x), z))


def _fit(
    name: str,
    joint: str,
    engagement: Engagement,
    hole: Dimension,
    pin: Dimension,
    text: FitText | None,
    share: float,
) -> Fit:
    """Return the fit of a hole and a pin, with the specified `text` applied to the hole."""
    if text:
        hole = text.of_hole(hole, pin.nominal, share)
    rates = {hole: 1.0} if text and text.clearance else {hole: 1.0, pin: -1.0}
    sizes = hole.nominal, pin.nominal
    return Fit(
        name, {joint: 1.0}, engagement, (sizes[0] - sizes[1]) * all(sizes), rates, share, sizes
    )
