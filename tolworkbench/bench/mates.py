"""Measures the search for mates, and Monte Carlo of a part that rests on redundant supports."""

from __future__ import annotations

import itertools
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import FreeCAD
import numpy as np
import Part
from FreeCAD import Vector

from ..cad.paths import Tree
from ..examples.building import AssemblyBuilder, face_at
from ..extract.geometry.parts import Parts
from ..extract.geometry.solids import Solids
from ..extract.mates.search import find_mates
from ..launcher.timing import medians
from ..libraries import require
from ..study.api import Study, create_study
from .figures import FASTER, GROWTH, Figure

_FEW_FACES, _MANY_FACES, _ROUNDS = 2000, 20_000, 3
_CORNERS = [(-50.0, -30.0), (50.0, -30.0), (50.0, 30.0), (-50.0, 30.0)]
_SAMPLES, _PROGRAMMES = 500_000, 200


def figures() -> Iterator[Figure]:
    yield from _search_figures()
    yield _resting_figure()


def _search_figures() -> Iterator[Figure]:
    """Yield the time of the search, against that of opening and that for a tenth of the faces."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"faces{faces}.FCStd") for faces in (_FEW_FACES, _MANY_FACES)]
        counts = [
            _save_trays(faces, path)
            for faces, path in zip((_FEW_FACES, _MANY_FACES), paths, strict=True)
        ]
        rounds = [[_open_and_search(path) for path in paths] for _ in range(_ROUNDS)]
    (_, few, _), (opening, many, mates) = (
        map(statistics.median, zip(*runs, strict=True)) for runs in zip(*rounds, strict=True)
    )
    print(f"Finding {mates:,.0f} mates among {counts[1]:,} faces, medians of {_ROUNDS} rounds")
    yield Figure(f"Against opening, {1000 * opening:.0f} ms", many, many / opening, 2, GROWTH)
    yield Figure(f"Against {counts[0]:,} faces", many, many / few, 15, GROWTH)


def _save_trays(faces: int, path: Path) -> int:
    """Save a stack of finned trays, each screwed to the one below, and return its number of faces.

    No two parts share a shape, so neither FreeCAD nor the search can reuse any work.
    """
    builder = AssemblyBuilder(FreeCAD.newDocument())
    pins = [
        Part.makeBox(2, 2, 8, Vector(x, y, 5))
        for x, y in itertools.product(range(-42, 43, 7), range(-21, 22, 8))
    ]
    tray = Part.makeBox(120, 80, 20, Vector(-60, -40, 0)).cut(
        Part.makeBox(92, 52, 15, Vector(-46, -26, 5))
    )
    holes = [Part.makeCylinder(2.25, 20, Vector(x * 1.06, y * 1.1, 0)) for x, y in _CORNERS]
    tray = tray.fuse(pins).cut(holes)
    count = level = 0
    while count < faces:
        shapes = [tray.translated(Vector(0, 0, 20 * level))]
        for x, y in _CORNERS if level else ():
            shapes.append(Part.makeCylinder(2, 16, Vector(x * 1.06, y * 1.1, 20 * level - 8)))
        for shape in shapes:
            builder.part("Part", shape.copy())
            count += shape.countElement("Face")
        level += 1
    builder.document.saveAs(str(path))
    FreeCAD.closeDocument(builder.document.Name)
    return count


def _open_and_search(path: Path) -> tuple[float, float, int]:
    """Return the seconds that opening and the search take, and the number of mates."""
    start = time.perf_counter()
    document = FreeCAD.openDocument(str(path))
    opened = time.perf_counter()
    mates = find_mates(Solids(Parts(Tree(document.Assembly))).all)
    searched = time.perf_counter()
    FreeCAD.closeDocument(document.Name)
    return opened - start, searched - opened, len(mates)


def _resting_figure() -> Figure:
    """Return the speed of a whole analysis with samples, against one linear programme for each."""
    study = _plate_on_standoffs(FreeCAD.newDocument("Standoffs"))
    study.samples = _SAMPLES
    planes = np.c_[np.ones(4), _CORNERS]
    heights = np.random.default_rng(0).normal(0, 0.1 / 3, (_PROGRAMMES, 4))
    linprog = require("scipy.optimize").linprog

    def programmes() -> None:
        for sample in heights:
            linprog([1, 0, 0], -planes, -sample, bounds=(None, None))

    seconds, programme_seconds = medians([study.analyze, programmes], _ROUNDS)
    rate, programme_rate = _SAMPLES / seconds, _PROGRAMMES / programme_seconds
    print(f"A plate on four standoffs, {_SAMPLES:,} samples: {rate:,.0f} a second")
    return Figure(
        f"linprog, {programme_rate:,.0f} a second", seconds, rate / programme_rate, 100, FASTER
    )


def _plate_on_standoffs(document: Any) -> Study:
    builder = AssemblyBuilder(document)
    builder.ground(builder.part("Base", Part.makeBox(110, 70, 5, Vector(-55, -35, -5))))
    plate = builder.part("Plate", Part.makeBox(110, 70, 4, Vector(-55, -35, 10)))
    for number, corner in enumerate(_CORNERS, 1):
        builder.part(f"Standoff{number}", Part.makeCylinder(3, 10, Vector(*corner)))
    study = create_study(builder.assembly)
    study.add_requirement(f"Plate.{face_at(plate, (0, 0, 10))}:z")
    for number in range(1, 5):
        study.set_tolerance(f"Standoff{number}.Face2,Standoff{number}.Face3", "±0.1")
    return study
