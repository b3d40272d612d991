"""Reads every dimension of a document's pages as callouts on the parts that they show."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ....cad.compat import DocumentObject
from ....cad.paths import Unresolved, title
from ....errors import InputError
from ....model.callout import Callout
from ....model.dimension import DimensionKind, Specification
from ....model.geometry import across, cross, is_parallel, length, unit
from ....model.mechanism import Shape
from ....standards.zone_text import characteristic_of
from ...geometry.solids import Solid, Solids, owning_body
from .. import callouts
from ..annotated import place
from ..callouts import SourceTolerances, Unmatched
from . import matching
from .locations import NOTHING_THERE
from .tolerances import Annotation
from .views import Mark, Sight, View, page_of

_PAGE_AXES = {"DistanceX": 0, "DistanceY": 1}


def read_dimensions(documents: Sequence[Any], solids: Solids) -> SourceTolerances:
    """Return the callouts of all drawing dimensions, with notes on those that are not used."""
    tolerances = SourceTolerances()
    views: dict[DocumentObject, View] = {}
    unmatched_titles: list[str] = []
    home = solids.tree.assembly.Document
    for obj in (
        obj for document in documents for obj in sorted(document.Objects, key=lambda o: o.Name)
    ):
        if _is_control_frame(obj):
            tolerances.notes.append(
                f"The geometric tolerance in {dimension_title(obj, home)} is not used: a balloon "
                "or a text is tied to no feature. Enter it in the study."
            )
        if not is_dimension(obj):
            continue
        annotation = Annotation(obj, dimension_title(obj, home))
        if annotation.text.is_information and not annotation.is_toleranced:
            continue
        view = obj.References2D[0][0] if obj.References2D else None
        try:
            if view is None:
                raise Unmatched("it belongs to no view")
            tolerances.callouts += _read_annotation(
                annotation, views.setdefault(view, View(view)), solids
            )
        except Unmatched as reason:
            if annotation.is_toleranced:
                tolerances.notes.append(
                    f"The tolerance of {annotation.title} is not used: {reason}."
                )
            elif view and any(shown.instances(solids) for shown in views[view].shown):
                unmatched_titles.append(annotation.title)
        tolerances.notes += dict.fromkeys(annotation.notes)
    if unmatched_titles:
        tolerances.notes.append(
            "These dimensions have no tolerance, match no feature, and are not used: "
            f"{'; '.join(unmatched_titles)}."
        )
    return tolerances


def is_dimension(obj: DocumentObject) -> bool:
    return hasattr(obj, "OverTolerance") and hasattr(obj, "References2D")


def dimension_title(obj: DocumentObject, home: Any) -> str:
    """Return the name of a dimension for messages, with its page, and its file if not `home`."""
    page = page_of(obj)
    return f"{title(obj)}{f' on {page.Label}' if page else ''}{place(obj, home)}"


def _is_control_frame(obj: DocumentObject) -> bool:
    """Return whether an object is a balloon or a text that holds a feature control frame."""
    if obj.TypeId not in ("TechDraw::DrawViewBalloon", "TechDraw::DrawViewAnnotation"):
        return False
    lines = [obj.Text] if isinstance(obj.Text, str) else obj.Text
    return any("|" in line and characteristic_of(line.strip(" |")) for line in lines)


def _read_annotation(annotation: Annotation, view: View, solids: Solids) -> list[Callout]:
    """Return the named callouts of one dimension, on each instance of the solid that it is on.

    A dimension with a count, such as `4 ×`, applies to all similar features if their number agrees.
    """
    obj = annotation.object
    if obj.Type == "Area" or obj.TypeId == "TechDraw::LandmarkDimension":
        raise Unmatched("an area or a landmark dimension locates no feature")
    if not any(shown.instances(solids) for shown in view.shown):
        raise Unmatched("its view shows no part of this study")
    matches = (
        _match_in_3d(obj, view, solids) if obj.References3D else _match_in_view(obj, view, solids)
    )
    named_callouts = []
    for solid, on_solid in matches:
        if (count := annotation.text.times) > 1:
            like = matching.repeats(solid, on_solid[0])
            axis = on_solid[0].features[0].direction
            parallel = [c for c in like if is_parallel(c.features[0].direction, axis)]
            like = parallel if len(parallel) == count else like
            if len(like) != count:
                annotation.notes.append(
                    f"{annotation.title} says {count} ×, but {solid.body} has {len(like)} like it, "
                    "so it is used only where it points. Dimension the others on their own."
                )
            on_solid = like if len(like) == count else on_solid
        for callout in on_solid:
            text = annotation.tolerance(callout.dimension)
            origin = "drawing" if text else "general"
            specification = Specification(
                text, origin, annotation.title, annotation.title, obj.TheoreticalExact
            )
            suffix = ["-".join(f.name for f in callout.features)] if len(on_solid) > 1 else []
            named_callouts.append(
                callouts.named(
                    callout, ".".join([solid.target.title, obj.Name, *suffix]), specification
                )
            )
    return named_callouts


def _match_in_view(
    obj: DocumentObject, view: View, solids: Solids
) -> list[tuple[Solid, list[Callout]]]:
    """Return each solid instance with its callouts, for a dimension with 2D references.

    In a view of several solids, the dimension must match exactly one.
    """
    reason = Unmatched("its view shows no line, circle or point for it; recompute the page")
    is_whole = "Extent" in obj.TypeId and not any(obj.References2D[0][1])
    for marks in [[]] if is_whole else view.readings(obj):
        matches: dict[DocumentObject, list[tuple[Solid, list[Callout]]]] = {}
        for shown in view.shown:
            try:
                by_instance = [
                    (s, _match_marks(obj, view, view.sight(s, shown), marks))
                    for s in shown.instances(solids)
                ]
                matches |= {shown.definition: by_instance} if by_instance else {}
            except Unmatched as error:
                reason = error
        if len(matches) > 1 or (is_whole and len(view.shown) > 1):
            raise Unmatched("it fits several parts of its view; put it on the part's own drawing")
        if matches:
            return next(iter(matches.values()))
    if len(view.shown) > 1 and str(reason) == NOTHING_THERE:
        raise Unmatched("its ends are not on one part; between parts, make it a requirement")
    raise reason


def _match_marks(
    obj: DocumentObject, view: View, sight: Sight, marks: Sequence[Mark]
) -> list[Callout]:
    """Return the callouts that a dimension on these marks makes on one solid."""
    along = view.page_direction(_PAGE_AXES[obj.Type]) if obj.Type in _PAGE_AXES else None
    if obj.Type in ("Radius", "Diameter"):
        return matching.sizes(sight, marks, DimensionKind(obj.Type.lower()))
    if obj.Type in ("Angle", "Angle3Pt"):
        return [matching.angular(sight, marks, obj.Inverted)]
    if obj.Type == "DistanceZ":
        raise Unmatched("a depth needs references in 3D")
    if "Extent" in obj.TypeId and along is not None:
        return [matching.extent(sight, marks, along)]
    return [matching.linear(sight, marks, along)]


def _match_in_3d(
    obj: DocumentObject, view: View, solids: Solids
) -> Iterator[tuple[Solid, list[Callout]]]:
    """Yield each solid instance with its callouts, for a dimension with 3D references.

    The references name elements of the model itself, so no search is needed.
    """
    owners, elements = set(), []
    for root, subnames in obj.References3D:
        for subname in subnames:
            owners.add(
                owning_body(root.getSubObject(subname, retType=1) or root).getLinkedObject(True)
            )
            elements.append(subname.rpartition(".")[2])
    owner = owners.pop()
    shown = next((s for s in view.shown if s.definition == owner), None)
    if owners or shown is None:
        raise Unmatched("its ends are not on one part of its view")
    for solid in shown.instances(solids):
        try:
            yield solid, _match_elements(obj, view, view.sight(solid, shown), elements)
        except (InputError, Unresolved) as error:
            raise Unmatched(str(error).rstrip(".")) from None


def _match_elements(
    obj: DocumentObject, view: View, sight: Sight, elements: list[str]
) -> list[Callout]:
    """Return the callouts that a dimension makes on the named elements of one solid."""
    solid = sight.solid
    features = [solid.feature(element) for element in elements]
    if obj.Type in ("Radius", "Diameter"):
        return [callouts.picked(solid, features[:1], obj.Type.lower())]
    if any(element.startswith("Face") for element in elements):
        return [callouts.picked(solid, features, "angle" if obj.Type.startswith("Angle") else "")]
    points = np.vstack([f.outline if f.shape is Shape.LINE else f.origin for f in features])
    if obj.MeasureType == "True" and obj.Type not in _PAGE_AXES:
        # The dimension is viewed from the direction in which it has its true size.
        x, *_, z = np.linalg.svd(points - points.mean(axis=0))[2]
        if obj.Type == "DistanceZ":
            x = sight.z
            z = unit(max((across(a, x) for a in solid.body.axes), key=length))
        if len(points) == 2:
            ends = features if len(features) == 2 else callouts.ends_of(solid, features[0])
            return [callouts.along(solid, ends, x)]
        sight = Sight(solid, points[0], x, cross(z, x), z)
    axes = np.array([sight.x, sight.y]).T
    marks = [
        Mark(
            ((f.outline if f.shape is Shape.LINE else f.origin[None]) - sight.origin) @ axes,
            f.radius,
        )
        for f in features
    ]
    return _match_marks(obj, view, sight, marks)
