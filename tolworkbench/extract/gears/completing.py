"""Adds the rows of a gear layout to a train, and lets them correct what was read."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from ...errors import InputError
from ...model.gear_names import find, why_unknown
from ...model.geometry import ZERO
from ...model.train import (
    EXTERNAL,
    FIXED,
    HOUSING,
    RACK,
    SLIDES,
    Bearing,
    Gear,
    GearSeat,
    Journal,
    Shaft,
    Surface,
    Train,
)
from ...tables.layout import (
    BEARING,
    DOUBLE,
    GEAR,
    JOURNAL,
    NONE,
    PLAIN,
    ROLLING,
    SHAFT,
    LayoutRow,
)

T = TypeVar("T", bound=Shaft | Bearing | Gear | Journal)
GEAR_NUMBERS = ("at", "module", "pressure_angle", "helix", "shift", "width", "thinning")


def completed(train: Train, rows: Sequence[LayoutRow]) -> Train:
    """A row that names what the train has changes only the cells that it fills in."""
    for row in (row for row in rows if row.kind == SHAFT):
        old = _same(train.shafts, row)
        train = replace(train, shafts=_with(train.shafts, old, _shaft(row, old)))
    for row in rows:
        if row.kind == BEARING:
            bearing = _same(train.bearings, row)
            made = None if _is_struck(row, bearing) else _bearing(train, row, bearing)
            others = [
                replace(own, is_locating=False)
                if made
                and row.values.get("locating")
                and own.shaft == made.shaft
                and own is not bearing
                else own
                for own in train.bearings
            ]
            train = replace(train, bearings=_with(others, bearing, made))
        elif row.kind == GEAR:
            gear = _same(train.gears, row)
            cut = None if _is_struck(row, gear) else _gear(train, row, gear)
            remarks = (r for r in train.remarks if cut or not gear or r.subject != gear.name)
            train = replace(train, gears=_with(train.gears, gear, cut), remarks=tuple(remarks))
        elif row.kind == JOURNAL:
            journal = _same(train.journals, row)
            end = None if _is_struck(row, journal) else _journal(train, row, journal)
            train = replace(train, journals=_with(train.journals, journal, end))
    return _checked(train, rows)


def rows_of(train: Train) -> Iterator[dict[str, Any]]:
    """The rows that would lay the train out as it is."""
    for s in train.shafts:
        origin, axis = (tuple((own.round(9) + 0.0).tolist()) for own in (s.origin, s.axis))
        yield {"kind": SHAFT, "name": s.name, "origin": origin, "axis": axis, "type": s.motion}
    for b in train.bearings:
        yield _row(BEARING, b) | {
            "type": ROLLING if b.is_rolling else PLAIN,
            "in": b.host or HOUSING,
            "diameter": b.pin.diameter,
            "width": round(b.width, 9),
            "locating": b is train.locating(b.shaft),
        }
    for g in train.gears:
        own = {key: round(getattr(g, key), 9) for key in GEAR_NUMBERS}
        own |= {"teeth": g.teeth or None, "module": own["module"] or None, "meshes": g.mates}
        seat = g.seat.pin.diameter or None if g.seat else None
        yield _row(GEAR, g) | {"type": DOUBLE if g.is_double else g.form, "diameter": seat, **own}
    for j in train.journals:
        yield _row(JOURNAL, j) | {"diameter": j.surface.diameter}


def _row(kind: str, own: Bearing | Gear | Journal) -> dict[str, Any]:
    return {"kind": kind, "name": own.name, "shaft": own.shaft, "at": round(own.at, 9) + 0.0}


def _same(known: Sequence[T], row: LayoutRow) -> T | None:
    name = row.name.lower()
    found = [own for own in known if own.name.lower() == name]
    aliased = [own for own in known if name in (alias.strip().lower() for alias in own.aliases)]
    if not found and aliased[1:]:
        names = ", ".join(own.name for own in aliased)
        raise InputError(f"In {row.place}, '{row.name}' may be any of {names}. Name one of those.")
    return next(iter(found or aliased), None)


def _with(known: Sequence[T], old: T | None, new: T | None) -> tuple[T, ...]:
    place = known.index(old) if old else len(known)
    return (*known[:place], *([new] if new else []), *known[place + 1 :])


def _is_struck(row: LayoutRow, old: object) -> bool:
    if row.values.get("type") == NONE and not old:
        raise InputError(f"In {row.place}, there is no {row.name} to leave out. Delete the row.")
    return row.values.get("type") == NONE


def _need(row: LayoutRow, *columns: str) -> None:
    if missing := [column for column in columns if column not in row.values]:
        raise InputError(
            f"In {row.place}, the {row.kind} {row.name} is new, and has no {' or '.join(missing)}. "
            "Fill that in, or name one that the assembly has."
        )


def _shaft_named(train: Train, row: LayoutRow, column: str, default: str) -> str:
    if column not in row.values:
        return default
    text = row.values[column]
    own = find(replace(train, bearings=(), journals=()), text)
    if own is None:
        if column == "in" and text.lower() == HOUSING:
            return ""
        raise InputError(f"In {row.place}: {why_unknown(Train(train.shafts), text)}")
    return own.name if isinstance(own, Shaft) else own.shaft


def _picked(values: Mapping[str, Any], *columns: str) -> dict[str, Any]:
    return {column: values[column] for column in columns if column in values}


def _shaft(row: LayoutRow, old: Shaft | None) -> Shaft:
    if old is None:
        _need(row, "axis")
    own = old or Shaft(row.name, ZERO, ZERO)
    return replace(
        own, motion=row.values.get("type", own.motion), **_picked(row.values, "origin", "axis")
    )


def _bearing(train: Train, row: LayoutRow, old: Bearing | None) -> Bearing:
    values = row.values
    if old is None:
        _need(row, "shaft", "at")
    shaft = _shaft_named(train, row, "shaft", old.shaft if old else "")
    host = _shaft_named(train, row, "in", old.host if old else "")
    is_rolling = values.get("type", ROLLING if not old or old.is_rolling else PLAIN) == ROLLING
    if old is None or (host, is_rolling) != (old.host, old.is_rolling):
        hole = Surface(host or HOUSING)
        pin = Surface((old.name if old else row.name) if is_rolling else shaft)
        carrying = old.carrying if old and old.host == host else hole
        old = replace(
            old or Bearing(row.name, "", 0, hole, pin, hole), hole=hole, pin=pin, carrying=carrying
        )
    hole, pin = _sized(old.hole, old.pin, values.get("diameter", old.pin.diameter))
    own = replace(old, shaft=shaft, host=host, hole=hole, pin=pin, is_rolling=is_rolling)
    is_locating = values.get("locating", own.is_locating)
    return replace(own, is_locating=is_locating, **_picked(values, "at", "width"))


def _sized(hole: Surface, pin: Surface, diameter: float) -> tuple[Surface, Surface]:
    """A modelled gap stays, unless another size is given."""
    if abs(diameter - pin.diameter) < 1e-6:
        return hole, pin
    return hole._replace(diameter=diameter), pin._replace(diameter=diameter)


def _gear(train: Train, row: LayoutRow, old: Gear | None) -> Gear:
    values = row.values
    if old is None:
        is_rack = values.get("type") == RACK
        _need(row, "shaft", "module", *(("meshes",) if is_rack else ("at", "teeth")))
    shaft = _shaft_named(train, row, "shaft", old.shaft if old else "")
    own = old or Gear(row.name, shaft, 0.0, shaft)
    if "type" in values:
        is_double = values["type"] == DOUBLE
        form = (own.form if old else EXTERNAL) if is_double else values["type"]
        own = replace(own, form=form, is_double=is_double)
    if "diameter" in values:
        journal = Surface(shaft)
        seat = own.seat or GearSeat(own.name, Surface(own.name), journal, journal)
        hole, pin = _sized(seat.hole, seat.pin, values["diameter"])
        seat = seat._replace(hole=hole, pin=pin)
        part = own.part if old else own.name
        own = replace(own, seat=seat, part=part) if values["diameter"] else replace(own, seat=None)
    if own.form == RACK and not old and not train.shaft(shaft).aliases:
        # A rack that is only laid out has its pitch line on its shaft's axis.
        own = replace(own, offset=ZERO)
    teeth, mates = int(values.get("teeth", own.teeth)), values.get("meshes", own.mates)
    return replace(own, shaft=shaft, teeth=teeth, mates=mates, **_picked(values, *GEAR_NUMBERS))


def _journal(train: Train, row: LayoutRow, old: Journal | None) -> Journal:
    if old is None:
        _need(row, "shaft", "at")
    shaft = _shaft_named(train, row, "shaft", old.shaft if old else "")
    own = old or Journal(row.name, shaft, 0.0, Surface(shaft))
    surface = own.surface._replace(diameter=row.values.get("diameter", own.surface.diameter))
    return replace(own, shaft=shaft, surface=surface, **_picked(row.values, "at"))


def _checked(train: Train, rows: Sequence[LayoutRow]) -> Train:
    """With each gear's mates by their proper names, and each rack's shaft sliding."""
    places = {row.name.lower(): f"In {row.place}" for row in rows}
    geared, gears = Train(gears=train.gears), []
    for gear in train.gears:
        mates = {text: find(geared, text) for text in gear.mates}
        for text in (text for text, own in mates.items() if own is None):
            raise InputError(
                f"{places.get(gear.name.lower(), gear.name)}: {why_unknown(geared, text)}"
            )
        gears.append(replace(gear, mates=tuple(own.name for own in mates.values() if own)))
    sections: list[Bearing | Gear | Journal] = [*train.bearings, *train.gears, *train.journals]
    names = [own.name.lower() for own in sections]
    for name in (name for name in places if names.count(name) > 1):
        raise InputError(f"{places[name]}, the name {name} is that of another section. Rename it.")
    for b in train.bearings:
        if b.shaft in (b.host, *_carriers(train, b.host)) or train.shaft(b.shaft).motion == FIXED:
            raise InputError(
                f"The bearing {b.name} carries {b.shaft}, which is fixed or carries that bearing. "
                "Correct its shaft, or what it is in."
            )
    racks = {gear.shaft for gear in gears if gear.form == RACK}
    shafts = (
        replace(s, motion=SLIDES) if s.name in racks and s.motion != FIXED else s
        for s in train.shafts
    )
    return replace(train, shafts=tuple(shafts), gears=tuple(gears))


def _carriers(train: Train, shaft: str) -> list[str]:
    found = [shaft] if shaft else []
    for name in found:
        found += [own for own in [train.carrier(name)] if own and own not in found]
    return found
