"""Writes the TechDraw page of a requirement.

The view on the page is a picture of the model as it was analysed, with no link to the model. A
linked view would move away from its balloons, would make a recompute of the study solve the
assembly, and would be read as a drawing that specifies tolerances.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import FreeCAD

from ...model.result import RequirementResult
from .. import contents, method, wording
from ..blocks import INK, Paragraph, Plot, Plots
from ..charts import Figure, charts_of
from ..figures import MM_PER_INCH, drawn, image, plain_settings
from ..lettering import shortened
from ..paper import ASIDE, Font, Sheet, bullet, draw_column, height_of, lines_of, strips
from ..picture import Picture, leading

# The function takes the role and the type of an object on the page. It returns that object, and
# creates it first if it does not exist.
PageObjectGetter = Callable[[str, str], Any]

STATUS = "status"
VIEW = 132.0, 138.0
_TEMPLATE = "Mod/TechDraw/Templates/Default_Template_A4_Landscape.svg"
_SYMBOL = "TechDraw::DrawViewSymbol"
_PAPER, _EDGE, _PAD = (297.0, 210.0), 8.0, 3.0
# The view and the footer start at these distances from the top of the paper, in mm.
_BODY_TOP, _FOOTER_TOP = 36.0, 194.0
_LEAST_CHART_HEIGHT = 35.0
_CURRENT = "Up to date"
_STALE = "OUT OF DATE: the model or the study has changed. Make this page again."


def write_page(
    page: Any,
    get_object: PageObjectGetter,
    subject: contents.ReportSubject,
    requirement: RequirementResult,
    picture: Picture | None,
) -> None:
    """Fill a page with the requirement's results, its picture, its balloons and a status line."""
    if page.Template is None:
        page.Template = get_object("template", "TechDraw::DrawSVGTemplate")
        page.Template.Template = FreeCAD.getResourceDir() + _TEMPLATE
    results_left, centre_x = _EDGE + VIEW[0] + _PAD, _PAPER[0] / 2
    with plain_settings():
        frame = _frame(subject, requirement, results_left, picture)
        frame_view = get_object("result", _SYMBOL)
        _place(page, frame_view, centre_x, _PAPER[1] / 2, Symbol=_svg(frame.figure))
        frame_view.LockPosition = True
        if picture:
            plot = Plot("", picture.size, partial(picture.draw, requirement, with_balloons=False))
            view = get_object("view", _SYMBOL)
            # The view is exactly level with the frame. If it were only nearly level, FreeCAD 1.0
            # would snap it into line.
            centre = _EDGE + 1 + VIEW[0] / 2, _PAPER[1] / 2
            _place(page, view, *centre, Symbol=_svg(drawn(plot)))
            for number, tip, position in picture.balloons(requirement):
                balloon = get_object(f"balloon {number}", "TechDraw::DrawViewBalloon")
                from_centre = (p - [s / 2 for s in picture.size] for p in (tip, position))
                _place_balloon(page, balloon, view, number, *from_centre)
    status = get_object(STATUS, "TechDraw::DrawViewAnnotation")
    _place(page, status, 220.0, (_FOOTER_TOP + _PAPER[1] - _EDGE) / 2, TextSize=2.5)


def set_stale(status: Any, stale: bool) -> None:
    """Make the page's status line say whether the page is out of date."""
    lines = [_STALE if stale else _CURRENT]
    if status.Text != lines:
        status.Text, status.TextColor = lines, (0.8, 0.0, 0.0) if stale else (0.36, 0.4, 0.45)
        status.recompute()


def _frame(
    subject: contents.ReportSubject,
    requirement: RequirementResult,
    results_left: float,
    picture: Picture | None,
) -> Sheet:
    """Return a sheet with the border and everything else except the view and its balloons."""
    sheet, left = Sheet(*_PAPER), _EDGE + _PAD
    width, height = (side - 2 * _EDGE for side in _PAPER)
    for y in (_EDGE, _FOOTER_TOP, _EDGE + height):
        sheet.fill(_EDGE, y, width + 0.35, 0.35, INK)
    for x in (_EDGE, _EDGE + width):
        sheet.fill(x, _EDGE, 0.35, height, INK)
    width -= 2 * _PAD
    subtitle = f"{subject.result.name}: {requirement.description}"
    for top, text, font in (
        (2.0, requirement.name, Font(15, is_bold=True)),
        (9.4, subtitle, ASIDE),
    ):
        first_line, *other_lines = font.wrapped(text, width - 6)
        sheet.write(left, _EDGE + top, [first_line + ("…" if other_lines else "")], font)
    draw_column(list(strips(contents.outcome(requirement), width)), sheet, left, _EDGE + 14.5)
    _draw_results(sheet, requirement, results_left, left + width - results_left)
    _draw_notes(sheet, subject, requirement, left, picture)
    versions = ", ".join(f"{n} {v}" for n, v in list(method.versions().items())[:2])
    facts = f"{shortened(subject.facts['Document'], 40)}, {subject.facts['Date']}; {versions}"
    sheet.write(left, _FOOTER_TOP + 2.8, [facts], ASIDE)
    return sheet


def _draw_results(sheet: Sheet, requirement: RequirementResult, left: float, width: float) -> None:
    """Draw the tables of figures and contributors, and a chart if there is space for it."""
    column = list(strips(contents.figure_table(requirement), width))
    if shown := leading(requirement):
        column += strips(contents.contributor_table(shown, longest=34), width)
        column += strips(Paragraph(contents.table_note(requirement, len(shown)), True), width)
    chart_height = min(_FOOTER_TOP - _BODY_TOP - height_of(column) - 10, 85.0)
    charts = {chart.name: chart for chart in charts_of(requirement)}
    chart = charts.get("band", charts["histogram"])
    if chart_height > _LEAST_CHART_HEIGHT:
        column += strips(Plots([Plot(chart.caption, (width, chart_height), chart.draw)]), width)
    draw_column(column, sheet, left, _BODY_TOP)


def _draw_notes(
    sheet: Sheet,
    subject: contents.ReportSubject,
    requirement: RequirementResult,
    left: float,
    picture: Picture | None,
) -> None:
    """Draw the picture's key and as many notes as fit below the view."""
    top = (_PAPER[1] + picture.size[1]) / 2 if picture else _BODY_TOP
    width = VIEW[0] - _PAD
    column = list(lines_of(picture.key() if picture else "", width, ASIDE))
    worst = [f"{wording.worst_pose(requirement, requirement.sweep)}."] if requirement.sweep else []
    jamming = (
        [wording.assembly_verdict(subject.result)] if subject.result.goes_together is False else []
    )
    notes = [*jamming, *wording.warnings(requirement)]
    notes += [*filter(None, [wording.unused(subject.result)]), *worst]
    notes += [*wording.other_notes(requirement), *wording.assumptions(subject.result)]
    while notes:
        note_strips = list(bullet(notes[0], width, ASIDE))
        if top + height_of([*column, *note_strips]) > _FOOTER_TOP - 5:
            column += lines_of(f"Further notes, in the summary sheet: {len(notes)}.", width, ASIDE)
            break
        column, notes = column + note_strips, notes[1:]
    draw_column(column, sheet, left, top)


def _place(page: Any, view: Any, x: float, y: float, **properties: Any) -> None:
    """Set a view's properties, and add it to the page with its centre at `x`, `y`.

    The position is in mm from the top left. A view that is already on the page stays where the user
    left it.
    """
    for name, value in properties.items():
        setattr(view, name, value)
    if view not in page.Views:
        page.addView(view)
        view.ScaleType, view.Scale, view.X, view.Y = "Custom", 1.0, x, _PAPER[1] - y
    view.recompute()


def _place_balloon(page: Any, balloon: Any, view: Any, number: int, tip: Any, centre: Any) -> None:
    """Set up a numbered balloon. `tip` and `centre` are in mm from the centre of the view."""
    balloon.SourceView, balloon.Text = view, str(number)
    balloon.BubbleShape, balloon.EndType, balloon.KinkLength = "Circular", "Dot", 0.0
    balloon.ShapeScale, balloon.EndTypeScale = 1.25, 0.4
    if balloon not in page.Views:
        page.addView(balloon)
    (balloon.OriginX, balloon.OriginY), (balloon.X, balloon.Y) = tip.tolist(), centre.tolist()
    balloon.recompute()


def _svg(figure: Figure) -> str:
    """Return the figure as an SVG symbol that TechDraw draws at its true size.

    FreeCAD 1.1 takes a symbol's size from its view box. FreeCAD 1.0 takes it from the width, and
    scales that by 90/96. With a view box in mm and a width that is 96/90 times as large, both
    versions draw the correct size.
    """
    width, height = figure.get_size_inches() * MM_PER_INCH
    figure.set_facecolor("none")
    drawing = image(figure, "svg").decode()
    inside = re.split(r"<svg\b[^>]*>", drawing, maxsplit=1)[1].rpartition("</svg>")[0]
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{width * 96 / 90:.3f}mm" height="{height * 96 / 90:.3f}mm" '
        f'viewBox="0 0 {width:.3f} {height:.3f}">'
        f'<g transform="scale({MM_PER_INCH / 72})">{inside}</g></svg>'
    )
