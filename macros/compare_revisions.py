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


def verdict_of(requirement: tw.RequirementResult) -> str:
    if requirement.passed is None:
        return "no verdict" if requirement.limits else "no limits"
    return "PASS" if requirement.passed else "FAIL"


def requirements_of(path: Path) -> tuple[dict[str, tw.RequirementResult], list[str]]:
    """Analyse a file, and return its requirements and the tolerances that act on none of them.

    Each name starts with that of the study. A document that the user has open stays open.
    """
    by_name, seen, unused = {}, Counter[str](), []
    with tw.open_document(path) as document:
        if not (studies := tw.studies(document)):
            raise tw.InputError(f"{path} has no tolerance study. Save one in each revision.")
        for study in studies:
            try:
                result = study.analyze()
            except tw.ToleranceError as error:
                raise tw.InputError(f"{path}: {error}") from None
            unused += [f"{study.name}: {name}" for name in result.unused]
            for requirement in result.requirements:
                name = f"{study.name}: {requirement.name}"
                seen[name] += 1
                by_name[name if seen[name] == 1 else f"{name} ({seen[name]})"] = requirement
    return by_name, unused


def number(value: float | None) -> str:
    return "none" if value is None else f"{round(value, 5) + 0.0:.12g}"


def span(ends: tuple[float | None, float | None], unit: str) -> str:
    return f"{number(ends[0])} to {number(ends[1])} {unit}".rstrip()


def figures_of(requirement: tw.RequirementResult) -> dict[str, str]:
    """Return the figures of a requirement that are compared, as text."""
    figures = {
        "Verdict": verdict_of(requirement),
        "Measures": requirement.description,
        "Limits": span(requirement.limits, requirement.unit) if requirement.limits else "none",
        "Nominal": f"{number(requirement.nominal)} {requirement.unit}".rstrip(),
        "Play": f"±{number(requirement.play)} {requirement.unit}".rstrip(),
        "RSS": span(requirement.rss, requirement.unit),
        "Worst case": span(requirement.worst_case, requirement.unit),
        "Cpk": "none" if requirement.cpk is None else f"{requirement.cpk:.2f}",
    }
    if requirement.sweep and (poses := [ends for ends in requirement.sweep.rss if ends]):
        ends = min(low for low, _ in poses), max(high for _, high in poses)
        figures["RSS over the sweep"] = span(ends, requirement.unit)
    return figures


def facts_of(contributor: tw.Contributor) -> dict[str, str]:
    """Return the facts of a contributor that are compared, as text."""
    return {
        "nominal": f"{number(contributor.nominal)} {contributor.unit}".rstrip(),
        "deviations": span((contributor.lower, contributor.upper), contributor.unit),
        "distribution": contributor.distribution,
        "sensitivity": number(contributor.sensitivity),
    }


def differences(old: dict[str, str], new: dict[str, str]) -> Iterator[tuple[str, str]]:
    """Yield each key whose value has changed, with the text "old → new"."""
    for key in old | new:
        if old.get(key) != new.get(key):
            yield key, f"{old.get(key, 'none')} → {new.get(key, 'none')}"


def changes(old: tw.RequirementResult, new: tw.RequirementResult) -> Iterator[str]:
    """Yield a line for each change: first the figures, then the contributors by their new share."""
    for key, change in differences(figures_of(old), figures_of(new)):
        yield f"{key:11} {change}"
    earlier = {c.name: c for c in old.contributors}
    for contributor in new.contributors:
        name, share = contributor.name, contributor.percent
        if (before := earlier.pop(name, None)) is None:
            yield f"{name}: added, with a share of {share:.1f} %"
        elif changed := [" ".join(d) for d in differences(facts_of(before), facts_of(contributor))]:
            yield f"{name}: {'; '.join(changed)}; share {before.percent:.1f} → {share:.1f} %"
    for contributor in earlier.values():
        yield f"{contributor.name}: removed, with a share of {contributor.percent:.1f} %"
    known = {*old.notes, *new.warnings}
    yield from (f"New note: {note}" for note in new.notes if note not in known)


def comparison(old_file: Path, new_file: Path) -> str:
    """Analyse both files, and return the whole comparison as text."""
    (old, _), (new, unused) = requirements_of(old_file), requirements_of(new_file)
    lines = [f"{old_file} → {new_file}"]
    for name in new | old:
        if name not in new:
            lines += ["", f"{name}: removed"]
        elif name not in old:
            added = new[name]
            rss = span(added.rss, added.unit)
            lines += ["", f"{name}: added, {verdict_of(added)}, RSS {rss}"]
        else:
            change_lines = [f"  {line}" for line in changes(old[name], new[name])]
            state = "changed" if change_lines else "unchanged"
            lines += ["", f"{name}: {state}, {verdict_of(new[name])}", *change_lines]
        if name in new:
            lines += [f"  Warning: {warning}" for warning in new[name].warnings]
    if unused:
        lines += ["", f"These tolerances of {new_file} act on no requirement:"]
        lines += [f"  {name}" for name in unused]
    # Control characters are replaced, so that a label cannot control the terminal.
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
    except tw.ToleranceError as error:
        print(error, file=sys.stderr)
        if not FreeCAD.GuiUp:
            sys.exit(2)
