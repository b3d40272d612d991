"""Provides the rows of the requirement panel that say what to measure in a gear train."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ...errors import InputError
from ...model import gear_names
from ...model.dimension import ARCMIN, DEG, MM, MRAD
from ...model.train import (
    ANGLE,
    BACKLASH,
    CENTRE,
    FLANK,
    OFFSET,
    RADIAL,
    REQUIREMENT_FORMS,
    REVERSE,
    SLIDES,
    TRANSMISSION,
    Gear,
    Named,
    Train,
)
from .. import units
from ..text import translate
from .fields import Form


class GearMeasures:
    """The rows that complete a gear requirement, with its members, unit and options.

    `kind` is the kind of the gear requirement. It is empty while something else is measured.
    """

    def __init__(self, form: Form, changed: Callable[[], object]) -> None:
        self._form, self._changed, self._train, self.kind = form, changed, Train(), ""
        self._picked: list[str] = []
        self._first = form.add_choice(translate("Tolerance", "Of"), "first", {})
        self._second = form.add_choice(translate("Tolerance", "And"), "second", {})
        self._held = form.add_choice(translate("Tolerance", "Held"), "held", {})
        self._unit = form.add_choice(translate("Tolerance", "In"), "unit", {})
        self._options = {
            REVERSE: form.add_tick(translate("Tolerance", "Turned the other way"), REVERSE),
            RADIAL: form.add_tick(translate("Tolerance", "Only the parting force counts"), RADIAL),
        }
        self._options[RADIAL].setToolTip(
            translate("Tolerance", "The convention of Armillotta's spur train: half the gap")
        )
        for choice in (self._first, self._second, self._held, self._unit):
            choice.currentIndexChanged.connect(lambda _index: changed())
        self.show("")

    def kinds(self, train: Train, features: Sequence[str]) -> dict[str, str]:
        """Return the kinds of gear requirement that suit the selected parts, with their texts.

        If no part is selected, return the kinds for the whole train. The train and the selected
        members are kept for `show`.
        """
        members = [gear_names.find(train, feature.partition(".")[0], True) for feature in features]
        self._train, self.kind = train, ""
        self._picked = list(dict.fromkeys(member.name for member in members if member))
        if not (train.shafts and all(members)):
            return {}
        turning = {
            BACKLASH: translate("Tolerance", "Backlash: total lost motion"),
            FLANK: translate("Tolerance", "Backlash to one flank"),
            TRANSMISSION: translate("Tolerance", "Transmission error"),
        }
        mesh = {CENTRE: translate("Tolerance", "Centre distance of a mesh")}
        shafts = {
            OFFSET: translate("Tolerance", "Offset between shafts"),
            ANGLE: translate("Tolerance", "Angle between shafts"),
        }
        if not self._picked[1:]:
            return turning | mesh | shafts
        are_gears = all(isinstance(member, Gear) for member in members)
        return (mesh if are_gears else {}) | shafts | turning

    def show(self, kind: str) -> None:
        """Show the rows that this kind of requirement needs.

        Whenever the kind changes, the lists are set to the selected members.
        """
        least_names, _, allowed = REQUIREMENT_FORMS.get(kind, (0, 0, ()))
        is_new, self.kind, train = kind != self.kind, kind, self._train
        members: list[Named] = [*train.gears, *train.shafts, *train.journals, *train.bearings]
        names = {m.name: m.name for m in members if kind != CENTRE or isinstance(m, Gear)}
        self._first.offer(names)
        self._second.offer({"": ""} | names)
        self._held.offer({"": translate("Tolerance", "As in the study")} | names)
        if is_new:
            self._choose(self._picked)
        first_member = gear_names.find(train, self._first.chosen())
        is_rack = (
            least_names == 1
            and first_member
            and gear_names.shaft_of(train, first_member).motion == SLIDES
        )
        symbol = units.shown(MM).symbol
        length_text = translate("Tolerance", "{} at the pitch circle").format(symbol)
        unit_texts = {
            ARCMIN: translate("Tolerance", "Minutes of arc"),
            DEG: translate("Tolerance", "Degrees"),
            MRAD: translate("Tolerance", "Milliradians"),
            MM: length_text,
        }
        self._unit.offer(
            {u: unit_texts[u] for u in ([MM] if is_rack else unit_texts) if u in allowed}
        )
        self._form.show_rows([self._first], kind)
        self._form.show_rows([self._second], least_names == 2)
        self._form.show_rows([self._held], least_names == 1)
        self._form.show_rows([self._unit], self._unit.count() > 1)
        for option, tick in self._options.items():
            self._form.show_rows([tick], option in allowed)

    def recall(self, subject: str, component: str) -> None:
        """Fill in the rows from the Subject and Component of a stored requirement."""
        options = [option.strip() for option in component.lower().split(":")]
        names = [name.strip() for name in subject.split(",")]
        self._choose(names)
        self.show(self.kind)
        self._unit.choose(next((unit for unit in options if self._unit.findData(unit) >= 0), DEG))
        for option, tick in self._options.items():
            tick.setChecked(option in options)
        self._changed()
        for name in names:
            if self._first.findData(name) < 0:
                raise InputError(gear_names.why_unknown(self._train, name))

    def unit(self) -> str:
        return self._unit.chosen()

    def spec(self) -> str:
        """Return the SPEC that the rows describe."""
        least_names, _, allowed = REQUIREMENT_FORMS[self.kind]
        other = self._second if least_names == 2 else self._held
        names = list(filter(None, [self._first.chosen(), other.chosen()]))
        if len(names) < least_names:
            raise InputError(translate("Tolerance", "Select or choose two gears or shafts."))
        options = [o for o, tick in self._options.items() if o in allowed and tick.isChecked()]
        unit = [self.unit()] if self._unit.count() > 1 else []
        return ":".join([self.kind, ",".join(names), *unit, *options])

    def _choose(self, names: Sequence[str]) -> None:
        """Choose the first name under Of, and the second under both And and Held."""
        if names:
            first, other = [*names, ""][:2]
            for choice, name in ((self._first, first), (self._second, other), (self._held, other)):
                choice.blockSignals(True)
                choice.choose(name)
                choice.blockSignals(False)
