"""Builds a bearing between two spacers, for a study of its end play.

The parts are toleranced only on their drawings.
"""

from __future__ import annotations

from typing import Any

import Part
from FreeCAD import Vector

import tolworkbench as tw

from .building import AssemblyBuilder, face_at
from .drafting import DraftedView, add_page

_X = Vector(1, 0, 0)
_FRONT = (0, -1, 0), (1, 0, 0)
_BORE = 23.5
# Each ring has its start and its width along the axis, and then the deviations of its width.
_RINGS = {
    "InnerSpacer": (15, 12, 0.05, -0.05),
    "Bearing": (27, 14, 0, -0.12),
    "OuterSpacer": (41, 14.5, 0.05, -0.05),
}


def build(document: Any) -> Any:
    """Build the parts and their drawings, and return the assembly.

    All parts lie along X, with the back of the housing at 0.
    """
    builder = AssemblyBuilder(document)
    housing = builder.part("Housing", _ring(35, 12, 0, 60).cut(_disc(_BORE, 15, 45)))
    cover = builder.part("Cover", _disc(35, 60, 6).fuse(_disc(_BORE, 56, 4)).removeSplitter())
    builder.ground(housing)
    builder.joint("Fixed", "CoverSeat", *((p, face_at(p, (60, 0, 30))) for p in (housing, cover)))
    previous = housing
    for name, (start, width, _, _) in _RINGS.items():
        ring = builder.part(name, _ring(_BORE, 10 if name == "Bearing" else 19, start, width))
        ends = ((part, face_at(part, (start, 0, 21))) for part in (previous, ring))
        builder.joint("Fixed", f"{name}Seat", *ends)
        previous = ring
    document.recompute()

    _draw_housing(housing)
    for name, (start, width, over, under) in _RINGS.items():
        view = DraftedView(
            add_page(document, f"{name} drawing"), document.getObject(name), *_FRONT, Scale=2
        )
        corners = (view.vertex((x, 0, _BORE)) for x in (start, start + width))
        view.dimension("DistanceX", *corners, over=over, under=under, Y=62)
    view = DraftedView(add_page(document, "Cover drawing"), cover, *_FRONT, Scale=1.5)
    corners = (view.vertex((x, 0, _BORE)) for x in (56, 60))
    view.dimension("DistanceX", *corners, FormatSpec="%.2w h11", X=-25, Y=65)
    document.recompute()
    return builder.assembly


def add_study(assembly: Any) -> tw.Study:
    document = assembly.Document
    spacer = face_at(document.OuterSpacer, (55.5, 0, 21))
    spigot = face_at(document.Cover, (56, 0, 0))
    study = tw.create_study(assembly)
    study.add_requirement(
        f"OuterSpacer.{spacer},Cover.{spigot}", name="End float", limits=(0.3, 0.8)
    )
    return study


def _draw_housing(housing: Any) -> None:
    """Add the drawing of the housing.

    The depth of the bore is not dimensioned. It follows from the length and the wall thickness.
    """
    page = add_page(housing.Document, "Housing drawing")
    end_view = DraftedView(page, housing, (1, 0, 0), (0, 1, 0), X=70, Y=110)
    end_view.dimension("Diameter", end_view.edge((0, 0, _BORE)), FormatSpec="⌀%.2w H7", X=45, Y=45)
    section_properties = {
        "BaseView": end_view.view,
        "SectionNormal": Vector(_FRONT[0]),
        "SectionOrigin": Vector(30, 0, 0),
    }
    section = DraftedView(
        page, housing, *_FRONT, "DrawViewSection", (30, 0, 0), X=200, Y=110, **section_properties
    )
    back, front, wall = (section.vertex(p) for p in ((0, 0, 35), (60, 0, 35), (15, 0, _BORE)))
    section.dimension("DistanceX", back, front, over=0.1, Y=62)
    section.dimension("DistanceX", back, wall, over=0.1, under=0, X=-50, Y=46)


def _disc(radius: float, start: float, width: float) -> Any:
    return Part.makeCylinder(radius, width, _X * start, _X)


def _ring(outer: float, inner: float, start: float, width: float) -> Any:
    return _disc(outer, start, width).cut(_disc(inner, start, width))
