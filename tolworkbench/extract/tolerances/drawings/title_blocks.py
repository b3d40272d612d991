"""Reads the general tolerance class of each part from its title block, or else from the study."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from ....model.dimension import Specification
from ....standards.iso2768 import CLASSES, find_class
from ...geometry.solids import Solids
from ..annotated import place
from .views import View, page_of


def general_classes(
    documents: Sequence[Any], solids: Solids, bodies: Iterable[str], general: str
) -> tuple[dict[str, Specification], list[str]]:
    """Return the general tolerance class of each body, by name, and notes.

    A page that shows several parts is an assembly drawing, and sets no class.
    """
    cited: defaultdict[str, dict[str, str]] = defaultdict(dict)
    notes = []
    for document in documents:
        views = [
            obj
            for obj in document.Objects
            if hasattr(obj, "XSource") and hasattr(obj, "Perspective")
        ]
        for page in (obj for obj in document.Objects if hasattr(obj, "KeepUpdated")):
            shown = {s.definition for v in views if page_of(v) == page for s in View(v).shown}
            instances = solids.of(shown.pop()) if len(shown) == 1 else []
            where = f"the title block of {page.Label}{place(page, solids.tree.assembly.Document)}"
            if not instances:
                continue
            for field, text in getattr(page.Template, "EditableTexts", {}).items():
                if cited_class := find_class(text):
                    for solid in instances:
                        cited[solid.body.name].setdefault(cited_class, where)
                elif "tolerance" in field.lower() and text.strip(" -"):
                    notes.append(f"'{text}' in {where} is no class of ISO 2768, and is not used.")
    classes = dict.fromkeys(
        bodies, Specification(general, "general", f"ISO 2768-{general}, assumed", is_assumed=True)
    )
    for body, sources in cited.items():
        coarsest = max(sources, key=lambda text: (CLASSES.index(text[0]), text[1:]))
        classes[body] = Specification(
            coarsest, "general", f"ISO 2768-{coarsest}, {sources[coarsest]}"
        )
        if len(sources) > 1:
            notes.append(
                f"The title blocks of {body} disagree, so the coarsest is used: "
                f"{classes[body].source}."
            )
        elif coarsest != general:
            notes.append(f"{body} has the class {classes[body].source}, and not the study's.")
    return classes, notes
