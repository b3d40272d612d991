"""Provides the task panel for drivers and sweeps."""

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
    """A ticked joint, shaft or dimension, with its `hold` if the study already holds it.

    `spec` is the text that `Study.hold` takes, and `name` is the name of the driver's contributor.
    A driver with no `unit` is held in several freedoms.
    """

    spec: str
    name: str
    unit: str | None
    place: str = ""
    hold: Hold | None = None


class _Values(NamedTuple):
    """The tolerance, speed and sweep of a driver."""

    tolerance: str = ""
    speed: float = 0.0
    span: Span | None = None


class HoldPanel(Panel):
    """The panel that holds joints, shafts or a sketch's dimensions as drivers, and sweeps them.

    It starts from the values that the ticked drivers share, and changes only what the user edits.
    """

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
        self._list.changed.connect(lambda: self._on_ticked())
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
        self._sweeps.toggled.connect(lambda _is_on: self._enable_fields())
        self._shown_values = _Values()
        self.show_rows([self._freedom], False)

    def recall(self, edited: DocumentObject) -> None:
        options = self._driver_texts()
        by_place = {variable.hold.place: variable.name for variable in self.subject.drivers()}
        dimension = (
            by_place.get(edited.Place, edited.Dimension) if edited.Place else edited.Dimension
        )
        name = edited.Joint.Name if edited.Joint else dimension
        self._list.offer({key: words for key, words in options.items() if key == name}, [name])
        self.stay_on(name, self._list)
        self._on_ticked()
        self._freedom.choose(edited.Coordinate.strip().lower())

    def follow(self) -> None:
        options, picked = self._driver_texts(), [joint.Name for joint in self.joints]
        train = self.preview.train
        members = (gear_names.find(train, feature.partition(".")[0]) for feature in self.features)
        picked += [gear_names.shaft_of(train, member).name for member in members if member]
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
        old = self._shown_values
        new = self._entered_values() if self._common_unit() is not None else old
        for driver in drivers:
            tolerance = new.tolerance if new.tolerance != old.tolerance else None
            speed = new.speed if new.speed != old.speed else None
            lines.append(macro.call("hold", driver.spec, tolerance=tolerance or None, speed=speed))
            if tolerance == "":
                lines.append(macro.call("set_tolerance", driver.name, None))
            if new.span != old.span:
                lines.append(macro.call("sweep", driver.spec, *(new.span or (0.0, 0.0, 0))))
        return lines

    def _entered_values(self) -> _Values:
        unit, typed, span = self._common_unit() or "", self._tolerance.text().strip(), None
        if self._sweeps.isChecked():
            if self._start.value() is None and self._stop.value() is None:
                raise InputError(translate("Tolerance", "A sweep needs an end. Fill in To."))
            span = Span(self._start.value() or 0.0, self._stop.value() or 0.0, self._poses.value())
        is_unchanged = typed == units.for_user(self._shown_values.tolerance, unit)
        tolerance = self._shown_values.tolerance if is_unchanged else units.from_user(typed, unit)
        return _Values(tolerance, self._speed.value() or 0.0, span)

    def _variables(self) -> dict[str, Variable]:
        """Return everything that can be held, by name: shafts, and then joints or dimensions."""
        template = translate("Tolerance", "{}, a shaft")
        shafts = (
            Variable(
                shaft.name, template.format(shaft.name), Hold(shaft.name, is_of_shaft=True), {}
            )
            for shaft in self.preview.train.shafts
            if shaft.motion != FIXED
        )
        return {variable.name: variable for variable in (*shafts, *self.subject.drivers())}

    def _driver_texts(self) -> dict[str, str]:
        """Return the text of each row of the list, which says if the driver is already held."""
        held_template, texts = translate("Tolerance", "{}, held"), {}
        for name, variable in self._variables().items():
            text = variable_words(variable)
            texts[name] = held_template.format(text) if self._holds_of(variable) else text
        return texts

    def _holds_of(self, variable: Variable) -> list[Hold]:
        """Return the study's holds on any freedom of a variable."""
        holds = self.preview.setup.holds
        return [h for h in holds if replace(h, coordinate="").is_same_driver(variable.hold)]

    def _ticked_variables(self) -> list[Variable]:
        ticked = self._list.ticked()
        variables = self._variables() if ticked else {}
        return [variables[name] for name in ticked if name in variables]

    def _drivers(self) -> list[_Driver]:
        """Return a driver for each ticked row, in the chosen freedom if the row has several."""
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

    def _common_unit(self) -> str | None:
        """Return the unit that all the ticked drivers share, or None if no one value suits all."""
        driver_units = {driver.unit for driver in self._drivers()}
        return driver_units.pop() if len(driver_units) == 1 else None

    def _stored_values(self, driver: _Driver) -> _Values:
        texts = (
            entry.specification.text
            for entry in self.preview.setup.entries
            if (entry.place == driver.place if entry.place else entry.dimension == driver.name)
        )
        hold = driver.hold or Hold("")
        return _Values(next(texts, ""), hold.speed, hold.span)

    def _on_ticked(self) -> None:
        self.highlight_joints(self._list.ticked())
        self._show_freedom()

    def _show_freedom(self) -> None:
        """Show the choice of freedom if a ticked joint has two, and choose the one that is held."""
        with_two_freedoms = [v.name for v in self._ticked_variables() if len(v.units) > 1]
        self.show_rows([self._freedom], with_two_freedoms)
        for hold in self.preview.setup.holds:
            if hold.pair in with_two_freedoms[:1]:
                self._freedom.choose(hold.coordinate)
        self._show_stored()

    def _show_stored(self) -> None:
        """Fill in the fields from the stored values that all the ticked drivers share.

        Typed text stays until the unit changes, or until there are different values to show.
        """
        unit, per_driver = self._common_unit(), list(map(self._stored_values, self._drivers()))
        distinct = ((name, {getattr(v, name) for v in per_driver}) for name in _Values._fields)
        stored = _Values(**{name: values.pop() for name, values in distinct if len(values) == 1})
        if unit is not None and (stored != self._shown_values or unit != self._start.unit):
            self._shown_values = stored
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
        self._enable_fields()

    def _enable_fields(self) -> None:
        has_common_unit = self._common_unit() is not None
        for field in (self._tolerance, self._speed, self._sweeps):
            field.setEnabled(has_common_unit)
        for field in (self._start, self._stop, self._poses):
            field.setEnabled(has_common_unit and self._sweeps.isChecked())
