"""Draws TechDraw pages by script. Dimensions are placed by points of the model."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import FreeCAD
import Part
from FreeCAD import Vector

from ..extract.tolerances.drawings.views import await_projection

Point = tuple[float, float, float]
_TEMPLATE = "Mod/TechDraw/Templates/Default_Template_A4_Landscape.svg"


def add_page(document: Any, label: str) -> Any:
    page = document.addObject("TechDraw::DrawPage", "Page")
    page.Label = label
    page.Template = document.addObject("TechDraw::DrawSVGTemplate", "Template")
    page.Template.Template = FreeCAD.getResourceDir() + _TEMPLATE
    return page


class DraftedView:
    """A view on a drawing page, to which dimensions can be added.

    `centre` is the point of the model that lies at the origin of the view.
    """

    def __init__(
        self,
        page: Any,
        source: Any,
        direction: Point,
        x: Point,
        kind: str = "DrawViewPart",
        centre: Point | None = None,
        **values: Any,
    ) -> None:
        self.page = page
        self.view = view = page.Document.addObject(f"TechDraw::{kind}", "View")
        page.addView(view)
        view.Source, view.Direction, view.XDirection = [source], Vector(direction), Vector(x)
        view.ScaleType = "Custom"
        for name, value in values.items():
            setattr(view, name, value)
        page.Document.recompute()
        await_projection(view)
        self._centre = Vector(centre) if centre else view.getGeometricCenter()

    def vertex(self, point: Point) -> str:
        """Return the name of the view's vertex that is nearest to a point of the model."""
        return self._nearest("Vertex", point)

    def edge(self, point: Point) -> str:
        """Return the name of the view's edge that is nearest to a point of the model."""
        return self._nearest("Edge", point)

    def dimension(
        self,
        kind: str,
        *references: str,
        over: float = 0,
        under: float | None = None,
        **values: Any,
    ) -> Any:
        """Add a dimension with the upper deviation `over` and the lower deviation `under`.

        Without `under`, the tolerance is symmetric. `values` sets other properties of the
        dimension.
        """
        dimension = self.page.Document.addObject("TechDraw::DrawViewDimension", "Dimension")
        dimension.Type, dimension.MeasureType = kind, "Projected"
        dimension.References2D = [(self.view, references)]
        dimension.EqualTolerance = under is None
        dimension.OverTolerance, dimension.UnderTolerance = over, -over if under is None else under
        for name, value in values.items():
            setattr(dimension, name, value)
        self.page.addView(dimension)
        dimension.recompute()
        # The tree puts a dimension under its view only when the view next changes.
        for caption in (" ", ""):
            self.view.Caption = caption
        return dimension

    def _nearest(self, kind: str, point: Point) -> str:
        view, offset = self.view, Vector(point) - self._centre
        projected = Vector(
            offset.dot(view.XDirection), offset.dot(view.Direction.cross(view.XDirection))
        )
        rotation = FreeCAD.Rotation(Vector(0, 0, 1), view.Rotation.Value)
        probe = Part.Vertex(rotation.multVec(projected))
        return min(self._elements(kind), key=lambda entry: entry[1].distToShape(probe)[0])[0]

    def _elements(self, kind: str) -> Iterator[tuple[str, Any]]:
        """Yield the name and the shape of each vertex or each edge of the view."""
        for name in (f"{kind}{index}" for index in itertools.count()):
            try:
                yield name, getattr(self.view, f"get{kind}BySelection")(name)
            except ValueError:
                return
