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
    """One or two targets, or a joint."""

    targets: tuple[Target, ...] = ()
    joint: DocumentObject | None = None
    component: str = ""


def parse_spec(tree: Tree, text: str, contacts: Iterable[DocumentObject] = ()) -> Spec:
    """Objects go by name, else by label. A label may itself hold a dot, a comma or a colon."""
    subject, component = split_component(text)
    if (joint := named([*tree.joints.values(), *contacts], subject)) is not None:
        return Spec(joint=joint, component=component)
    commas = [place for place, character in enumerate(subject) if character == ","]
    readings = [*([subject[:place], subject[place + 1 :]] for place in commas), [subject]]
    faults = []
    for reading in readings:
        try:
            return Spec(tuple(find_target(tree, part) for part in reading), component=component)
        except Unresolved as fault:
            faults.append(fault)
    if ":" in subject and ":" in str(faults[0]):
        raise InputError(f"'{text}' must end in one of :{', :'.join(COMPONENTS)}.")
    remedy = faults[0].remedy if isinstance(faults[0], MissingFile) else _EXAMPLES
    raise InputError(f"'{text}' cannot be measured: {faults[0]}. {remedy}")


def find_joint(tree: Tree, text: str, contacts: Iterable[DocumentObject]) -> DocumentObject:
    joints = {**tree.joints, **{contact.Name: contact for contact in contacts}}
    joint = named(joints.values(), text)
    if joint is None:
        raise InputError(
            f"{title(tree.assembly)} has no joint '{text}'{nearest(text, joints)}. Give a "
            "joint's name or label."
        )
    return joint


def split_rate(text: str) -> tuple[str, str]:
    """`speed` or `ratio` if the text starts with one, and the rest."""
    rate, colon, rest = bounded(text).partition(":")
    is_rate = colon and rate.strip().lower() in RATES and rest.strip().lower() not in COMPONENTS
    return (rate.strip().lower(), rest) if is_rate else ("", text)


def split_component(text: str) -> tuple[str, str]:
    subject, colon, component = bounded(text).rpartition(":")
    component = component.strip().lower()
    return (subject, component) if colon and component in COMPONENTS else (text, "")
