"""Writes a study's sheets, labels and pages, and marks them when they are out of date."""

from __future__ import annotations

from functools import partial
from typing import Any

import Part

from ..cad.compat import DocumentObject
from ..cad.object_types import TopLevel, loose_parts
from ..errors import InputError
from ..model.result import Result
from ..report.contents import ReportSubject
from ..report.document import labels, motion_sheets, pages, sheets, view_settings
from . import schema
from .entries.requirement import REQUIREMENT
from .snapshot import SHEET
from .transaction import remove
from .written import record_of, records_agree

_LABEL = "App::AnnotationLabel"


def write(study: DocumentObject, result: Result) -> None:
    """Write the sheets and 3D labels of a result into the study, and remove those no longer used.

    Existing objects are reused, so that expressions which refer to a sheet's aliases stay valid.
    """
    requirements = {obj.Name for obj in REQUIREMENT.members(study)}
    for requirement in result.requirements:
        if requirement._key not in requirements:
            raise InputError(
                f"'{requirement.name}' is not a requirement of {schema.name_of(study)}. Analyse "
                "this study and write that result."
            )
    unused = {(obj.Shows, obj.TypeId): obj for obj in schema.OUTPUT.members(study)}

    def output(shows: str, type_id: str, name: str, label: str) -> DocumentObject:
        obj = unused.pop((shows, type_id), None)
        if obj is None:
            obj = schema.OUTPUT.create(study.Document, type_id, name)
            obj.Shows = shows
            study.addObject(obj)
        _relabel(obj, label)
        return obj

    sheets.write_summary(output("", SHEET, "ToleranceSummary", f"{result.name} summary"), result)
    shown = loose_parts(TopLevel(study.Document)) if study.IsOfDocument else [study.Source]
    shown += schema.SKELETON.members(study)
    box = Part.makeCompound([s for s in map(Part.getShape, shown) if not s.isNull()]).BoundBox
    for requirement in result.requirements:
        key, name = requirement._key, requirement.name
        sheets.write_stack_up(
            output(key, SHEET, "StackUp", f"{name} stack-up"), requirement, result
        )
        if requirement.sweep:
            sheet = output(f"{key}:sweep", SHEET, "Sweep", f"{name} sweep")
            motion_sheets.write_sweep(sheet, requirement, requirement.sweep)
        if requirement.monte_carlo:
            sheet = output(f"{key}:samples", SHEET, "MonteCarlo", f"{name} Monte Carlo")
            motion_sheets.write_monte_carlo(sheet, requirement, requirement.monte_carlo)
    labels.write_labels(lambda shows, *names: output(shows, _LABEL, *names), result, box)
    for obj in unused.values():
        remove(obj)
    study.Written, study.Stale = record_of(result), False
    _mark_pages(study)


def write_pages(study: DocumentObject, subject: ReportSubject) -> None:
    """Write a TechDraw page for each requirement, and remove the pages no longer used.

    Existing pages are reused, and keep whatever the user has added to them.
    """
    unused = {page.Shows: page for page in schema.PAGE.members(study)}
    picture = subject.picture(pages.VIEW)
    for requirement in subject.result.requirements:
        page = unused.pop(requirement._key, None)
        if page is None:
            page = schema.PAGE.create(study.Document, "TechDraw::DrawPage", "StackUpPage")
            study.addObject(page)
            view_settings.apply(page)
            # A visible page opens with its document, over the 3D view.
            page.Visibility = False
        page.Shows, page.Written = requirement._key, record_of(subject.result)
        _relabel(page, f"{requirement.name} page")
        old_parts = _page_parts(page)
        pages.write_page(page, partial(_page_part, page, old_parts), subject, requirement, picture)
        for obj in old_parts.values():
            remove(obj)
    for page in unused.values():
        # The balloons are removed first, because removing their view would remove them too.
        for obj in list(filter(None, (*reversed(_page_parts(page).values()), page.Template, page))):
            remove(obj)
    remove_strays(study.Document)
    _mark_pages(study)


def remove_strays(document: Any) -> None:
    """Remove the parts of the workbench's pages that are no longer on any page.

    When a page is deleted, TechDraw skips every second view and leaves it in the document.
    """
    pages_left = [obj for obj in document.Objects if hasattr(obj, "KeepUpdated")]
    placed = {obj for page in pages_left for obj in (*page.Views, page.Template)}
    parts = [obj for obj in document.Objects if schema.PAGE_PART.has(obj)]
    for name in [obj.Name for obj in parts if obj not in placed and not obj.Removing]:
        document.removeObject(name)


def main_sheet(study: DocumentObject) -> DocumentObject:
    """Return the stack-up sheet if the study has one requirement, or else the summary sheet."""
    keys = [obj.Name for obj in REQUIREMENT.members(study)]
    shows = keys[0] if len(keys) == 1 else ""
    written = schema.OUTPUT.members(study)
    return next(obj for obj in written if (obj.Shows, obj.TypeId) == (shows, SHEET))


def matches(study: DocumentObject, result: Result) -> bool:
    """Return whether the study's written results agree with this result."""
    return records_agree(study.Written, record_of(result))


def mark(study: DocumentObject, stale: bool) -> None:
    """Mark the study's written results, if it has any, as out of date or as current."""
    if study.Written and study.Stale != stale:
        study.Stale = stale
        for obj in schema.OUTPUT.members(study):
            (sheets if obj.TypeId == SHEET else labels).set_stale(obj, stale)
        _mark_pages(study)
        study.purgeTouched()


def _mark_pages(study: DocumentObject) -> None:
    """Show on each page whether it is out of date.

    An analysis rewrites only the sheets, so a page may be older than they are.
    """
    for page in schema.PAGE.members(study):
        is_older = not records_agree(page.Written, study.Written)
        if status := _page_parts(page).get(pages.STATUS):
            pages.set_stale(status, study.Stale or is_older)
        for obj in filter(None, (*_page_parts(page).values(), page.Template, page)):
            obj.purgeTouched()


def _page_parts(page: DocumentObject) -> dict[str, DocumentObject]:
    """Return the views that the workbench has put on a page, by their roles."""
    return {view.Role: view for view in page.Views if schema.PAGE_PART.has(view)}


def _page_part(
    page: DocumentObject, old_parts: dict[str, DocumentObject], role: str, type_id: str
) -> Any:
    """Take the part with this role out of `old_parts` and return it, or else create one."""
    if role in old_parts:
        return old_parts.pop(role)
    obj = schema.PAGE_PART.create(page.Document, type_id, f"StackUp{role.split()[0].title()}")
    obj.Role = role
    view_settings.apply(obj)
    return obj


def _relabel(obj: DocumentObject, label: str) -> None:
    """Set the label, unless it differs only by the number that FreeCAD adds to a label in use."""
    if obj.Label.rstrip("0123456789") != label:
        obj.Label = label
