"""Vary a design parameter, and plot each requirement's stack-up against it.

The parameter is a property (Pad.Length), a named dimension (Sketch.Width) or a spreadsheet's alias
(Sheet.width), in mm or degrees. Only a copy of the document is changed.

In FreeCAD it asks for the rest, and works on the active document. Without a window:

    ./tolwb run macros/vary_parameter.py FILE.FCStd Sketch.Width 20 60 PLOT.png --steps 9
"""

from __future__ import annotations

import argparse
import math
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import FreeCAD
import numpy as np

import tolworkbench as tw

# For each requirement's title, its stack-up at each value that gave one.
Curves = dict[str, dict[float, tw.RequirementResult]]
STEPS = 9
UNITS = {"Length": "mm", "Angle": "deg", "": ""}


@contextmanager
def copy_of(document: Any) -> Iterator[Any]:
    """It has any unsaved changes. It lies beside the original if it must find linked files."""
    has_links = len(document.getDependentDocuments(False)) > 1
    folder = Path(document.FileName).parent if has_links else Path(tempfile.gettempdir())
    path, active = folder / f".{uuid.uuid4().hex}.FCStd", FreeCAD.ActiveDocument
    try:
        document.saveCopy(str(path))
        copy = FreeCAD.openDocument(str(path), True)
    finally:
        path.unlink(missing_ok=True)
    try:
        yield copy
    finally:
        FreeCAD.closeDocument(copy.Name)
        if active:
            FreeCAD.setActiveDocument(active.Name)


def parameter_of(document: Any, parameter: str) -> tuple[float, str, Callable[[float], None]]:
    """Its value, its unit, and the function that sets it."""
    head, _, name = parameter.rpartition(".")
    obj: Any = document.getObject(head) or next(iter(document.getObjectsByLabel(head)), None)
    is_dimension = any(c.Name == name and c.Driving for c in getattr(obj, "Constraints", ()))
    present = obj.getDatum(name) if name and is_dimension else getattr(obj, name, None)
    is_number = type(present) in (int, float, FreeCAD.Units.Quantity)
    unit = UNITS.get(FreeCAD.Units.Quantity(present).Unit.Type) if is_number else None
    if obj is None or present is None or unit is None:
        raise tw.InputError(
            f"{parameter} is no length, angle or number of this document. Name one as in "
            "Pad.Length, Sketch.Width or Sheet.alias."
        )
    for path, expression in obj.ExpressionEngine:
        if path.lstrip(".") in (name, f"Constraints.{name}"):
            raise tw.InputError(f"{parameter} is computed from {expression}. Vary that instead.")
    linked = [other for other in document.getDependentDocuments(False) if other != document]
    for user in (user for user in obj.InListRecursive if user.Document in linked):
        raise tw.InputError(
            f"{user.Label} in {user.Document.Label} depends on {head}, and would not follow a "
            "copy. Keep that part in this document, or vary another parameter."
        )

    def set_to(value: float) -> None:
        if is_dimension:
            obj.setDatum(name, FreeCAD.Units.Quantity(f"{value!r} {unit}"))
        elif obj.TypeId == "Spreadsheet::Sheet":
            obj.set(obj.getCellFromAlias(name) or name, f"={value!r} {unit}")
        else:
            setattr(obj, name, int(value) if type(present) is int and value % 1 == 0 else value)

    return float(present), unit, set_to


def stack_ups(document: Any) -> Iterator[tuple[str, tw.RequirementResult]]:
    document.recompute()
    if broken := [obj.Label for obj in document.Objects if "Invalid" in obj.State]:
        raise tw.ModelError(f"{', '.join(broken)} cannot be recomputed.")
    studies = tw.studies(document)
    for study in studies:
        study.samples = 0
        requirements = study.analyze().requirements
        names = [r.name for r in requirements]
        for number, r in enumerate(requirements, 1):
            title = f"{r.name} ({number})" if names.count(r.name) > 1 else r.name
            yield f"{study.object.Label}: {title}" if len(studies) > 1 else title, r


def vary(document: Any, parameter: str, values: list[float]) -> Curves:
    if not tw.studies(document):
        raise tw.InputError(f"{document.Label} has no tolerance study. Add one first.")
    present = parameter_of(document, parameter)[0]
    curves: Curves = {}
    # Outward from the design in both directions, as a long jump may turn a sketch inside out.
    for run in ([v for v in values if v >= present], [v for v in values[::-1] if v < present]):
        with copy_of(document) as copy:
            set_to = parameter_of(copy, parameter)[2]
            for value in run:
                try:
                    set_to(value)
                    found = dict(stack_ups(copy))
                    # FreeCAD silently keeps some properties within bounds, and computes others.
                    if not math.isclose(parameter_of(copy, parameter)[0], value, abs_tol=1e-9):
                        raise tw.ModelError(f"{parameter} does not take that value.")
                except (tw.ToleranceError, TypeError, ValueError) as fault:
                    print(f"No result at {value:g}: {fault}", file=sys.stderr)
                    continue
                for title, r in found.items():
                    curves.setdefault(title, {})[value] = r
    if not curves:
        raise tw.ModelError(f"No value of {parameter} gave a result. Try a range near {present:g}.")
    return curves


def draw(curves: Curves, values: list[float], present: float, label: str) -> Any:
    """The right-hand chart shows the scatter where the change of the nominal dwarfs it."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 0.4 + 3.4 * len(curves)), layout="constrained")
    charts = figure.subplots(len(curves), 2, squeeze=False, sharex=True)
    for (title, found), (whole, close) in zip(curves.items(), charts, strict=True):
        rows = [
            (r.nominal, *r.rss, *r.worst_case) if (r := found.get(value)) else (math.nan,) * 5
            for value in values
        ]
        figures, first = np.array(rows).T, next(iter(found.values()))
        pose = " at the saved pose" * bool(first.sweep)
        for axes, shown, words in (
            (whole, figures, f"Value{pose}"),
            (close, figures - figures[0], "Deviation from nominal"),
        ):
            for band, colour, name in ((3, "#9dbfe0", "Worst case"), (1, "#2f6fae", "RSS")):
                ends = shown[band : band + 2]
                axes.fill_between(values, *ends, color=colour, alpha=0.4, label=name)
                axes.plot(values, ends.T, ".-", color=colour, linewidth=1)
            axes.plot(values, shown[0], ".-", color="black", linewidth=1, label="Nominal")
            if values[0] <= present <= values[-1]:
                axes.axvline(present, color="grey", linestyle=":", label="As designed")
            for value in (value for value in values if value not in found):
                axes.axvline(value, color="#d98e04", alpha=0.6, label="No result")
            axes.set_title(title, parse_math=False)
            axes.set_xlabel(label, parse_math=False)
            axes.set_ylabel(", ".join(filter(None, (words, first.unit))))
            axes.ticklabel_format(useOffset=False)
            axes.tick_params(labelbottom=True)
            axes.grid(alpha=0.3)
        for limit in (limit for limit in first.limits or () if limit is not None):
            whole.axhline(limit, color="#b3261e", linestyle="--", label="Limit")
    key = {
        name: handle
        for axes in charts[:, 0]
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(key.values(), key, loc="outside lower center", ncols=len(key), frameon=False)
    return figure


def plot(document: Any, parameter: str, ends: list[float], steps: int, path: Path) -> None:
    if steps < 2 or ends[0] == ends[1] or not all(map(math.isfinite, ends)):
        raise tw.InputError("Give two different ends of the range, and at least 2 steps.")
    if path.suffix.lower() not in (".png", ".svg", ".pdf") or not path.parent.is_dir():
        raise tw.InputError(f"{path} must be a .png, .svg or .pdf file in a folder that exists.")
    present, unit, _ = parameter_of(document, parameter)
    values = np.linspace(min(ends), max(ends), steps).tolist()
    curves = vary(document, parameter, values)
    label = ", ".join(filter(None, (parameter, unit)))
    headings = "Nominal", "RSS low", "RSS high", "Worst low", "Worst high"
    for title, found in curves.items():
        print(f"{title!r} against {label}")
        print(*(f"{heading:>12}" for heading in ("At", *headings)))
        for value, r in sorted(found.items()):
            print(*(f"{x:12.5f}" for x in (value, r.nominal, *r.rss, *r.worst_case)))
    # Written beside its place and then moved, so that a failure leaves an earlier plot whole.
    with tempfile.TemporaryDirectory(prefix=".", dir=path.resolve().parent) as folder:
        draw(curves, values, present, label).savefig(scratch := Path(folder, path.name))
        scratch.replace(path.resolve())


def in_window() -> None:
    import FreeCADGui
    from PySide import QtGui, QtWidgets

    # FreeCAD traces every line of a macro, which makes it many times slower.
    sys.settrace(None)
    window, document = FreeCADGui.getMainWindow(), FreeCAD.ActiveDocument
    if document is None:
        raise tw.InputError("No document is open. Open one that has a tolerance study.")
    title, ask = "Vary a parameter", QtWidgets.QInputDialog
    parameter, is_given = ask.getText(window, title, "Such as Pad.Length or Sketch.Width:")
    if not is_given:
        return
    present, unit, _ = parameter_of(document, parameter)
    ends = []
    for words, factor in (("From", 0.8), ("To", 1.2)):
        end, is_given = ask.getDouble(
            window, title, f"{words} ({unit or 'number'}):", factor * present, -1e9, 1e9, 4
        )
        if not is_given:
            return
        ends.append(end)
    path, _ = QtWidgets.QFileDialog.getSaveFileName(window, "Save the plot", "plot.png", "*.png")
    if path:
        path = path.removesuffix(".png") + ".png"
        plot(document, parameter, ends, STEPS, Path(path))
        picture, view, dialog = (
            QtWidgets.QLabel(),
            QtWidgets.QScrollArea(),
            QtWidgets.QDialog(window),
        )
        picture.setPixmap(QtGui.QPixmap(path))
        view.setWidget(picture)
        QtWidgets.QVBoxLayout(dialog).addWidget(view)
        dialog.setWindowTitle(title)
        dialog.resize(picture.width() + 50, min(picture.height() + 30, 760))
        dialog.show()


def without_window() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("parameter")
    parser.add_argument("start", type=float)
    parser.add_argument("stop", type=float)
    parser.add_argument("plot", type=Path, help="a .png, .svg or .pdf file")
    parser.add_argument("--steps", type=int, default=STEPS, help="values, both ends included")
    options = parser.parse_args()
    ends = [options.start, options.stop]
    with tw.open_document(options.file) as document:
        plot(document, options.parameter, ends, options.steps, options.plot)


if __name__ == "__main__":
    try:
        in_window() if FreeCAD.GuiUp else without_window()
    except (tw.ToleranceError, OSError) as fault:
        print(fault, file=sys.stderr)
        if not FreeCAD.GuiUp:
            sys.exit(2)
