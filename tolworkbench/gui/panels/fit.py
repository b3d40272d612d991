"""Provides the task panel for fits."""

from __future__ import annotations

import math

from ...cad.compat import DocumentObject
from ...errors import InputError
from ...model.dimension import DEG, MM
from ...model.mate import SOLIDS
from ...model.result import JointFit
from ...objects.entries.tolerance import TOLERANCE
from ...standards.fit_text import fit_joint, parse_fit
from ...standards.tolerance_text import split_options
from .. import macro, units
from ..command_info import CommandInfo, ToolGroup
from ..text import translate
from .base import Panel


class FitPanel(Panel):
    """The panel that gives joints a fit, and shows the clearance that results.

    OK replaces the whole fit, so the panel starts from the fit that the joints already have.
    """

    command = CommandInfo(
        "Tolerance_SetFit",
        translate("Tolerance", "Set fit"),
        translate("Tolerance", "Give joints a fit such as H7/g6, or a clearance"),
        "fit",
        group=ToolGroup.PLAY,
    )

    @staticmethod
    def edit_action(obj: DocumentObject) -> str:
        is_fit = TOLERANCE.has(obj) and fit_joint(obj.Dimension)
        return translate("Tolerance", "Edit fit") if is_fit else ""

    def build(self) -> None:
        self.ask(translate("Tolerance", "Tick or select the joints."))
        self._list = self.add_checklist("joints")
        self._list.changed.connect(lambda: self._on_ticked())
        hint = translate("Tolerance", "H7/g6, or a clearance ({})").format(units.shown(MM).symbol)
        self._fit = self.add_field(translate("Tolerance", "Fit"), "fit", hint)
        self._fit.setToolTip(
            translate(
                "Tolerance",
                "Classes: 8 mm H7/g6\nA total clearance: 0.1 or 0.05..0.1\n"
                "Limits of the hole, then of the pin: 8..8.02/7.97..7.99\n"
                "Their tolerances: +0.02/0 | -0.01/-0.03",
            )
        )
        self._resulting_fit = self.add_text(translate("Tolerance", "Gives"), "found")
        self._has_corrections = self.add_tick(
            translate("Tolerance", "Correct what the faces say"), "more"
        )
        as_found, none = translate("Tolerance", "as found"), translate("Tolerance", "none")
        rows = {
            "length": (translate("Tolerance", "Length"), MM, as_found),
            "middle": (translate("Tolerance", "Middle at Z"), MM, as_found),
            "width": (translate("Tolerance", "Square width"), MM, as_found),
            "axial": (translate("Tolerance", "End float"), MM, none),
            "shoulder": (translate("Tolerance", "Shoulder ⌀"), MM, none),
            "xi": (translate("Tolerance", "Touches at ξ"), DEG, none),
            "beta": (translate("Tolerance", "Skewed by β"), DEG, none),
        }
        self._options = {
            key: self.add_quantity(label, key, unit, hint)
            for key, (label, unit, hint) in rows.items()
        }
        for key in ("xi", "beta"):
            self._options[key].setToolTip(
                translate("Tolerance", "The pin touches its bore at ξ ± β/2, one at each end")
            )
        self._is_planar = self.add_tick(translate("Tolerance", "It cannot tilt"), "planar")
        for tick in (self._has_corrections, self._is_planar):
            tick.toggled.connect(lambda _is_on: self._show_options())
        self._shown_fit: tuple[str, dict[str, float]] = "", {}
        self._show_options()

    def recall(self, edited: DocumentObject) -> None:
        name = fit_joint(edited.Dimension)
        self._list.offer({name: name}, [name])
        self.stay_on(name, self._list)
        self._on_ticked()

    def follow(self) -> None:
        sections = self.preview.train_fits
        template = translate("Tolerance", "{}, in the gear train")
        options = {name: template.format(name) for name in sections}
        options |= {joint.name: joint.title for joint in self.preview.subject.joints()}
        parts = (feature.partition(".")[0] for feature in self.features)
        picked = [
            *(joint.Name for joint in self.joints),
            *(part for part in parts if part in sections),
            *self.preview.subject.joints_at(self.features),
        ]
        self._list.offer(options, picked or self._list.ticked())
        self._show_stored()
        if not options:
            raise InputError(translate("Tolerance", "There is no joint that could have a fit."))

    def show_preview(self) -> None:
        self.tell(self._resulting_fit, "")
        if joints := self._list.ticked():
            fits = self.preview.with_fit(joints, self._fit_text()).fits()
            joint_fits = [fit for fit in fits if set(fit.joints) & set(joints)]
            sections = [
                name
                for name, section_joints in self.preview.train_fits.items()
                if set(section_joints) & set(joints)
            ]
            joint_fits = joint_fits or [fit for fit in fits if fit.name in sections]
            none = translate("Tolerance", "No hole and pin were found")
            setup = self.preview.setup
            if not joint_fits and setup.locating == SOLIDS and setup.requirement_specs:
                # A joint passes its fit on to a screw or to walls, which have their own names.
                without = self.preview.with_fit(joints, "").fits()
                joint_fits = [fit for fit in fits if fit not in without]
                none = translate("Tolerance", "No hole and pin were found on a requirement's loop")
            text = "\n".join(_fit_words(fit, len(joint_fits) > 1) for fit in joint_fits)
            self.tell(self._resulting_fit, text or none)

    def lines(self) -> list[str]:
        joints, text = self._list.ticked(), self._fit_text()
        if not joints:
            raise InputError(translate("Tolerance", "Tick the joints that have this fit."))
        if not (text or any(self._shown_fit)):
            raise InputError(translate("Tolerance", "Give a fit, a clearance or a length."))
        return [macro.call("set_fit", joint, text or None) for joint in joints]

    def _fit_text(self) -> str:
        """Return the text of the fit, with the options from the fields after it."""
        sizes, typed_options = split_options(self._fit.text())
        if typed_options:
            raise InputError(
                translate(
                    "Tolerance", "Give lengths in the fields under Correct what the faces say."
                )
            )
        words = [units.from_user(sizes, MM)]
        if self._has_corrections.isChecked():
            for key in self._allowed_options():
                if key == "length" and self._is_planar.isChecked():
                    words.append("length=planar")
                elif (value := self._options[key].value()) is not None:
                    words.append(f"{key}={units.stored(value)}")
        return " ".join(words).strip()

    def _allowed_options(self) -> list[str]:
        """Return the options that all the ticked joints accept, and any that their fit has."""
        ticked = self._list.ticked()
        joints = {j.name: j.options for j in self.preview.subject.joints()} if ticked else {}
        per_joint = [
            joints[name] if name in joints else self._section_options(name) for name in ticked
        ]
        shared = {
            key for key in self._options if per_joint and all(key in keys for keys in per_joint)
        }
        return [key for key in self._options if key in shared or key in self._shown_fit[1]]

    def _section_options(self, name: str) -> tuple[str, ...]:
        """Return the options of a bearing or a gear's seat. Only a locating bearing has one."""
        return ("axial",) if f"{name}.end_float" in self.preview.train_features else ()

    def _on_ticked(self) -> None:
        self.highlight_joints(self._list.ticked())
        self._show_stored()

    def _show_stored(self) -> None:
        """Fill in the fields from the stored fit that all the ticked joints share.

        Joints with different fits show no fit. Typed text stays until the fit to show changes.
        """
        specified = {entry.joint: entry.specification for entry in self.preview.setup.entries}
        fits = [specified.get(name.lower()) for name in self._list.ticked()]
        stored: tuple[str, dict[str, float]] = "", {}
        if fits and fits[0] and all(other and other.text == fits[0].text for other in fits):
            stored = split_options(fits[0].text)[0], dict(parse_fit(fits[0]).options)
        if stored != self._shown_fit:
            sizes, options = self._shown_fit = stored
            self._fit.setText(units.for_user(sizes, MM))
            self._has_corrections.setChecked(bool(options))
            self._is_planar.setChecked(options.get("length") == math.inf)
            for key, field in self._options.items():
                field.set_value(None if options.get(key) == math.inf else options.get(key))
        self._show_options()

    def _show_options(self) -> None:
        allowed = self._allowed_options()
        self.show_rows([self._has_corrections], allowed)
        shown = allowed if self._has_corrections.isChecked() else []
        for key, field in self._options.items():
            self.show_rows([field], key in shown)
        self.show_rows([self._is_planar], shown)
        self._options["length"].setEnabled(not self._is_planar.isChecked())


def clearance_words(fit: JointFit) -> str:
    """Return the range of a fit's clearance as text."""
    return units.span(fit.clearance[0], fit.clearance[-1], MM)


def origin_words(fit: JointFit) -> str:
    """Return the word for where a fit's clearance comes from."""
    return {
        "table": translate("Tolerance", "table"),
        "study": translate("Tolerance", "study"),
        "drawing": translate("Tolerance", "drawing"),
        "general": "ISO 2768",
        "model": translate("Tolerance", "model"),
        "default": translate("Tolerance", "default"),
        "none": translate("Tolerance", "nothing"),
    }[fit.origin]


def _fit_words(fit: JointFit, is_named: bool) -> str:
    """Return the clearance, diameters and length of a fit, below its name if `is_named`."""
    words = [translate("Tolerance", "clearance {}").format(clearance_words(fit))]
    if fit.pin and fit.hole:
        sizes = (units.short_amount(size, MM) for size in (fit.pin, fit.hole))
        words.append(translate("Tolerance", "pin {}, hole {}").format(*sizes))
    if fit.length:
        words.append(
            translate("Tolerance", "{} long").format(units.short_amount(fit.length, MM, 2))
        )
    heading = f"{fit.name}:\n" if is_named else ""
    return heading + "\n".join(words)
