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
    """Return the train with the rows of a gear layout applied.

    A row that names something which the train already has changes only the cells that it fills in.
    """
    read = train.bearings
    for row in (row for row in rows if row.kind == SHAFT):
        old = _named_by(train.shafts, row)
        train = replace(train, shafts=_replaced(train.shafts, old, _shaft(row, old)))
    for row in rows:
        if row.kind == BEARING:
            bearing = _named_by(train.bearings, row)
            new_bearing = None if _is_left_out(row, bearing) else _bearing(train, row, bearing)
            others = [
                replace(b, is_locating=False)
                if new_bearing
                and row.values.get("locating")
                and b.shaft == new_bearing.shaft
                and b is not bearing
                else b
                for b in train.bearings
            ]
            train = replace(train, bearings=_replaced(others, bearing, new_bearing))
        elif row.kind == GEAR:
            gear = _named_by(train.gears, row)
            new_gear = None if _is_left_out(row, gear) else _gear(train, row, gear)
            remarks = (r for r in train.remarks if new_gear or not gear or r.subject != gear.name)
            train = replace(
                train, gears=_replaced(train.gears, gear, new_gear), remarks=tuple(remarks)
            )
        elif row.kind == JOURNAL:
            journal = _named_by(train.journals, row)
            new_journal = None if _is_left_out(row, journal) else _journal(train, row, journal)
            train = replace(train, journals=_replaced(train.journals, journal, new_journal))
    bearings = tuple(b if b.mounts else _mounted(b, read) for b in train.bearings)
    return _checked(replace(train, bearings=bearings), rows)


def _mounted(bearing: Bearing, read: Sequence[Bearing]) -> Bearing:
    """Return a laid-out bearing in the same parts as the nearest one of its shaft that was read."""
    others = [b for b in read if (b.shaft, b.host) == (bearing.shaft, bearing.host)]
    nearest = min(others, key=lambda b: abs(b.at - bearing.at), default=bearing)
    return replace(bearing, mounts=tuple(Surface(mount.part) for mount in nearest.mounts))


def rows_of(train: Train) -> Iterator[dict[str, Any]]:
    """Yield the rows of a gear layout that describes the train as it is."""
    for s in train.shafts:
        origin, axis = (tuple((v.round(9) + 0.0).tolist()) for v in (s.origin, s.axis))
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
        cells = {key: round(getattr(g, key), 9) for key in GEAR_NUMBERS}
        cells |= {"teeth": g.teeth or None, "module": cells["module"] or None, "meshes": g.mates}
        seat_diameter = g.seat.pin.diameter or None if g.seat else None
        yield _row(GEAR, g) | {
            "type": DOUBLE if g.is_double else g.form,
            "diameter": seat_diameter,
            **cells,
        }
    for j in train.journals:
        yield _row(JOURNAL, j) | {"diameter": j.surface.diameter}


def _row(kind: str, section: Bearing | Gear | Journal) -> dict[str, Any]:
    return {
        "kind": kind,
        "name": section.name,
        "shaft": section.shaft,
        "at": round(section.at, 9) + 0.0,
    }


def _named_by(items: Sequence[T], row: LayoutRow) -> T | None:
    """Return the item that the row names, by its name or else by an alias, or None."""
    name = row.name.lower()
    by_name = [item for item in items if item.name.lower() == name]
    by_alias = [item for item in items if name in (alias.strip().lower() for alias in item.aliases)]
    if not by_name and by_alias[1:]:
        names = ", ".join(item.name for item in by_alias)
        raise InputError(f"In {row.place}, '{row.name}' may be any of {names}. Name one of those.")
    return next(iter(by_name or by_alias), None)


def _replaced(items: Sequence[T], old: T | None, new: T | None) -> tuple[T, ...]:
    """Return the items with `new` in place of `old`.

    If `old` is None, `new` is appended. If `new` is None, `old` is removed.
    """
    index = items.index(old) if old else len(items)
    return (*items[:index], *([new] if new else []), *items[index + 1 :])


def _is_left_out(row: LayoutRow, old: object) -> bool:
    """Return whether the row has the type none. Raise InputError if it then names nothing."""
    if row.values.get("type") == NONE and not old:
        raise InputError(f"In {row.place}, there is no {row.name} to leave out. Delete the row.")
    return row.values.get("type") == NONE


def _require_columns(row: LayoutRow, *columns: str) -> None:
    if missing := [column for column in columns if column not in row.values]:
        raise InputError(
            f"In {row.place}, the {row.kind} {row.name} is new, and has no {' or '.join(missing)}. "
            "Fill that in, or name one that the assembly has."
        )


def _shaft_named(train: Train, row: LayoutRow, column: str, default: str) -> str:
    """Return the name of the shaft that a cell of the row names, or empty for the housing.

    The cell may also name a gear on the shaft. `default` is for a cell that is not filled in.
    """
    if column not in row.values:
        return default
    text = row.values[column]
    item = find(replace(train, bearings=(), journals=()), text)
    if item is None:
        if column == "in" and text.lower() == HOUSING:
            return ""
        raise InputError(f"In {row.place}: {why_unknown(Train(train.shafts), text)}")
    return item.name if isinstance(item, Shaft) else item.shaft


def _cells(values: Mapping[str, Any], *columns: str) -> dict[str, Any]:
    """Return the values of those columns that are filled in."""
    return {column: values[column] for column in columns if column in values}


def _shaft(row: LayoutRow, old: Shaft | None) -> Shaft:
    """Return `old` as the row changes it, or a new shaft if `old` is None."""
    if old is None:
        _require_columns(row, "axis")
    shaft = old or Shaft(row.name, ZERO, ZERO)
    return replace(
        shaft, motion=row.values.get("type", shaft.motion), **_cells(row.values, "origin", "axis")
    )


def _bearing(train: Train, row: LayoutRow, old: Bearing | None) -> Bearing:
    """Return `old` as the row changes it, or a new bearing if `old` is None."""
    values = row.values
    if old is None:
        _require_columns(row, "shaft", "at")
    shaft = _shaft_named(train, row, "shaft", old.shaft if old else "")
    host = _shaft_named(train, row, "in", old.host if old else "")
    is_rolling = values.get("type", ROLLING if not old or old.is_rolling else PLAIN) == ROLLING
    if old and host != old.host:
        old = replace(old, mounts=())
    if old is None or (host, is_rolling) != (old.host, old.is_rolling):
        hole = Surface(host or HOUSING)
        pin = Surface((old.name if old else row.name) if is_rolling else shaft)
        carrying = old.carrying if old and old.host == host else hole
        old = replace(
            old or Bearing(row.name, "", 0, hole, pin, hole), hole=hole, pin=pin, carrying=carrying
        )
    hole, pin = _sized(old.hole, old.pin, values.get("diameter", old.pin.diameter))
    bearing = replace(old, shaft=shaft, host=host, hole=hole, pin=pin, is_rolling=is_rolling)
    is_locating = values.get("locating", bearing.is_locating)
    return replace(bearing, is_locating=is_locating, **_cells(values, "at", "width"))


def _sized(hole: Surface, pin: Surface, diameter: float) -> tuple[Surface, Surface]:
    """Return the hole and the pin, both with this diameter.

    If the pin already has this diameter, neither changes, so that a modelled gap is kept.
    """
    if abs(diameter - pin.diameter) < 1e-6:
        return hole, pin
    return hole._replace(diameter=diameter), pin._replace(diameter=diameter)


def _gear(train: Train, row: LayoutRow, old: Gear | None) -> Gear:
    """Return `old` as the row changes it, or a new gear if `old` is None."""
    values = row.values
    if old is None:
        is_rack = values.get("type") == RACK
        _require_columns(row, "shaft", "module", *(("meshes",) if is_rack else ("at", "teeth")))
    shaft = _shaft_named(train, row, "shaft", old.shaft if old else "")
    gear = old or Gear(row.name, shaft, 0.0, shaft)
    if "type" in values:
        is_double = values["type"] == DOUBLE
        form = (gear.form if old else EXTERNAL) if is_double else values["type"]
        gear = replace(gear, form=form, is_double=is_double)
    if "diameter" in values:
        journal = Surface(shaft)
        seat = gear.seat or GearSeat(gear.name, Surface(gear.name), journal, journal)
        hole, pin = _sized(seat.hole, seat.pin, values["diameter"])
        seat = seat._replace(hole=hole, pin=pin)
        part = gear.part if old else gear.name
        gear = (
            replace(gear, seat=seat, part=part) if values["diameter"] else replace(gear, seat=None)
        )
    if gear.form == RACK and not old and not train.shaft(shaft).aliases:
        # A rack that is only laid out has its pitch line on its shaft's axis.
        gear = replace(gear, offset=ZERO)
    teeth, mates = int(values.get("teeth", gear.teeth)), values.get("meshes", gear.mates)
    return replace(gear, shaft=shaft, teeth=teeth, mates=mates, **_cells(values, *GEAR_NUMBERS))


def _journal(train: Train, row: LayoutRow, old: Journal | None) -> Journal:
    """Return `old` as the row changes it, or a new journal if `old` is None."""
    if old is None:
        _require_columns(row, "shaft", "at")
    shaft = _shaft_named(train, row, "shaft", old.shaft if old else "")
    journal = old or Journal(row.name, shaft, 0.0, Surface(shaft))
    diameter = row.values.get("diameter", journal.surface.diameter)
    surface = journal.surface._replace(diameter=diameter)
    return replace(journal, shaft=shaft, surface=surface, **_cells(row.values, "at"))


def _checked(train: Train, rows: Sequence[LayoutRow]) -> Train:
    """Return the train with each gear's mates under their proper names, and each rack sliding.

    Raise InputError for an unknown mate, for a name that two sections share, and for a bearing
    whose shaft is fixed or carries that bearing.
    """
    places = {row.name.lower(): f"In {row.place}" for row in rows}
    gears_only, gears = Train(gears=train.gears), []
    for gear in train.gears:
        mates = {text: find(gears_only, text) for text in gear.mates}
        for text, mate in mates.items():
            if mate is None:
                raise InputError(
                    f"{places.get(gear.name.lower(), gear.name)}: {why_unknown(gears_only, text)}"
                )
        gears.append(replace(gear, mates=tuple(mate.name for mate in mates.values() if mate)))
    sections: list[Bearing | Gear | Journal] = [*train.bearings, *train.gears, *train.journals]
    names = [section.name.lower() for section in sections]
    for name, place in places.items():
        if names.count(name) > 1:
            raise InputError(f"{place}, the name {name} is that of another section. Rename it.")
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
    """Return the shaft, the shaft that carries it, the one that carries that, and so on."""
    chain = [shaft] if shaft else []
    for name in chain:
        carrier = train.carrier(name)
        if carrier and carrier not in chain:
            chain.append(carrier)
    return chain
