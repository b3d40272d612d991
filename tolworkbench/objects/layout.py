"""Stores a study's gear layout as a spreadsheet, and keeps its skeleton."""

from __future__ import annotations

from collections.abc import Sequence

from ..cad.compat import DocumentObject
from ..model.train import Train
from ..tables.layout import SHAFT, LayoutRow, layout_header, with_numbers
from ..tables.rows import Grid
from ..tables.sheets import write_sheet
from . import schema
from .gear_skeleton import skeleton
from .transaction import remove


def store(study: DocumentObject, sheet: DocumentObject | None, grid: Grid | None) -> None:
    """Make a sheet the study's gear layout, or else write the grid to a sheet of the study.

    The user's own sheet is never rewritten. With neither a sheet nor a grid, the layout is unset.
    """
    study_sheet = study.Layout if study.Layout in schema.TABLE.members(study) else None
    if sheet is None and grid is not None:
        sheet = study_sheet or schema.new_table(study, "Gear layout", "GearLayout")
        write_sheet(sheet, with_numbers(grid), layout_header)
    study.Layout = sheet


def draw(study: DocumentObject, train: Train, rows: Sequence[LayoutRow]) -> None:
    """Draw the skeleton of the train, or remove the skeleton if none is needed.

    A layout that only completes an assembly needs no skeleton.
    """
    drawn = schema.SKELETON.members(study)
    is_laid_out = any(row.kind == SHAFT for row in rows)
    if not (is_laid_out and any(not shaft.aliases for shaft in train.shafts)):
        for obj in drawn:
            remove(obj)
        return
    if not drawn:
        drawn = [schema.SKELETON.create(study.Document, "Part::Feature", "GearSkeleton")]
        drawn[0].Label = "Gear skeleton"
        study.addObject(drawn[0])
        if view := drawn[0].ViewObject:
            view.LineColor = view.PointColor = (0.2, 0.5, 0.85)
    drawn[0].Shape = skeleton(train)
