"""Finds the object or the element that a user's text names, by name or by label."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..errors import InputError
from ..limits import MOST_SPEC_CHARACTERS
from .compat import DocumentObject
from .object_types import is_solid_part
from .paths import Target, Tree, Unresolved, title

# FreeCAD treats any name that ends in a number as an element, and crashes on a huge number.
# A name without a number is the element of a datum.
_ELEMENT = re.compile(r"(Vertex|Edge|Face)(0|[1-9][0-9]{0,7})|[A-Za-z_]*")


def bounded(text: str) -> str:
    """Return the text unchanged, or raise an InputError if it is too long.

    Each comma and each dot is tried as a separator, which is slow if there are very many.
    """
    if len(text) > MOST_SPEC_CHARACTERS:
        raise InputError(
            f"'{text[:40]}...' has more than {MOST_SPEC_CHARACTERS} characters. Use the objects' "
            "names in place of their labels."
        )
    return text


def nearest(text: str, names: Iterable[str]) -> str:
    """Return a remark that suggests the names most like `text`, or empty text if none is close."""
    by_lowercase = {name.lower(): name for name in names}
    close = difflib.get_close_matches(text.lower(), by_lowercase, n=3, cutoff=0.5)
    return f" (nearest: {', '.join(by_lowercase[name] for name in close)})" if close else ""


def named(objects: Iterable[DocumentObject], text: str) -> DocumentObject | None:
    """Return the object with this name, or else this label, or else None.

    Case is ignored only if nothing matches exactly. Raise an InputError if several objects match.
    """
    objects = list(objects)
    matches = [obj for obj in objects if obj.Name == text.strip()] or [
        obj for obj in objects if obj.Label.strip() == text.strip()
    ]
    lower = text.strip().lower()
    matches = matches or [o for o in objects if lower in (o.Name.lower(), o.Label.strip().lower())]
    if len(matches) > 1:
        names = ", ".join(obj.Name for obj in matches)
        raise InputError(f"Several objects are labelled '{text}'. Use one of the names {names}.")
    return matches[0] if matches else None


def heads(text: str) -> Iterator[tuple[str, str]]:
    """Yield each way to split a path at a dot into a head and a rest, shortest head first."""
    for index, character in enumerate(text + "."):
        if character == ".":
            yield text[:index], text[index + 1 :]


def _first_step(objects: list[DocumentObject], text: str) -> tuple[DocumentObject, str] | None:
    """Return the object that the start of a path names and the rest of the path, or None."""
    candidates = ((named(objects, head), rest) for head, rest in heads(text))
    return next(((obj, rest) for obj, rest in candidates if obj is not None), None)


def find_target(tree: Tree, text: str) -> Target:
    """Return the target that a path of names or labels refers to, or raise Unresolved."""
    parts = [part for part, _ in tree.parts.values()]
    rest = bounded(text)
    # Leading containers are skipped, because a part's name is unique in its document.
    while not (step := _first_step(parts, rest)):
        if not (container_step := _first_step([tree.assembly, *tree.containers], rest)):
            head = rest.partition(".")[0].strip()
            if named(tree.joints.values(), head):
                raise Unresolved(f"'{head}' is a joint, not a part")
            known = [*tree.parts, *tree.joints]
            raise Unresolved(f"{title(tree.assembly)} has no part '{head}'{nearest(head, known)}")
        container, rest = container_step
        # FreeCAD's selection gives an element of a link array by its number.
        if hasattr(container, "ElementList") and (number := re.match(r"[0-9]+\.", rest)):
            rest = f"{tree.resolve(container, number[0]).part.Name}.{rest[number.end() :]}"
    part, rest = step
    current, names = part, []
    while rest and (step := _first_step(_children(current), rest)):
        current, rest = step
        names.append(current.Name)
    *inner, element = rest.strip().split(".")
    if not (_ELEMENT.fullmatch(element.capitalize()) and all(map(str.isprintable, inner))):
        raise Unresolved(f"{current.Name}.{rest.strip()} is no vertex, edge or face")
    target = tree.resolve(part, ".".join([*names, *inner, element.capitalize()]))
    if target.element:
        try:
            tree.shape(target)
        except Unresolved as error:
            solids = [child for child in _children(current) if is_solid_part(child)]
            if not solids or current.getLinkedObject().isDerivedFrom("Part::Feature"):
                raise
            hint = replace(target, inner=(*target.inner, solids[-1].Name))
            raise Unresolved(f"{error}; name the solid inside it, as in {hint.title}") from None
    return target


def _children(obj: DocumentObject) -> list[DocumentObject]:
    children = (obj.getSubObject(subname, retType=1) for subname in obj.getSubObjects())
    return [child for child in children if child is not None]
