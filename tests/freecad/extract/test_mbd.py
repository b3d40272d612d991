"""Objects with the properties of the MBD Workbench's, as a file has them without that addon."""

import pytest
from asking import analyze
from drafts import faces, half_range, plate_shape, solid

TYPES = {bool: "Bool", float: "Float", str: "String"}


def annotation(document, name, **values):
    obj = document.addObject("App::FeaturePython", name)
    for key, value in {"IsSemanticPMI": True, **values}.items():
        kind = "LinkList" if isinstance(value, list) else TYPES.get(type(value), "Link")
        obj.addProperty(f"App::Property{kind}", key)
        setattr(obj, key, value)
    return obj


@pytest.fixture
def plate(document):
    return solid(document, "Plate", plate_shape())


def dimension(plate, first, second, purpose, nominal, **values):
    name = faces(plate)
    defaults = dict.fromkeys(("UpperTolerance", "LowerTolerance", "UpperLimit", "LowerLimit"), 0.0)
    return annotation(
        plate.Document,
        "MBD_Dimension",
        DimensionKind="Diameter" if second is None else "Linear",
        DimensionPurpose=purpose,
        MeasurementType="Distance",
        NominalValue=float(nominal),
        ReferenceObject1=plate,
        ReferenceSubelement1=name[first],
        ReferenceObject2=None if second is None else plate,
        ReferenceSubelement2=name.get(second, ""),
        **defaults | values,
    )


def frame(plate, kind, **values):
    name, document = faces(plate), plate.Document
    datums = {
        f"{rank}Datums": [
            annotation(
                document,
                "Datum",
                DatumLabel=rank[0],
                ReferencedObject=plate,
                ReferencedSubelement=name[face],
            )
        ]
        for rank, face in (("Primary", "bottom"), ("Secondary", "front"), ("Tertiary", "left"))
    }
    return annotation(
        document,
        "MBD_FCF",
        ToleranceType=kind,
        ToleranceValue=0.2,
        DiameterZone=True,
        ControlledObject=plate,
        ControlledSubelement=name[0],
        DatumSystem=annotation(document, "DatumSystem", **datums),
        DatumReference=None,
        **values,
    )


def hole_from_the_left(plate):
    name = faces(plate)
    return analyze(plate, f"Plate.{name['left']},Plate.{name[0]}")


@pytest.mark.parametrize(
    ("purpose", "values", "expected"),
    [
        ("EqualBilateral", {"UpperTolerance": 0.05}, (14.95, 15.05)),
        ("UnequalBilateral", {"UpperTolerance": 0.05, "LowerTolerance": 0.02}, (14.98, 15.05)),
        ("Limits", {"LowerLimit": 15.01, "UpperLimit": 15.04}, (15.01, 15.04)),
        ("Reference", {"UpperTolerance": 0.05}, (14.8, 15.2)),
    ],
)
def test_dimensions(plate, purpose, values, expected):
    dimension(plate, "left", 0, purpose, 15, **values)
    assert hole_from_the_left(plate).requirements[0].worst_case == pytest.approx(expected)


def test_a_position_at_mmc_with_its_basic_dimension(plate):
    """Half of the zone of 0.2 and of the bonus of 0.1."""
    dimension(plate, "left", 0, "Basic", 15)
    dimension(plate, 0, None, "UnequalBilateral", 6, UpperTolerance=0.1)
    frame(plate, "Position", MaterialConditionModifier="MMC")
    result = hole_from_the_left(plate)
    (x,) = result.requirements
    assert half_range(x) == pytest.approx(0.15)
    assert (x.contributors[0].origin, x.contributors[0].source) == ("drawing", "MBD_FCF")
    assert not any("exact" in note or "set aside" in note for note in result.notes)


@pytest.mark.parametrize(
    ("kind", "values", "reason"),
    [
        ("Cylindricity", {}, "Cylindricity is not modelled"),
        ("Position", {"ProjectedToleranceZone": True}, "ProjectedToleranceZone is not modelled"),
        ("Parallelism", {}, "does not suit"),
    ],
)
def test_what_is_not_modelled_is_listed(plate, kind, values, reason):
    frame(plate, kind, **values)
    assert any("MBD_FCF is not used" in n and reason in n for n in hole_from_the_left(plate).notes)
