"""Reads the MBD Workbench's dimensions and frames by their properties, without the addon."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...cad.compat import DocumentObject, number
from ...cad.paths import Unresolved, title
from ...errors import InputError
from ...model.callout import Callout, Zone
from ...model.dimension import Specification
from ...model.mechanism import Feature
from ...solve.dimensioning.zones import control
from ...standards.gdt import CHARACTERISTICS
from ...standards.tolerance_text import as_text
from ...standards.zone_text import ZoneText
from ..geometry.solids import Solid, Solids, distinct, finished
from . import callouts
from .annotated import place
from .callouts import Found, Unmatched

_CHARACTERISTICS = {name: c.name for c in CHARACTERISTICS.values() for name in c.mbd_names}
# Each of these changes what the zone allows.
_REFINEMENTS = (
    *("ProfileAllOver", "ProjectedToleranceZone", "UnequallyDisposedZone", "CommonZoneModifier"),
    *("MaximumToleranceValueEnabled", "UnitBasisToleranceEnabled", "NonUniformToleranceZone"),
)


def read_mbd(documents: Sequence[Any], solids: Solids) -> Found:
    found = Found()
    for document in documents:
        for obj in sorted(document.Objects, key=lambda obj: obj.Name):
            if not hasattr(obj, "IsSemanticPMI"):
                continue
            source = f"{title(obj)}{place(obj, solids.tree.assembly.Document)}"
            given = Specification("", "drawing", source, source)
            try:
                if hasattr(obj, "ToleranceType"):
                    found.zones += [
                        _unique(z, obj, found.zones) for z in _zones(obj, solids, given)
                    ]
                elif getattr(obj, "DimensionPurpose", "Reference") != "Reference":
                    found.callouts += list(_callouts(obj, solids, given))
            except (Unmatched, Unresolved, InputError) as reason:
                found.notes.append(
                    f"The tolerance of {source} is not used: {reason}".rstrip(".") + "."
                )
    return found


def _instances(owner: DocumentObject | None, solids: Solids) -> list[Solid]:
    own = solids.of(finished(owner).getLinkedObject(True)) if owner else []
    if not own:
        raise Unmatched("it is on no part of this study")
    return own


def _element(solid: Solid, owner: DocumentObject | None, element: str) -> Feature:
    if owner is not None and hasattr(owner, "DatumLabel") and not element:
        owner, element = owner.ReferencedObject, owner.ReferencedSubelement
    if owner is None or finished(owner).getLinkedObject(True) != solid.definition or not element:
        raise Unmatched("it refers to something that is no element of its part")
    if finished(owner) != owner and solid.definition.Tip != owner:
        raise Unmatched(f"it refers to {title(owner)}, which is not the finished body")
    return solid.feature(element)


def _callouts(obj: DocumentObject, solids: Solids, given: Specification) -> Iterator[Callout]:
    ends = [
        (getattr(obj, f"ReferenceObject{n}"), getattr(obj, f"ReferenceSubelement{n}"))
        for n in (1, 2)
    ]
    kind, purpose = obj.DimensionKind.lower(), obj.DimensionPurpose
    component = {"angular": "angle", "linear": obj.MeasurementType.lower()}.get(kind, kind)
    for solid in _instances(getattr(ends[0][0], "ReferencedObject", ends[0][0]), solids):
        features = [_element(solid, owner, element) for owner, element in ends if owner]
        callout = callouts.picked(solid, features, component.replace("distance", ""))
        nominal, upper = callout.dimension.nominal, number(obj.UpperTolerance)
        if abs(number(obj.NominalValue) - nominal) > 0.01:
            raise Unmatched(f"it says {number(obj.NominalValue):g}, but the model has {nominal:g}")
        # The addon keeps a lower deviation as a magnitude.
        limits = {
            "Basic": (0.0, 0.0),
            "EqualBilateral": (-abs(upper), abs(upper)),
            "UnequalBilateral": (-abs(number(obj.LowerTolerance)), upper),
            "Limits": (number(obj.LowerLimit) - nominal, number(obj.UpperLimit) - nominal),
        }
        if purpose not in limits:
            raise Unmatched(f"its purpose, {purpose}, is unknown")
        own = replace(given, text=as_text(*limits[purpose]), is_exact=purpose == "Basic")
        yield callouts.named(callout, f"{solid.target.title}.{obj.Name}", own)


def _zones(obj: DocumentObject, solids: Solids, given: Specification) -> list[Zone]:
    if obj.ToleranceType not in _CHARACTERISTICS:
        raise Unmatched(f"{obj.ToleranceType} is not modelled")
    if refinements := [name for name in _REFINEMENTS if getattr(obj, name, False)]:
        raise Unmatched(f"its {refinements[0]} is not modelled")
    system = getattr(obj, "DatumSystem", None)
    cells = [getattr(system, f"{rank}Datums", []) for rank in ("Primary", "Secondary", "Tertiary")]
    cells = [cell for cell in cells if cell] or [[obj.DatumReference]] * bool(obj.DatumReference)
    modifier = getattr(obj, "MaterialConditionModifier", "None").replace("None", "")
    zones = []
    for solid in _instances(obj.ControlledObject, solids):
        datums = [[_element(solid, datum, "") for datum in cell] for cell in cells]
        elements = getattr(obj, "ControlledSubelementList", []) or [obj.ControlledSubelement]
        for feature in distinct([_element(solid, obj.ControlledObject, e) for e in elements]):
            # The addon has DiameterZone on by default, even for a flat face.
            is_round = obj.DiameterZone and feature.on_round
            frame = ZoneText(
                _CHARACTERISTICS[obj.ToleranceType], number(obj.ToleranceValue), is_round, modifier
            )
            zones.append(callouts.zone(solid, feature, datums, frame, given))
            control(zones[-1])
    return zones


def _unique(zone: Zone, obj: DocumentObject, others: Sequence[Zone]) -> Zone:
    """A composite tolerance gives one feature two positions."""
    is_taken = any(other.name == zone.name for other in others)
    return replace(zone, name=f"{zone.name}.{obj.Name}") if is_taken else zone
