"""Reads the MBD Workbench's dimensions and feature control frames.

Only their properties are read, so the addon does not have to be installed.
"""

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
from ..geometry.solids import Solid, Solids, distinct, owning_body
from . import callouts
from .annotated import place
from .callouts import SourceTolerances, Unmatched

_CHARACTERISTICS = {name: c.name for c in CHARACTERISTICS.values() for name in c.mbd_names}
# Each of these properties changes what the zone allows, and none of them is modelled.
_REFINEMENTS = (
    *("ProfileAllOver", "ProjectedToleranceZone", "UnequallyDisposedZone", "CommonZoneModifier"),
    *("MaximumToleranceValueEnabled", "UnitBasisToleranceEnabled", "NonUniformToleranceZone"),
)


def read_mbd(documents: Sequence[Any], solids: Solids) -> SourceTolerances:
    """Return the callouts and zones of the MBD annotations, with a note on each unusable one."""
    tolerances = SourceTolerances()
    for document in documents:
        for obj in sorted(document.Objects, key=lambda obj: obj.Name):
            if not hasattr(obj, "IsSemanticPMI"):
                continue
            source = f"{title(obj)}{place(obj, solids.tree.assembly.Document)}"
            specification = Specification("", "drawing", source, source)
            try:
                if hasattr(obj, "ToleranceType"):
                    tolerances.zones += [
                        _with_unique_name(z, obj, tolerances.zones)
                        for z in _zones(obj, solids, specification)
                    ]
                elif getattr(obj, "DimensionPurpose", "Reference") != "Reference":
                    tolerances.callouts += list(_callouts(obj, solids, specification))
            except (Unmatched, Unresolved, InputError) as reason:
                tolerances.notes.append(
                    f"The tolerance of {source} is not used: {reason}".rstrip(".") + "."
                )
    return tolerances


def _instances(owner: DocumentObject | None, solids: Solids) -> list[Solid]:
    """Return the instances of the solid that `owner` belongs to, or raise `Unmatched`."""
    instances = solids.of(owning_body(owner).getLinkedObject(True)) if owner else []
    if not instances:
        raise Unmatched("it is on no part of this study")
    return instances


def _feature_of(solid: Solid, owner: DocumentObject | None, element: str) -> Feature:
    """Return the feature of a solid that an element, or an MBD datum, refers to."""
    if owner is not None and hasattr(owner, "DatumLabel") and not element:
        owner, element = owner.ReferencedObject, owner.ReferencedSubelement
    if owner is None or owning_body(owner).getLinkedObject(True) != solid.definition or not element:
        raise Unmatched("it refers to something that is no element of its part")
    if owning_body(owner) != owner and solid.definition.Tip != owner:
        raise Unmatched(f"it refers to {title(owner)}, which is not the finished body")
    return solid.feature(element)


def _callouts(
    obj: DocumentObject, solids: Solids, specification: Specification
) -> Iterator[Callout]:
    """Yield the callout of an MBD dimension on each instance of its solid."""
    ends = [
        (getattr(obj, f"ReferenceObject{n}"), getattr(obj, f"ReferenceSubelement{n}"))
        for n in (1, 2)
    ]
    kind, purpose = obj.DimensionKind.lower(), obj.DimensionPurpose
    component = {"angular": "angle", "linear": obj.MeasurementType.lower()}.get(kind, kind)
    for solid in _instances(getattr(ends[0][0], "ReferencedObject", ends[0][0]), solids):
        features = [_feature_of(solid, owner, element) for owner, element in ends if owner]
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
        toleranced = replace(
            specification, text=as_text(*limits[purpose]), is_exact=purpose == "Basic"
        )
        yield callouts.named(callout, f"{solid.target.title}.{obj.Name}", toleranced)


def _zones(obj: DocumentObject, solids: Solids, specification: Specification) -> list[Zone]:
    """Return the zones of a feature control frame, for each surface of each instance."""
    if obj.ToleranceType not in _CHARACTERISTICS:
        raise Unmatched(f"{obj.ToleranceType} is not modelled")
    if refinements := [name for name in _REFINEMENTS if getattr(obj, name, False)]:
        raise Unmatched(f"its {refinements[0]} is not modelled")
    system = getattr(obj, "DatumSystem", None)
    cells = [getattr(system, f"{rank}Datums", []) for rank in ("Primary", "Secondary", "Tertiary")]
    cells = [cell for cell in cells if cell]
    if not cells and obj.DatumReference:
        cells = [[obj.DatumReference]]
    modifier = getattr(obj, "MaterialConditionModifier", "None").replace("None", "")
    zones = []
    for solid in _instances(obj.ControlledObject, solids):
        datums = [[_feature_of(solid, datum, "") for datum in cell] for cell in cells]
        elements = getattr(obj, "ControlledSubelementList", []) or [obj.ControlledSubelement]
        for feature in distinct([_feature_of(solid, obj.ControlledObject, e) for e in elements]):
            # The addon has DiameterZone on by default, even for a flat face.
            is_round = obj.DiameterZone and feature.on_round
            zone_text = ZoneText(
                _CHARACTERISTICS[obj.ToleranceType], number(obj.ToleranceValue), is_round, modifier
            )
            zones.append(callouts.zone(solid, feature, datums, zone_text, specification))
            control(zones[-1])
    return zones


def _with_unique_name(zone: Zone, obj: DocumentObject, others: Sequence[Zone]) -> Zone:
    """Return the zone, with the annotation's name appended if another zone has the same name.

    A composite tolerance gives one feature two position zones.
    """
    is_taken = any(other.name == zone.name for other in others)
    return replace(zone, name=f"{zone.name}.{obj.Name}") if is_taken else zone
