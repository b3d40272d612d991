"""The rows of the requirement panel that say what to measure in a gear train."""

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
    """`kind` is that of the gear requirement, and empty while something else is measured."""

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
        """What can be asked of the selected parts, or of the whole train if none is selected."""
        found = [gear_names.find(train, feature.partition(".")[0], True) for feature in features]
        self._train, self.kind = train, ""
        self._picked = list(dict.fromkeys(own.name for own in found if own))
        if not (train.shafts and all(found)):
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
        return (mesh if all(isinstance(own, Gear) for own in found) else {}) | shafts | turning

    def show(self, kind: str) -> None:
        """What is selected is chosen whenever the kind is new."""
        least, _, allowed = REQUIREMENT_FORMS.get(kind, (0, 0, ()))
        is_new, self.kind, train = kind != self.kind, kind, self._train
        known: list[Named] = [*train.gears, *train.shafts, *train.journals, *train.bearings]
        names = {own.name: own.name for own in known if kind != CENTRE or isinstance(own, Gear)}
        self._first.offer(names)
        self._second.offer({"": ""} | names)
        self._held.offer({"": translate("Tolerance", "As in the study")} | names)
        if is_new:
            self._choose(self._picked)
        own = gear_names.find(train, self._first.chosen())
        is_rack = least == 1 and own and gear_names.shaft_of(train, own).motion == SLIDES
        length = translate("Tolerance", "{} at the pitch circle").format(units.shown(MM).symbol)
        words = {
            ARCMIN: translate("Tolerance", "Minutes of arc"),
            DEG: translate("Tolerance", "Degrees"),
            MRAD: translate("Tolerance", "Milliradians"),
            MM: length,
        }
        self._unit.offer({u: words[u] for u in ([MM] if is_rack else words) if u in allowed})
        self._form.show_rows([self._first], kind)
        self._form.show_rows([self._second], least == 2)
        self._form.show_rows([self._held], least == 1)
        self._form.show_rows([self._unit], self._unit.count() > 1)
        for option, tick in self._options.items():
            self._form.show_rows([tick], option in allowed)

    def recall(self, subject: str, component: str) -> None:
        options = [option.strip() for option in component.lower().split(":")]
        names = [name.strip() for name in subject.split(",")]
        self._choose(names)
        self.show(self.kind)
        self._unit.choose(next((own for own in options if self._unit.findData(own) >= 0), DEG))
        for option, tick in self._options.items():
            tick.setChecked(option in options)
        self._changed()
        for name in (name for name in names if self._first.findData(name) < 0):
            raise InputError(gear_names.why_unknown(self._train, name))

    def unit(self) -> str:
        return self._unit.chosen()

    def spec(self) -> str:
        least, _, allowed = REQUIREMENT_FORMS[self.kind]
        other = self._second if least == 2 else self._held
        names = list(filter(None, [self._first.chosen(), other.chosen()]))
        if len(names) < least:
            raise InputError(translate("Tolerance", "Select or choose two gears or shafts."))
        options = [o for o, tick in self._options.items() if o in allowed and tick.isChecked()]
        unit = [self.unit()] * (self._unit.count() > 1)
        return ":".join([self.kind, ",".join(names), *unit, *options])

    def _choose(self, names: Sequence[str]) -> None:
        if names:
            first, other = [*names, ""][:2]
            for choice, name in ((self._first, first), (self._second, other), (self._held, other)):
                choice.blockSignals(True)
                choice.choose(name)
                choice.blockSignals(False)
