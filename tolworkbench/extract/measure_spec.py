"""Reads what to measure or hold from text such as `Bucket.Vertex41:z`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from ..cad.compat import DocumentObject
from ..cad.names import bounded, find_target, named, nearest
from ..cad.paths import MissingFile, Target, Tree, Unresolved, title
from ..errors import InputError
from ..model.requirement import COMPONENTS, RATES

_EXAMPLES = "Write Part.Vertex4:z, PartA.Face2,PartB.Face8 or the name of a joint."


@dataclass(frozen=True)
class Spec:
    """The subject of a measurement (one or two targets, or a joint) and its component."""

    targets: tuple[Target, ...] = ()
    joint: DocumentObject | None = None
    component: str = ""


def parse_spec(tree: Tree, text: str, contacts: Iterable[DocumentObject] = ()) -> Spec:
    """Return the joint, contact or targets that the text names, with its component.

    Objects are looked up by name, and then by label. A label may itself contain a dot, a comma or a
    colon, so every way to split the text is tried.
    """
    subject, component = split_component(text)
    if (joint := named([*tree.joints.values(), *contacts], subject)) is not None:
        return Spec(joint=joint, component=component)
    commas = [index for index, character in enumerate(subject) if character == ","]
    splits = [*([subject[:index], subject[index + 1 :]] for index in commas), [subject]]
    errors = []
    for split in splits:
        try:
            return Spec(tuple(find_target(tree, part) for part in split), component=component)
        except Unresolved as error:
            errors.append(error)
    if ":" in subject and ":" in str(errors[0]):
        raise InputError(f"'{text}' must end in one of :{', :'.join(COMPONENTS)}.")
    remedy = errors[0].remedy if isinstance(errors[0], MissingFile) else _EXAMPLES
    raise InputError(f"'{text}' cannot be measured: {errors[0]}. {remedy}")


def find_joint(tree: Tree, text: str, contacts: Iterable[DocumentObject]) -> DocumentObject:
    """Return the joint or contact with this name or label, or raise InputError."""
    joints = {**tree.joints, **{contact.Name: contact for contact in contacts}}
    joint = named(joints.values(), text)
    if joint is None:
        raise InputError(
            f"{title(tree.assembly)} has no joint '{text}'{nearest(text, joints)}. Give a "
            "joint's name or label."
        )
    return joint


def split_rate(text: str) -> tuple[str, str]:
    """Return the prefix `speed` or `ratio` (empty if there is none) and the rest of the text."""
    rate, colon, rest = bounded(text).partition(":")
    is_rate = colon and rate.strip().lower() in RATES and rest.strip().lower() not in COMPONENTS
    return (rate.strip().lower(), rest) if is_rate else ("", text)


def split_component(text: str) -> tuple[str, str]:
    """Return the subject of the text and its component, which is empty if there is none."""
    subject, colon, component = bounded(text).rpartition(":")
    component = component.strip().lower()
    return (subject, component) if colon and component in COMPONENTS else (text, "")
