"""A requirement's TechDraw page.

Its view is a picture of the model as it was analysed, with no link to it. A linked view would move
from under its balloons, make a recompute of the study solve the assembly, and be read as a drawing.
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
from ..figures import MM_AN_INCH, drawn, image, plain_settings
from ..lettering import shortened
from ..paper import ASIDE, Font, Sheet, bullet, height_of, lines_of, set_down, strips
from ..picture import Picture, leading

# Takes the role of an object on the page and its type, and gives that object, old or new.
Source = Callable[[str, str], Any]

STATUS = "status"
VIEW = 132.0, 138.0
_TEMPLATE = "Mod/TechDraw/Templates/Default_Template_A4_Landscape.svg"
_SYMBOL = "TechDraw::DrawViewSymbol"
_PAPER, _EDGE, _PAD = (297.0, 210.0), 8.0, 3.0
# From the top of the paper: where the view starts, and the foot.
_BODY, _FOOT = 36.0, 194.0
_LEAST_CHART = 35.0
_CURRENT = "Up to date"
_STALE = "OUT OF DATE: the model or the study has changed. Make this page again."


def write_page(
    page: Any,
    part: Source,
    subject: contents.ReportSubject,
    r: RequirementResult,
    picture: Picture | None,
) -> None:
    if page.Template is None:
        page.Template = part("template", "TechDraw::DrawSVGTemplate")
        page.Template.Template = FreeCAD.getResourceDir() + _TEMPLATE
    middle, across = _EDGE + VIEW[0] + _PAD, _PAPER[0] / 2
    with plain_settings():
        frame = _frame(subject, r, middle, picture)
        result = part("result", _SYMBOL)
        _place(page, result, across, _PAPER[1] / 2, Symbol=_svg(frame.figure))
        result.LockPosition = True
        if picture:
            plot = Plot("", picture.size, partial(picture.draw, r, with_balloons=False))
            view = part("view", _SYMBOL)
            # FreeCAD 1.0 would snap it into line with the frame, were it only nearly so.
            centre = _EDGE + 1 + VIEW[0] / 2, _PAPER[1] / 2
            _place(page, view, *centre, Symbol=_svg(drawn(plot)))
            for number, tip, place in picture.balloons(r):
                balloon = part(f"balloon {number}", "TechDraw::DrawViewBalloon")
                _balloon(
                    page,
                    balloon,
                    view,
                    number,
                    *(p - [s / 2 for s in picture.size] for p in (tip, place)),
                )
    status = part(STATUS, "TechDraw::DrawViewAnnotation")
    _place(page, status, 220.0, (_FOOT + _PAPER[1] - _EDGE) / 2, TextSize=2.5)


def set_stale(status: Any, stale: bool) -> None:
    lines = [_STALE if stale else _CURRENT]
    if status.Text != lines:
        status.Text, status.TextColor = lines, (0.8, 0.0, 0.0) if stale else (0.36, 0.4, 0.45)
        status.recompute()


def _frame(
    subject: contents.ReportSubject, r: RequirementResult, middle: float, picture: Picture | None
) -> Sheet:
    """The border, and all that is neither the view nor its balloons."""
    sheet, left = Sheet(*_PAPER), _EDGE + _PAD
    width, height = (side - 2 * _EDGE for side in _PAPER)
    for y in (_EDGE, _FOOT, _EDGE + height):
        sheet.fill(_EDGE, y, width + 0.35, 0.35, INK)
    for x in (_EDGE, _EDGE + width):
        sheet.fill(x, _EDGE, 0.35, height, INK)
    width -= 2 * _PAD
    words = f"{subject.result.name}: {r.description}"
    for top, text, font in ((2.0, r.name, Font(15, is_bold=True)), (9.4, words, ASIDE)):
        first, *more = font.wrapped(text, width - 6)
        sheet.write(left, _EDGE + top, [first + "…" * bool(more)], font)
    set_down(list(strips(contents.outcome(r), width)), sheet, left, _EDGE + 14.5)
    _results(sheet, r, middle, left + width - middle)
    _notes(sheet, subject, r, left, picture)
    versions = ", ".join(f"{n} {v}" for n, v in list(method.versions().items())[:2])
    facts = f"{shortened(subject.facts['Document'], 40)}, {subject.facts['Date']}; {versions}"
    sheet.write(left, _FOOT + 2.8, [facts], ASIDE)
    return sheet


def _results(sheet: Sheet, r: RequirementResult, left: float, width: float) -> None:
    column = list(strips(contents.figure_table(r), width))
    if shown := leading(r):
        column += strips(contents.contributor_table(shown, longest=34), width)
        column += strips(Paragraph(contents.table_note(r, len(shown)), True), width)
    room = min(_FOOT - _BODY - height_of(column) - 10, 85.0)
    charts = {chart.name: chart for chart in charts_of(r)}
    chart = charts.get("band", charts["histogram"])
    if room > _LEAST_CHART:
        column += strips(Plots([Plot(chart.caption, (width, room), chart.draw)]), width)
    set_down(column, sheet, left, _BODY)


def _notes(
    sheet: Sheet,
    subject: contents.ReportSubject,
    r: RequirementResult,
    left: float,
    picture: Picture | None,
) -> None:
    """As many as there is room for."""
    top = (_PAPER[1] + picture.size[1]) / 2 if picture else _BODY
    width = VIEW[0] - _PAD
    column = list(lines_of(picture.key() if picture else "", width, ASIDE))
    worst = [f"{wording.worst_pose(r, r.sweep)}."] if r.sweep else []
    jamming = [wording.assembling(subject.result)] * (subject.result.goes_together is False)
    notes = [*jamming, *worst, *r.notes, *subject.result.notes]
    while notes:
        own = list(bullet(notes[0], width, ASIDE))
        if top + height_of([*column, *own]) > _FOOT - 5:
            column += lines_of(f"Further notes, in the summary sheet: {len(notes)}.", width, ASIDE)
            break
        column, notes = column + own, notes[1:]
    set_down(column, sheet, left, top)


def _place(page: Any, view: Any, x: float, y: float, **values: Any) -> None:
    """By its middle, from the top left. One that is on the page stays where the user left it."""
    for name, value in values.items():
        setattr(view, name, value)
    if view not in page.Views:
        page.addView(view)
        view.ScaleType, view.Scale, view.X, view.Y = "Custom", 1.0, x, _PAPER[1] - y
    view.recompute()


def _balloon(page: Any, balloon: Any, view: Any, number: int, tip: Any, centre: Any) -> None:
    balloon.SourceView, balloon.Text = view, str(number)
    balloon.BubbleShape, balloon.EndType, balloon.KinkLength = "Circular", "Dot", 0.0
    balloon.ShapeScale, balloon.EndTypeScale = 1.25, 0.4
    if balloon not in page.Views:
        page.addView(balloon)
    (balloon.OriginX, balloon.OriginY), (balloon.X, balloon.Y) = tip.tolist(), centre.tolist()
    balloon.recompute()


def _svg(figure: Figure) -> str:
    """FreeCAD 1.1 takes a symbol's size from its view box. 1.0 takes its width, and draws that at
    90/96. With a view box in mm and a width that much larger, both draw it true."""
    width, height = figure.get_size_inches() * MM_AN_INCH
    figure.set_facecolor("none")
    drawing = image(figure, "svg").decode()
    inside = re.split(r"<svg\b[^>]*>", drawing, maxsplit=1)[1].rpartition("</svg>")[0]
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{width * 96 / 90:.3f}mm" height="{height * 96 / 90:.3f}mm" '
        f'viewBox="0 0 {width:.3f} {height:.3f}">'
        f'<g transform="scale({MM_AN_INCH / 72})">{inside}</g></svg>'
    )
