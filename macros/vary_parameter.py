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

# This maps the title of each requirement to its stack-up at each value that gave a result.
Curves = dict[str, dict[float, tw.RequirementResult]]
STEPS = 9
UNITS = {"Length": "mm", "Angle": "deg", "": ""}


@contextmanager
def copy_of(document: Any) -> Iterator[Any]:
    """Open a temporary copy of the document, with any unsaved changes, and close it afterwards.

    If the document links to other files, the copy is saved beside it so that they are found.
    """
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
    """Return a parameter's value, its unit, and a function that sets it."""
    owner, _, name = parameter.rpartition(".")
    obj: Any = document.getObject(owner) or next(iter(document.getObjectsByLabel(owner)), None)
    is_dimension = any(c.Name == name and c.Driving for c in getattr(obj, "Constraints", ()))
    current = obj.getDatum(name) if name and is_dimension else getattr(obj, name, None)
    is_number = type(current) in (int, float, FreeCAD.Units.Quantity)
    unit = UNITS.get(FreeCAD.Units.Quantity(current).Unit.Type) if is_number else None
    if obj is None or current is None or unit is None:
        raise tw.InputError(
            f"{parameter} is no length, angle or number of this document. Name one as in "
            "Pad.Length, Sketch.Width or Sheet.alias."
        )
    for path, expression in obj.ExpressionEngine:
        if path.lstrip(".") in (name, f"Constraints.{name}"):
            raise tw.InputError(f"{parameter} is computed from {expression}. Vary that instead.")
    linked = [other for other in document.getDependentDocuments(False) if other != document]
    for user in obj.InListRecursive:
        if user.Document in linked:
            raise tw.InputError(
                f"{user.Label} in {user.Document.Label} depends on {owner}, and would not "
                "follow a copy. Keep that part in this document, or vary another parameter."
            )

    def set_to(value: float) -> None:
        if is_dimension:
            obj.setDatum(name, FreeCAD.Units.Quantity(f"{value!r} {unit}"))
        elif obj.TypeId == "Spreadsheet::Sheet":
            obj.set(obj.getCellFromAlias(name) or name, f"={value!r} {unit}")
        else:
            setattr(obj, name, int(value) if type(current) is int and value % 1 == 0 else value)

    return float(current), unit, set_to


def stack_ups(document: Any) -> Iterator[tuple[str, tw.RequirementResult]]:
    """Recompute the document, and yield the title and the stack-up of each requirement."""
    document.recompute()
    if broken := [obj.Label for obj in document.Objects if "Invalid" in obj.State]:
        raise tw.ModelError(f"{', '.join(broken)} cannot be recomputed.")
    studies = tw.studies(document)
    for study in studies:
        study.samples = 0
        requirements = study.analyze().requirements
        names = [r.name for r in requirements]
        for number, requirement in enumerate(requirements, 1):
            title = requirement.name
            if names.count(title) > 1:
                title = f"{title} ({number})"
            yield f"{study.object.Label}: {title}" if len(studies) > 1 else title, requirement


def vary(document: Any, parameter: str, values: list[float]) -> Curves:
    """Analyse a copy of the document at each of the parameter's `values`, which must ascend.

    A value that gives no result is reported and skipped.
    """
    if not tw.studies(document):
        raise tw.InputError(f"{document.Label} has no tolerance study. Add one first.")
    design_value = parameter_of(document, parameter)[0]
    curves: Curves = {}
    # The values are taken outward from the design, because a long jump may flip a sketch.
    upward = [v for v in values if v >= design_value]
    downward = [v for v in values[::-1] if v < design_value]
    for branch in (upward, downward):
        with copy_of(document) as copy:
            set_to = parameter_of(copy, parameter)[2]
            for value in branch:
                try:
                    set_to(value)
                    results = dict(stack_ups(copy))
                    # FreeCAD silently keeps some properties within bounds, and computes others.
                    if not math.isclose(parameter_of(copy, parameter)[0], value, abs_tol=1e-9):
                        raise tw.ModelError(f"{parameter} does not take that value.")
                except (tw.ToleranceError, TypeError, ValueError) as error:
                    print(f"No result at {value:g}: {error}", file=sys.stderr)
                    continue
                for title, requirement in results.items():
                    curves.setdefault(title, {})[value] = requirement
    if not curves:
        raise tw.ModelError(
            f"No value of {parameter} gave a result. Try a range near {design_value:g}."
        )
    return curves


def draw(curves: Curves, values: list[float], design_value: float, label: str) -> Any:
    """Return a figure with two charts for each requirement.

    The left chart shows the value. The right chart shows the deviation from the nominal, which the
    left chart hides when the nominal changes much more than the requirement varies.
    """
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 0.4 + 3.4 * len(curves)), layout="constrained")
    charts = figure.subplots(len(curves), 2, squeeze=False, sharex=True)
    for (title, curve), (value_axes, deviation_axes) in zip(curves.items(), charts, strict=True):
        results = [curve.get(value) for value in values]
        rows = [(r.nominal, *r.rss, *r.worst_case) if r else (math.nan,) * 5 for r in results]
        figures, first = np.array(rows).T, next(iter(curve.values()))
        pose = " at the saved pose" if first.sweep else ""
        for axes, shown, quantity in (
            (value_axes, figures, f"Value{pose}"),
            (deviation_axes, figures - figures[0], "Deviation from nominal"),
        ):
            for band, colour, name in ((3, "#9dbfe0", "Worst case"), (1, "#2f6fae", "RSS")):
                ends = shown[band : band + 2]
                axes.fill_between(values, *ends, color=colour, alpha=0.4, label=name)
                axes.plot(values, ends.T, ".-", color=colour, linewidth=1)
            axes.plot(values, shown[0], ".-", color="black", linewidth=1, label="Nominal")
            if values[0] <= design_value <= values[-1]:
                axes.axvline(design_value, color="grey", linestyle=":", label="As designed")
            for value in values:
                if value not in curve:
                    axes.axvline(value, color="#d98e04", alpha=0.6, label="No result")
            axes.set_title(title, parse_math=False)
            axes.set_xlabel(label, parse_math=False)
            axes.set_ylabel(", ".join(filter(None, (quantity, first.unit))))
            axes.ticklabel_format(useOffset=False)
            axes.tick_params(labelbottom=True)
            axes.grid(alpha=0.3)
        for limit in first.limits or ():
            if limit is not None:
                value_axes.axhline(limit, color="#b3261e", linestyle="--", label="Limit")
    legend = {
        name: handle
        for axes in charts[:, 0]
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        legend.values(), legend, loc="outside lower center", ncols=len(legend), frameon=False
    )
    return figure


def plot(document: Any, parameter: str, ends: list[float], steps: int, path: Path) -> None:
    """Vary the parameter between the two `ends`, print the figures and save the plot to `path`."""
    if steps < 2 or ends[0] == ends[1] or not all(map(math.isfinite, ends)):
        raise tw.InputError("Give two different ends of the range, and at least 2 steps.")
    if path.suffix.lower() not in (".png", ".svg", ".pdf") or not path.parent.is_dir():
        raise tw.InputError(f"{path} must be a .png, .svg or .pdf file in a folder that exists.")
    design_value, unit, _ = parameter_of(document, parameter)
    values = np.linspace(min(ends), max(ends), steps).tolist()
    curves = vary(document, parameter, values)
    label = ", ".join(filter(None, (parameter, unit)))
    headings = "Nominal", "RSS low", "RSS high", "Worst low", "Worst high"
    for title, curve in curves.items():
        print(f"{title!r} against {label}")
        print(*(f"{heading:>12}" for heading in ("At", *headings)))
        for value, requirement in sorted(curve.items()):
            row = value, requirement.nominal, *requirement.rss, *requirement.worst_case
            print(*(f"{x:12.5f}" for x in row))
    # The plot is written nearby and then moved, so that a failure leaves an earlier plot intact.
    with tempfile.TemporaryDirectory(prefix=".", dir=path.resolve().parent) as folder:
        draw(curves, values, design_value, label).savefig(scratch := Path(folder, path.name))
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
    parameter, is_accepted = ask.getText(window, title, "Such as Pad.Length or Sketch.Width:")
    if not is_accepted:
        return
    design_value, unit, _ = parameter_of(document, parameter)
    ends = []
    for words, factor in (("From", 0.8), ("To", 1.2)):
        end, is_accepted = ask.getDouble(
            window, title, f"{words} ({unit or 'number'}):", factor * design_value, -1e9, 1e9, 4
        )
        if not is_accepted:
            return
        ends.append(end)
    path, _ = QtWidgets.QFileDialog.getSaveFileName(window, "Save the plot", "plot.png", "*.png")
    if path:
        path = path.removesuffix(".png") + ".png"
        plot(document, parameter, ends, STEPS, Path(path))
        picture, view = QtWidgets.QLabel(), QtWidgets.QScrollArea()
        dialog = QtWidgets.QDialog(window)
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
    except (tw.ToleranceError, OSError) as error:
        print(error, file=sys.stderr)
        if not FreeCAD.GuiUp:
            sys.exit(2)
