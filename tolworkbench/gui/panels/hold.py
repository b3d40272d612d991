"""The task panel that holds joints, or dimensions of a sketch, as the drivers, and sweeps them."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ...cad.compat import DocumentObject
from ...errors import InputError
from ...limits import MOST_POSES
from ...model import gear_names
from ...model.dimension import MM
from ...model.mechanism import Hold, Span
from ...model.train import FIXED
from ...objects.entries.hold import HOLD
from ...study.subjects.base import Variable
from .. import macro, units
from ..command_info import CommandInfo, ToolGroup
from ..text import translate
from .base import Panel, variable_words

_USUAL_POSES = 21


class _Driver(NamedTuple):
    """`spec` is what `Study.hold` takes, and `name` its contributor. With no `unit`, it is held in
    several freedoms."""

    spec: str
    name: str
    unit: str | None
    place: str = ""
    hold: Hold | None = None


class _Values(NamedTuple):
    tolerance: str = ""
    speed: float = 0.0
    span: Span | None = None


class HoldPanel(Panel):
    """It starts from what the ticked drivers have in common, and changes only what is edited."""

    command = CommandInfo(
        "Tolerance_HoldJoint",
        translate("Tolerance", "Drivers and sweep"),
        translate(
            "Tolerance", "Say what drives the mechanism, how exactly, and through what motion"
        ),
        "hold",
        group=ToolGroup.MECHANISM,
    )

    @staticmethod
    def edit_action(obj: DocumentObject) -> str:
        return translate("Tolerance", "Edit driver") if HOLD.has(obj) else ""

    def build(self) -> None:
        self.ask(
            translate(
                "Tolerance",
                "Tick or select what drives the mechanism, such as a motor or a cylinder.",
            )
        )
        self._list = self.add_checklist("drivers")
        self._list.changed.connect(lambda: self._ticked())
        freedoms = {
            "": translate("Tolerance", "Angle and travel"),
            "angle": translate("Tolerance", "Angle only"),
            "travel": translate("Tolerance", "Travel only"),
        }
        self._freedom = self.add_choice(translate("Tolerance", "Hold"), "freedom", freedoms)
        self._freedom.currentIndexChanged.connect(lambda _index: self._show_stored())
        self._tolerance = self.add_field(translate("Tolerance", "Tolerance"), "tolerance")
        self._tolerance.setToolTip(translate("Tolerance", "How exactly it finds its position"))
        self._speed = self.add_quantity(
            translate("Tolerance", "Speed"), "speed", f"{MM}/s", translate("Tolerance", "none")
        )
        self._speed.setToolTip(translate("Tolerance", "For requirements that are speeds"))
        self._sweeps = self.add_tick(translate("Tolerance", "Sweep, from the saved pose"), "sweep")
        self._start = self.add_quantity(translate("Tolerance", "From"), "start", MM, "0")
        self._stop = self.add_quantity(translate("Tolerance", "To"), "stop", MM, "0")
        self._poses = self.add_count(translate("Tolerance", "Poses"), "poses", 1, MOST_POSES)
        self._poses.setValue(_USUAL_POSES)
        self._note = self.add_text("", "note")
        self._sweeps.toggled.connect(lambda _is_on: self._enable())
        self._shown = _Values()
        self.show_rows([self._freedom], False)

    def recall(self, edited: DocumentObject) -> None:
        options = self._options()
        by_place = {variable.hold.place: variable.name for variable in self.subject.drivers()}
        dimension = (
            by_place.get(edited.Place, edited.Dimension) if edited.Place else edited.Dimension
        )
        name = edited.Joint.Name if edited.Joint else dimension
        self._list.offer({key: words for key, words in options.items() if key == name}, [name])
        self.stay_on(name, self._list)
        self._ticked()
        self._freedom.choose(edited.Coordinate.strip().lower())

    def follow(self) -> None:
        options, picked = self._options(), [joint.Name for joint in self.joints]
        train = self.preview.train
        parts = (gear_names.find(train, feature.partition(".")[0]) for feature in self.features)
        picked += [gear_names.shaft_of(train, own).name for own in parts if own]
        self._list.offer(options, picked or self._list.ticked())
        self._show_freedom()
        if not options:
            raise InputError(translate("Tolerance", "There is no joint or dimension to hold."))

    def lines(self) -> list[str]:
        drivers, lines = self._drivers(), []
        if not drivers:
            raise InputError(translate("Tolerance", "Tick the joints or dimensions that drive."))
        if self.edited and not drivers[0].hold:
            lines.append(macro.remove(self.edited))
        old, new = self._shown, self._values() if self._unit() is not None else self._shown
        for driver in drivers:
            tolerance = new.tolerance if new.tolerance != old.tolerance else None
            speed = new.speed if new.speed != old.speed else None
            lines.append(macro.call("hold", driver.spec, tolerance=tolerance or None, speed=speed))
            if tolerance == "":
                lines.append(macro.call("set_tolerance", driver.name, None))
            if new.span != old.span:
                lines.append(macro.call("sweep", driver.spec, *(new.span or (0.0, 0.0, 0))))
        return lines

    def _values(self) -> _Values:
        unit, typed, span = self._unit() or "", self._tolerance.text().strip(), None
        if self._sweeps.isChecked():
            if self._start.value() is None and self._stop.value() is None:
                raise InputError(translate("Tolerance", "A sweep needs an end. Fill in To."))
            span = Span(self._start.value() or 0.0, self._stop.value() or 0.0, self._poses.value())
        is_kept = typed == units.for_user(self._shown.tolerance, unit)
        tolerance = self._shown.tolerance if is_kept else units.from_user(typed, unit)
        return _Values(tolerance, self._speed.value() or 0.0, span)

    def _variables(self) -> dict[str, Variable]:
        """Return all that can be held by name: shafts first, and then joints or dimensions."""
        words = translate("Tolerance", "{}, a shaft")
        shafts = (
            Variable(shaft.name, words.format(shaft.name), Hold(shaft.name, is_of_shaft=True), {})
            for shaft in self.preview.train.shafts
            if shaft.motion != FIXED
        )
        return {variable.name: variable for variable in (*shafts, *self.subject.drivers())}

    def _options(self) -> dict[str, str]:
        mark, options = translate("Tolerance", "{}, held"), {}
        for name, variable in self._variables().items():
            text = variable_words(variable)
            options[name] = mark.format(text) if self._holds_of(variable) else text
        return options

    def _holds_of(self, variable: Variable) -> list[Hold]:
        """Return the study's holds of any of its freedoms."""
        holds = self.preview.setup.holds
        return [h for h in holds if replace(h, coordinate="").is_same_driver(variable.hold)]

    def _ticked_variables(self) -> list[Variable]:
        ticked = self._list.ticked()
        variables = self._variables() if ticked else {}
        return [variables[name] for name in ticked if name in variables]

    def _drivers(self) -> list[_Driver]:
        drivers = []
        for variable in self._ticked_variables():
            name, holds = variable.name, self._holds_of(variable)
            if len(variable.units) == 1:
                hold, (unit,) = next(iter(holds), None), variable.units.values()
                spec = f"{name}:{hold.coordinate}" if hold and hold.coordinate else name
                drivers.append(_Driver(spec, name, unit, variable.hold.place, hold))
            else:
                freedom = self._freedom.chosen() if variable.units else ""
                hold = next((hold for hold in holds if hold.coordinate == freedom), None)
                spec, freedom_unit = f"{name}:{freedom}".rstrip(":"), variable.units.get(freedom)
                drivers.append(_Driver(spec, f"{name}.{freedom}", freedom_unit, hold=hold))
        return drivers

    def _unit(self) -> str | None:
        """None if no one value could suit all that is ticked."""
        found = {driver.unit for driver in self._drivers()}
        return found.pop() if len(found) == 1 else None

    def _stored(self, driver: _Driver) -> _Values:
        texts = (
            entry.specification.text
            for entry in self.preview.setup.entries
            if (entry.place == driver.place if entry.place else entry.dimension == driver.name)
        )
        hold = driver.hold or Hold("")
        return _Values(next(texts, ""), hold.speed, hold.span)

    def _ticked(self) -> None:
        self.highlight_joints(self._list.ticked())
        self._show_freedom()

    def _show_freedom(self) -> None:
        twofold = [v.name for v in self._ticked_variables() if len(v.units) > 1]
        self.show_rows([self._freedom], twofold)
        for hold in (hold for hold in self.preview.setup.holds if hold.pair in twofold[:1]):
            self._freedom.choose(hold.coordinate)
        self._show_stored()

    def _show_stored(self) -> None:
        """What was typed stays until the unit changes, or there is something else to show."""
        unit, each = self._unit(), list(map(self._stored, self._drivers()))
        found = ((name, {getattr(own, name) for own in each}) for name in _Values._fields)
        stored = _Values(**{name: values.pop() for name, values in found if len(values) == 1})
        if unit is not None and (stored != self._shown or unit != self._start.unit):
            self._shown = stored
            self._speed.set_unit(f"{unit}/s")
            self._speed.set_value(stored.speed or None)
            self._tolerance.setText(units.for_user(stored.tolerance, unit))
            self._sweeps.setChecked(bool(stored.span))
            *ends, poses = stored.span or (None, None, _USUAL_POSES)
            for field, end in zip((self._start, self._stop), ends, strict=True):
                field.set_unit(unit)
                field.set_value(end)
            self._poses.setValue(poses)
        hint = translate("Tolerance", "exact, or such as ±{}")
        self._tolerance.setPlaceholderText(hint.format(units.example(unit or "")))
        note = translate(
            "Tolerance", "A tolerance, a speed or a sweep is for angles alone, or travels alone."
        )
        if any(variable.hold.is_of_shaft for variable in self._ticked_variables()):
            note = translate(
                "Tolerance", "A held shaft stands still while the backlash of another is measured."
            )
        self.tell(self._note, note if unit is None and self._list.ticked() else "")
        self._enable()

    def _enable(self) -> None:
        is_single = self._unit() is not None
        for field in (self._tolerance, self._speed, self._sweeps):
            field.setEnabled(is_single)
        for field in (self._start, self._stop, self._poses):
            field.setEnabled(is_single and self._sweeps.isChecked())
