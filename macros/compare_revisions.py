"""Compare two revisions of a design: how each requirement has changed, and through what.

In FreeCAD it asks for the two files. Without a window:

    ./tolwb run macros/compare_revisions.py OLD.FCStd NEW.FCStd
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import FreeCAD

import tolworkbench as tw

VERDICTS = {True: "PASS", False: "FAIL", None: "no limits"}


def requirements_of(path: Path) -> dict[str, tw.RequirementResult]:
    """By the names of the study and the requirement. What the user has open stays open."""
    found, seen = {}, Counter[str]()
    with tw.open_document(path) as document:
        if not (studies := tw.studies(document)):
            raise tw.InputError(f"{path} has no tolerance study. Save one in each revision.")
        for study in studies:
            try:
                requirements = study.analyze().requirements
            except tw.ToleranceError as fault:
                raise tw.InputError(f"{path}: {fault}") from None
            for r in requirements:
                name = f"{study.name}: {r.name}"
                seen[name] += 1
                found[name if seen[name] == 1 else f"{name} ({seen[name]})"] = r
    return found


def number(value: float | None) -> str:
    return "none" if value is None else f"{round(value, 5) + 0.0:.12g}"


def span(ends: tuple[float | None, float | None], unit: str) -> str:
    return f"{number(ends[0])} to {number(ends[1])} {unit}".rstrip()


def figures_of(r: tw.RequirementResult) -> dict[str, str]:
    figures = {
        "Verdict": VERDICTS[r.passed],
        "Measures": r.description,
        "Limits": span(r.limits, r.unit) if r.limits else "none",
        "Nominal": f"{number(r.nominal)} {r.unit}".rstrip(),
        "Play": f"±{number(r.play)} {r.unit}".rstrip(),
        "RSS": span(r.rss, r.unit),
        "Worst case": span(r.worst_case, r.unit),
        "Cpk": "none" if r.cpk is None else f"{r.cpk:.2f}",
    }
    if r.sweep and (poses := [ends for ends in r.sweep.rss if ends]):
        ends = min(low for low, _ in poses), max(high for _, high in poses)
        figures["RSS over the sweep"] = span(ends, r.unit)
    return figures


def facts_of(c: tw.Contributor) -> dict[str, str]:
    return {
        "nominal": f"{number(c.nominal)} {c.unit}".rstrip(),
        "deviations": span((c.lower, c.upper), c.unit),
        "distribution": c.distribution,
        "sensitivity": number(c.sensitivity),
    }


def differences(old: dict[str, str], new: dict[str, str]) -> Iterator[tuple[str, str]]:
    for key in old | new:
        if old.get(key) != new.get(key):
            yield key, f"{old.get(key, 'none')} → {new.get(key, 'none')}"


def changes(old: tw.RequirementResult, new: tw.RequirementResult) -> Iterator[str]:
    """The figures, and then the contributors in order of their new share."""
    for key, change in differences(figures_of(old), figures_of(new)):
        yield f"{key:11} {change}"
    earlier = {c.name: c for c in old.contributors}
    for c in new.contributors:
        if (was := earlier.pop(c.name, None)) is None:
            yield f"{c.name}: added, with a share of {c.percent:.1f} %"
        elif found := [" ".join(pair) for pair in differences(facts_of(was), facts_of(c))]:
            yield f"{c.name}: {'; '.join(found)}; share {was.percent:.1f} → {c.percent:.1f} %"
    for c in earlier.values():
        yield f"{c.name}: removed, with a share of {c.percent:.1f} %"
    yield from (f"New note: {note}" for note in new.notes if note not in old.notes)


def comparison(old_file: Path, new_file: Path) -> str:
    old, new = requirements_of(old_file), requirements_of(new_file)
    lines = [f"{old_file} → {new_file}"]
    for name in new | old:
        if name not in new:
            lines += ["", f"{name}: removed"]
        elif name not in old:
            r = new[name]
            lines += ["", f"{name}: added, {VERDICTS[r.passed]}, RSS {span(r.rss, r.unit)}"]
        else:
            found = [f"  {line}" for line in changes(old[name], new[name])]
            state = "changed" if found else "unchanged"
            lines += ["", f"{name}: {state}, {VERDICTS[new[name].passed]}", *found]
    # A label must not be able to steer the terminal.
    return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)


def in_window() -> None:
    import FreeCADGui
    from PySide import QtGui, QtWidgets

    # FreeCAD traces every line of a macro, which makes it many times slower.
    sys.settrace(None)
    window, files = FreeCADGui.getMainWindow(), []
    for title in ("The old revision", "The new revision"):
        file, _ = QtWidgets.QFileDialog.getOpenFileName(window, title, "", "FreeCAD (*.FCStd)")
        if not file:
            return
        files.append(Path(file))
    text, dialog = QtWidgets.QPlainTextEdit(comparison(*files)), QtWidgets.QDialog(window)
    text.setReadOnly(True)
    text.setFont(QtGui.QFontDatabase.systemFont(QtGui.QFontDatabase.FixedFont))
    QtWidgets.QVBoxLayout(dialog).addWidget(text)
    dialog.setWindowTitle("Compare revisions")
    dialog.resize(900, 500)
    dialog.show()


def without_window() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("old", type=Path)
    parser.add_argument("new", type=Path)
    options = parser.parse_args()
    print(comparison(options.old, options.new))


if __name__ == "__main__":
    try:
        in_window() if FreeCAD.GuiUp else without_window()
    except tw.ToleranceError as fault:
        print(fault, file=sys.stderr)
        if not FreeCAD.GuiUp:
            sys.exit(2)
